from ._errors import DataWarning as DataWarning
from ._errors import InputError as InputError
from ._infer import infer as infer
from .estimators._neighborhood import NeighborhoodSelection as NeighborhoodSelection
from .estimators._space import Space as Space
from .io._example import load_example as load_example
from .io._expression import Expression as Expression
from .io._expression import read_expression as read_expression
from .io._results import load as load
from .io._results import save as save
from .network import Network as Network
from .preprocess._variance import most_variable as most_variable
from .selection._binco import Binco as Binco
from .selection._bootstrap import Bootstrap as Bootstrap
from .selection._edge_test import EdgeTest as EdgeTest
from .selection._null_fit import NullFit as NullFit
from .selection._null_fit import fit_null as fit_null
from .selection._stability import StabilitySelection as StabilitySelection
from .simulate import Score as Score
from .simulate import Simulation as Simulation
from .simulate import score_network as score_network
from .simulate import simulate_network as simulate_network

__version__: str

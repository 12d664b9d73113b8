"""An estimator's checked parameters, in the form that the core and a cluster's workers take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netsift import _core
from netsift._checks import check_count, check_number
from netsift._conditions import Data
from netsift._typing import Floats

# Measured: a solver's working sets and results, for each gene of each network.
_SOLVER_BYTES_PER_GENE = 8000


@dataclass(frozen=True)
class Model:
    build: Callable[[], Any]  # the C++ model, which itself cannot be pickled
    weights: Floats | None
    # The penalty that keeps an edge out of the empty network, per unit of correlation.
    penalty_scale: float = 1.0
    details: Any = None  # what the estimator worked out on the way, for its fitted attributes

    def typical_weight(self) -> float:
        """The median of the weights that are neither zero nor infinite, for default grids."""
        if self.weights is None:
            return 1.0
        ordinary = self.weights[(self.weights > 0) & np.isfinite(self.weights)]
        return float(np.median(ordinary)) if ordinary.size else 1.0


def solver_options(tol: object, max_iter: object) -> _core.SolverOptions:
    return _core.SolverOptions(check_number("tol", tol, above=0), check_count("max_iter", max_iter))


def fit_bytes(data: Data) -> float:
    """The memory of one fit. A graphical lasso's blocks are checked later, by the core."""
    p, networks = data.n_genes, data.parts[: data.n_networks]
    n_stored = sum(_core.stores_correlations(len(part), p) for part in networks)
    copies = 2.25 * sum(part.nbytes for part in data.parts)  # standardised, residuals, rounded
    return copies + 8.0 * n_stored * p * p + _SOLVER_BYTES_PER_GENE * p * len(networks)

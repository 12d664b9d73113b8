"""A simulated table and its truth."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from netsift.results._network import Network


@dataclass(frozen=True)
class Simulation:
    """A simulated table with the network behind it.

    Attributes
    ----------
    data : DataFrame of shape (n_samples, n_genes)
    truth : Network
        An edge's weight is its true partial correlation.
    metadata : DataFrame
        The design, such as each sample's ``condition``. It has no columns for one plain set.
    truths : dict of Network
        By condition, where there are several.

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> made.data.shape, made.truth.n_edges
    ((200, 30), 35)
    """

    data: pd.DataFrame
    truth: Network
    metadata: pd.DataFrame = field(default_factory=pd.DataFrame)
    truths: dict[str, Network] = field(default_factory=dict)

    @property
    def info(self) -> dict[str, Any]:
        """How it was made: the ``info`` of `truth`."""
        return self.truth.info

    def _with_info(self, info: dict[str, Any]) -> "Simulation":
        return replace(self, truth=self.truth._with_info(info))

"""The result of a search for modules."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import counted
from netsift.results._network import Network
from netsift.results._summary import Summarized

STABLE = 0.5


@dataclass(eq=False, repr=False)
class Modules(Summarized):
    """Groups of genes. It can be indexed and iterated as the list `modules`.

    Attributes
    ----------
    modules : list of lists of str
        Each with its most central gene first.
    stability : list of float
        For each module: near 0 for noise, and 0.5 or more for a group worth trusting.
    network : Network
        The edges within modules.
    enrichment : DataFrame or None
        A place for the result of `enrich_modules`, which `save` then stores too.

    Examples
    --------
    >>> modules = netsift.Modules([["a", "b"]], [0.9], netsift.Network("abc", [("a", "b")]))
    >>> modules[0], modules.n_stable
    (['a', 'b'], 1)
    """

    modules: list[list[str]]
    stability: list[float]
    network: Network
    enrichment: pd.DataFrame | None = None

    @property
    def info(self) -> dict[str, Any]:
        """As for `Network`."""
        return self.network.info

    @property
    def table(self) -> pd.DataFrame:
        """One row per gene: ``module`` (from 1), ``gene``, and the module's ``stability``."""
        sizes = np.array([len(module) for module in self.modules], dtype=int)
        return pd.DataFrame(
            {
                "module": np.repeat(np.arange(len(sizes)) + 1, sizes),
                "gene": pd.Series([gene for module in self.modules for gene in module], dtype=str),
                "stability": np.repeat(np.array(self.stability, dtype=float), sizes),
            }
        )

    @property
    def n_stable(self) -> int:
        """The number of modules with a stability of 0.5 or more."""
        return sum(score >= STABLE for score in self.stability)

    def __len__(self) -> int:
        return len(self.modules)

    def __iter__(self) -> Iterator[list[str]]:
        return iter(self.modules)

    def __getitem__(self, position: int) -> list[str]:
        return self.modules[position]

    def _with_info(self, info: dict[str, Any]) -> Any:
        return self._replace(network=self.network._with_info(info))

    def _finding(self) -> str:
        return (
            f"{counted(self.n_stable, 'stable module')}." if self.n_stable else "No stable module."
        )

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        overview = {
            "module": range(1, len(self) + 1),
            "size": [len(genes) for genes in self],
            "stability": self.stability,
            "genes": [", ".join(genes) for genes in self],
        }
        return {
            "Modules": pd.DataFrame(overview),
            "Edges": self.network.edges,
            "Gene sets": self.enrichment,
        }

    def __repr__(self) -> str:
        return f"<Modules: {counted(len(self), 'module')}, {self.n_stable} stable>"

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
SIGNIFICANT = 0.05  # a q-value
_N_HUBS = 3


def module_numbers(count: int) -> pd.Index:
    return pd.RangeIndex(1, count + 1, name="module")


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
    eigengenes : DataFrame or None
        Samples x modules, from 1: each module's leading principal component, with unit variance and
        the sign of most of its genes. Hidden factors are not taken out of it.
    membership : DataFrame or None
        For every gene: its ``module`` (0 for none), its ``nearest`` one, and its ``membership``,
        the correlation with the eigengene of its own module or else of the nearest.
    traits, preservation : DataFrame or None
        Places for the results of `module_traits` and `module_preservation`.
    profiles : DataFrame or None
        The heat maps of the report; see docs/formats.md.
    edge_weights : DataFrame or None
        Of sparse CCA: `SCCAModules.edge_weights_` as ``source``, ``target`` and ``weight``.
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
    eigengenes: pd.DataFrame | None = None
    membership: pd.DataFrame | None = None
    traits: pd.DataFrame | None = None
    preservation: pd.DataFrame | None = None
    profiles: pd.DataFrame | None = None
    edge_weights: pd.DataFrame | None = None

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
    def hubs(self) -> list[list[str]]:
        """The three most central genes of each module."""
        return [genes[:_N_HUBS] for genes in self.modules]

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
            "Traits": None
            if self.traits is None
            else self.traits.query(f"q_value <= {SIGNIFICANT}"),
            "Preservation in the second table": self.preservation,
            "Gene sets": self.enrichment,
            "Edges": self.network.edges,
        }

    def __repr__(self) -> str:
        return f"<Modules: {counted(len(self), 'module')}, {self.n_stable} stable>"

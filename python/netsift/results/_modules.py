"""The result of a search for modules."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import counted
from netsift.results._annotation import add_gene_columns, add_record, add_scores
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
    broad : Modules or None
        Up to two dozen larger modules from the same tree, with tables of their own. Each holds
        some of these modules whole, and the genes around them.
    trait_levels : DataFrame or None
        Each ``level`` of a categorical trait against the rest, with a signed ``correlation``.
    traits_by_group : DataFrame or None
        Of a consensus: `traits` within each ``group``.
    gene_traits : DataFrame or None
        Each module ``gene``'s correlation with each trait or level, as ``r_<name>``.
    profile_groups : DataFrame or None
        The groups of samples along the heat maps; see docs/formats.md.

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
    broad: "Modules | None" = None
    trait_levels: pd.DataFrame | None = None
    traits_by_group: pd.DataFrame | None = None
    gene_traits: pd.DataFrame | None = None
    profile_groups: pd.DataFrame | None = None

    _noun = "module"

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

    def annotate(self, adata: Any) -> None:
        """Put the modules and their eigengenes into an AnnData, as docs/python.md describes."""
        nodes = self.network.nodes.drop(columns="degree")
        add_gene_columns(adata, nodes if self.broad else nodes.assign(broad_module=0))
        tables: dict[str, pd.DataFrame | None] = {}
        for prefix, level in ("", self), ("broad_", self.broad):
            scores = None if level is None else level.eigengenes
            named = None if scores is None else scores.add_prefix(f"{prefix}module_")
            add_scores(adata, f"{prefix}eigengenes", named)
            if level is not None:
                tables |= {f"{prefix}modules": level.table, f"{prefix}traits": level.traits}
        add_record(adata, "modules", self.info, **tables)

    @property
    def _levels(self) -> "list[Modules]":
        return [self] if self.broad is None else [self, self.broad]

    def _set_broad(self, broad: "Modules | None") -> None:
        """The two levels share one network."""
        self.broad = broad._replace(network=self.network, _noun="broad module") if broad else None

    def _numbers(self) -> "pd.Series[int]":
        """Each gene's module, or 0."""
        numbers = self.table.drop_duplicates("gene").set_index("gene")["module"]
        return numbers.reindex(self.network.genes, fill_value=0)

    def _with_node_columns(self) -> Network:
        """The network, whose nodes also have their membership and their broad module."""
        nodes = dict(self.network._node_columns)
        if self.membership is not None:
            nodes["membership"] = self.membership["membership"].to_numpy()
        if self.broad is not None:
            nodes["broad_module"] = self.broad._numbers().to_numpy()
        return Network(self.network.genes, self.network.edges, nodes=nodes, info=self.info)

    def _signed_genes(self) -> dict[str, dict[str, float]]:
        """Each module by its name, with -1 for a gene that runs against it."""
        rows = self.membership
        against = set() if rows is None else set(rows.loc[rows["membership"] < 0, "gene"])
        return {
            f"{self._noun} {number}".replace(" ", "_"): {g: 1 - 2 * (g in against) for g in genes}
            for number, genes in enumerate(self, 1)
        }

    def _signed_traits(self) -> pd.DataFrame:
        """The tests of numeric traits and of levels under one `name` each, the strongest first."""
        columns = ["module", "trait", "level", "correlation", "p_value", "q_value"]
        if self.traits is None:
            return pd.DataFrame(columns=[*columns, "name"])
        is_plain, levels = self.traits["highest"] == "", self.trait_levels
        if levels is None:  # as in the results of earlier releases, which have no sign
            is_plain |= self.traits["q_value"] <= SIGNIFICANT
        parts = [self.traits[is_plain].assign(level=""), levels]
        table = pd.concat([x[columns] for x in parts if x is not None])
        table["name"] = table["trait"].where(
            table["level"] == "", table["trait"] + ": " + table["level"]
        )
        return table.sort_values("p_value", kind="stable", ignore_index=True)

    def _with_info(self, info: dict[str, Any]) -> Any:
        other = self._replace(network=self.network._with_info(info))
        other._set_broad(self.broad)
        return other

    def _finding(self) -> str:
        if not self.n_stable:
            return f"No stable {self._noun}."
        found = counted(self.n_stable, f"stable {self._noun}")
        return (
            f"{found}, and {counted(len(self.broad), 'broad one')}." if self.broad else f"{found}."
        )

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        overview: dict[str, Any] = {
            "module": range(1, len(self) + 1),
            "size": [len(genes) for genes in self],
            "stability": self.stability,
        }
        broad = {}
        if self.broad is not None:
            overview["broad_module"] = self.broad._numbers()[[x[0] for x in self]].to_numpy()
            titles = {"Modules": "Broad modules", "Traits": "Traits of the broad modules"}
            titles |= {"Gene sets": "Gene sets of the broad modules"}
            broad = {titles[x]: own for x, own in self.broad._tables().items() if x in titles}
        return {
            "Modules": pd.DataFrame(overview | {"genes": [", ".join(genes) for genes in self]}),
            "Traits": _significant(self.traits),
            "Traits within each group": _significant(self.traits_by_group),
            "Preservation in the second table": self.preservation,
            "Gene sets": self.enrichment,
            **broad,
            "Edges": self.network.edges,
        }

    def __repr__(self) -> str:
        return f"<Modules: {counted(len(self), 'module')}, {self.n_stable} stable>"


def _significant(table: pd.DataFrame | None) -> pd.DataFrame | None:
    return None if table is None else table[table["q_value"] <= SIGNIFICANT]

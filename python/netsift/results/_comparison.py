"""The result of comparing conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from netsift._utils.errors import counted
from netsift.results._network import Network
from netsift.results._summary import Summarized


@dataclass(eq=False, repr=False)
class Comparison(Summarized):
    """A network for each condition, with what they share and where they differ.

    Attributes
    ----------
    networks : dict of Network, by condition
        Each edge has a ``status``: "differential", "shared" (in every network, and not shown to
        differ) or "undecided" (missing from some network, which chance alone can explain).
    differential : DataFrame
        The edges that differ at the FDR asked for: ``source``, ``target``, ``difference`` (the
        largest between two conditions), ``q_value``, and ``weight_<condition>`` for each.
    p_value : float
        From permutations, for the hypothesis that all conditions have the same network.
    info : dict
    enrichment : DataFrame or None
        Both as for `Network`.

    Examples
    --------
    >>> made = netsift.simulate_conditions(20, (100, 100))
    >>> result = netsift.compare(made.data, made.metadata["condition"], n_permutations=40)
    >>> list(result.edges)
    ['source', 'target', 'weight', 'condition', 'frequency', 'status']
    """

    networks: Mapping[Any, Network]
    differential: pd.DataFrame
    p_value: float
    info: dict[str, Any] = field(default_factory=dict)
    enrichment: pd.DataFrame | None = None

    @property
    def genes(self) -> list[str]:
        """Every gene, connected or not."""
        return next(iter(self.networks.values())).genes

    @property
    def edges(self) -> pd.DataFrame:
        """The edges of all networks, with their ``condition`` as text."""
        tables = [net.edges.assign(condition=str(label)) for label, net in self.networks.items()]
        table = pd.concat(tables, ignore_index=True).astype({"condition": str, "status": str})
        table.insert(3, "condition", table.pop("condition"))
        return table

    @property
    def union(self) -> Network:
        """Every edge of any condition, without weights."""
        return Network(self.genes, self.edges[["source", "target"]].drop_duplicates())

    @property
    def nodes(self) -> pd.DataFrame:
        """Each ``gene``, its ``degree`` in all networks together, and ``degree_<condition>``."""
        degrees = {f"degree_{label}": net.nodes["degree"] for label, net in self.networks.items()}
        return self.union.nodes.assign(**degrees)

    @property
    def shared(self) -> Network:
        """The edges whose status is "shared", with their mean weight and frequency."""
        shared = self.edges.query("status == 'shared'").drop(columns=["condition", "status"])
        return Network(self.genes, shared.groupby(["source", "target"], as_index=False).mean())

    def _hubs(self) -> pd.DataFrame:
        return self.nodes.loc[self.union._hubs().index]

    def _finding(self) -> str:
        fdr, test = self.info.get("fdr") or 0.05, f"permutation p = {self.p_value:.2g}"
        if self.p_value > fdr:
            return f"No evidence that the networks differ ({test})."
        if self.differential.empty:
            return (
                f"The networks differ ({test}), but no single edge stands out at an FDR of {fdr:g}."
            )
        edges = counted(len(self.differential), "differential edge")
        return f"The networks differ ({test}): {edges} at an FDR of {fdr:g}."

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        return {
            "Differential edges": self.differential,
            "Edges": self.edges.sort_values("weight", key=abs, ascending=False, kind="stable"),
            "Hubs": self._hubs().head(10),
            "Gene sets": self.enrichment,
        }

    def __repr__(self) -> str:
        return (
            f"<Comparison: {len(self.networks)} conditions, {counted(len(self.genes), 'gene')}, "
            f"{self.shared.n_edges:,} shared and {len(self.differential):,} differential edges, "
            f"p = {self.p_value:.3g}>"
        )

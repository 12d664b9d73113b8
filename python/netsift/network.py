"""The result type."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._edges import edge_matrix
from netsift._errors import InputError, counted, listing
from netsift._typing import Edges, Integers

if TYPE_CHECKING:
    import networkx

__all__ = ["Network"]

# The columns that rank an edge, most decisive first, with the sign that puts strong edges first.
_EVIDENCE = {"q_value": 1, "p_value": 1, "frequency": -1}


class Network:
    """Genes, and the edges between them with their evidence.

    Parameters
    ----------
    genes : iterable of str
        Every gene, connected or not. Names must be distinct.
    edges : DataFrame or iterable of (source, target) pairs, optional
        Columns ``source`` and ``target`` hold gene names. ``weight`` defaults to 1, and further
        columns are kept.
    directed : bool
    nodes : mapping of column name to one value per gene, optional
    info : mapping, optional

    Attributes
    ----------
    genes : list of str
    directed : bool
    edges : DataFrame
        One row per edge, strongest evidence first: ``source``, ``target``, signed ``weight``, and
        ``frequency``, ``p_value`` and ``q_value`` where the method has them. An undirected edge
        stands once, with its earlier gene as the source.
    nodes : DataFrame
        One row per gene: ``gene``, ``degree``, and what the method adds, such as ``hub_rank``.
    info : dict
        How the network was found: ``method``, and from `infer` also ``reason``, ``assumptions``,
        ``parameters`` and ``diagnostics``. It holds only what JSON can.
    ranking : DataFrame or None
        From `timecourse`: every pair with a score, significant or not.
    enrichment : DataFrame or None
        A place for the result of `enrich_network`, which `save` then stores too.
    """

    ranking: pd.DataFrame | None = None
    enrichment: pd.DataFrame | None = None

    def __init__(
        self,
        genes: Iterable[str],
        edges: pd.DataFrame | Iterable[tuple[str, str]] = (),
        *,
        directed: bool = False,
        nodes: Mapping[str, Any] | None = None,
        info: Mapping[str, Any] | None = None,
    ) -> None:
        self.genes = [str(gene) for gene in genes]
        self.directed = directed
        self.info: dict[str, Any] = dict(info or {})
        self._node_columns = dict(nodes or {})
        if (repeated := pd.Index(self.genes).duplicated()).any():
            raise InputError(
                f"Gene names must be distinct; repeated: {listing(np.array(self.genes)[repeated])}."
            )
        if not isinstance(edges, pd.DataFrame):
            edges = pd.DataFrame(list(edges), columns=["source", "target"])
        source, target = self._positions(edges)
        if not directed:
            source, target = np.minimum(source, target), np.maximum(source, target)
        if (repeated := pd.Index(source * len(self.genes) + target).duplicated()).any():
            first = edges[repeated].iloc[0]
            raise InputError(
                f"The edge between {first['source']!r} and {first['target']!r} is listed twice. "
                "Keep one, or pass directed=True if the two directions differ."
            )
        self._edge_columns: dict[str, Any] = {
            "weight": np.ones(len(edges)),
            **{str(name): edges[name].to_numpy() for name in edges.columns},
            "source": source,
            "target": target,
        }

    @classmethod
    def _from_positions(
        cls,
        genes: list[str],
        edges: Edges,
        *,
        directed: bool = False,
        evidence: Mapping[str, Any] | None = None,
        nodes: Mapping[str, Any] | None = None,
        info: Mapping[str, Any] | None = None,
    ) -> Network:
        """For solvers. No table is built until it is asked for, which keeps long paths cheap."""
        network = cls.__new__(cls)
        network.genes = list(genes)
        network.directed = directed
        network.info = dict(info or {})
        network._node_columns = dict(nodes or {})
        network._edge_columns = {
            **dict(zip(("source", "target", "weight"), edges, strict=True)),
            **(evidence or {}),
        }
        return network

    @cached_property
    def edges(self) -> pd.DataFrame:
        columns = dict(self._edge_columns)
        source, target, weight = (columns.pop(name) for name in ("source", "target", "weight"))
        keys = [sign * columns[name] for name, sign in _EVIDENCE.items() if name in columns]
        order = np.lexsort([target, source, -np.abs(weight), *reversed(keys)])
        names = pd.Index(self.genes, dtype=str)
        return pd.DataFrame(
            {
                "source": names[source[order]],
                "target": names[target[order]],
                "weight": weight[order].astype(float),
                **{name: values[order] for name, values in columns.items()},
            }
        )

    @cached_property
    def nodes(self) -> pd.DataFrame:
        ends = np.concatenate(self._positions(self.edges))
        degree = np.bincount(ends, minlength=len(self.genes))
        names = pd.Index(self.genes, dtype=str)
        return pd.DataFrame({"gene": names, "degree": degree, **self._node_columns})

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(vars(self).get("edges", self._edge_columns["source"]))

    def to_scipy(self, values: str = "weight") -> sparse.csr_array:
        """A column of `edges` as a genes x genes array, indexed ``[source, target]``.

        It is symmetric for an undirected network.
        """
        if values not in self.edges.columns[2:]:
            raise InputError(
                f"values must be one of {listing(self.edges.columns[2:], 10)}; got {values!r}."
            )
        edges = (*self._positions(self.edges), self.edges[values].to_numpy(dtype=float))
        return edge_matrix(edges, len(self.genes), directed=self.directed)

    def to_networkx(self) -> networkx.Graph:
        """A ``Graph`` or ``DiGraph`` with every gene, and every column as an attribute."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from((row.pop("gene"), row) for row in self.nodes.to_dict("records"))
        graph.add_edges_from(
            (row.pop("source"), row.pop("target"), row) for row in self.edges.to_dict("records")
        )
        return graph

    def _repr_html_(self) -> str:
        from netsift.report._page import format_summary

        return format_summary(self)

    def __repr__(self) -> str:
        edges = counted(self.n_edges, "directed edge" if self.directed else "edge")
        method = f", by {self.info['method']}" if "method" in self.info else ""
        return f"<Network: {counted(len(self.genes), 'gene')}, {edges}{method}>"

    def _positioned(self) -> Edges:
        """The edges in their ranked order, with genes as positions."""
        return *self._positions(self.edges), self.edges["weight"].to_numpy()

    def _positions(self, edges: pd.DataFrame) -> tuple[Integers, Integers]:
        if not {"source", "target"} <= set(edges.columns):
            raise InputError(
                f"edges needs the columns 'source' and 'target'; it has {listing(edges.columns)}."
            )
        ends = pd.Index(np.concatenate([edges["source"], edges["target"]])).astype(str)
        positions = pd.Index(self.genes, dtype=str).get_indexer(ends)
        if (positions < 0).any():
            raise InputError(
                f"Edges name genes that are not in the network: "
                f"{listing(ends[positions < 0].unique())}."
            )
        return positions[: len(edges)], positions[len(edges) :]

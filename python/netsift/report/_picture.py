"""What is drawn of a result: its strongest edges, their kinds, and the genes to name."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError
from netsift._utils.typing import Floats
from netsift.report._colours import GREY, SLATE, VERMILION, category_colour
from netsift.report._differences import drawn_networks, rewired_genes, weights_by_condition
from netsift.report._groups import Group, communities, module_cores
from netsift.report._layout import lay_out
from netsift.results._comparison import Comparison
from netsift.results._modules import Modules
from netsift.results._network import Network

MOST_EDGES_DRAWN = 1000
_EDGES_PER_GENE_AT_FIRST = 2
_ENDS = ["source", "target"]


@dataclass(frozen=True)
class EdgeStyle:
    colour: str
    is_dashed: bool = False
    stands_out: bool = False


_SIGNS = {"positive": EdgeStyle(SLATE), "negative": EdgeStyle(VERMILION)}


@dataclass(frozen=True)
class Picture:
    edges: pd.DataFrame  # source, target, kind and the evidence; strongest first
    n_edges: int  # before the cut
    styles: Mapping[str, EdgeStyle]  # by kind
    groups: list[Group]
    hubs: list[str]  # the genes that are drawn, in the order in which they deserve a name
    directed: bool = False

    @property
    def kinds(self) -> dict[str, EdgeStyle]:
        """The styles that are in use."""
        used = set(self.edges["kind"])
        return {kind: style for kind, style in self.styles.items() if kind in used}

    @property
    def degrees(self) -> Counter[str]:
        return Counter(ends_of(self.edges))

    @property
    def n_edges_at_first(self) -> int:
        """A dense network opens on its strongest edges, or it would be a tangle."""
        n_prominent = sum(self.styles[kind].stands_out for kind in self.edges["kind"])
        return min(len(self.edges), max(_EDGES_PER_GENE_AT_FIRST * len(self.hubs), n_prominent))

    @cached_property
    def positions(self) -> dict[str, Floats]:
        """Neighbours lie about 1 apart."""
        return lay_out([group.genes for group in self.groups], self.edges)


def picture_of(result: Any, max_edges: int = MOST_EDGES_DRAWN) -> Picture:
    if isinstance(result, Modules):
        return _of_modules(result, max_edges)
    if isinstance(result, Comparison):
        return _of_comparison(result, max_edges)
    if not isinstance(result, Network):
        raise InputError(f"Expected a Network, Comparison or Modules; got {type(result).__name__}.")
    # The strongest pairs of co-expression are all those of one programme, and would hide the rest.
    edges = _signed(
        (_backbone(result.edges) if result._is_coexpression else result.edges).head(max_edges)
    )
    hubs = _drawn_genes(edges, result._hubs()["gene"])
    groups = communities(edges, hubs, coloured=True)
    return Picture(edges, result.n_edges, _SIGNS, groups, hubs, result.directed)


def ends_of(edges: pd.DataFrame) -> list[str]:
    """The source and the target of each edge in turn."""
    return list(edges[_ENDS].to_numpy().ravel())


def _signed(edges: pd.DataFrame) -> pd.DataFrame:
    return edges.assign(kind=np.where(edges["weight"] >= 0, *_SIGNS))


def _drawn_genes(edges: pd.DataFrame, first: Iterable[str]) -> list[str]:
    """The edges' genes: those among `first`, and then the others by degree."""
    degrees = dict(Counter(ends_of(edges)).most_common())
    return list(dict.fromkeys([*(gene for gene in first if gene in degrees), *degrees]))


def _of_modules(result: Modules, max_edges: int) -> Picture:
    groups, edges = module_cores(result), result.network.edges
    ranks = {gene: rank for group in groups for rank, gene in enumerate(group.genes)}
    among = edges[edges["source"].isin(ranks) & edges["target"].isin(ranks)]
    shown = _signed(_backbone(among).head(max_edges))
    return Picture(shown, len(edges), _SIGNS, groups, sorted(ranks, key=ranks.__getitem__))


def _backbone(edges: pd.DataFrame) -> pd.DataFrame:
    """Each gene's two strongest edges. A module has nearly all, which would show nothing."""
    ends = pd.Series(ends_of(edges))
    ranks = ends.groupby(ends).cumcount().to_numpy().reshape(-1, 2)
    return edges.iloc[np.flatnonzero(ranks.min(axis=1) < 2)]


def _of_comparison(result: Comparison, max_edges: int) -> Picture:
    """One row per pair: those that differ, and then the others by their strongest condition."""
    kinds = [f"differs, strongest in {label}" for label in result.networks]
    styles = {"shared": EdgeStyle(SLATE), "undecided": EdgeStyle(GREY, is_dashed=True)} | {
        kind: EdgeStyle(category_colour(k), stands_out=True) for k, kind in enumerate(kinds)
    }
    strongest = weights_by_condition(result).abs().fillna(0).to_numpy(float).argmax(axis=1)
    differing = result.differential.assign(kind=np.array(kinds)[strongest])
    rest = pd.concat(
        [network.edges for network in drawn_networks(result).values()], ignore_index=True
    )
    rest = rest.sort_values("weight", key=np.abs, ascending=False, kind="stable")
    is_shared = rest.reindex(columns=["status"])["status"] == "shared"  # an empty one has no status
    rest = rest[_ENDS].assign(kind=np.where(is_shared, "shared", "undecided"))
    pairs = pd.concat([differing, rest], ignore_index=True).drop_duplicates(_ENDS)
    edges = pairs.head(max_edges)
    hubs = _drawn_genes(edges, [*rewired_genes(result), *_drawn_genes(differing, ())])
    groups = communities(edges, hubs, coloured=differing.empty)  # else colour means a condition
    return Picture(edges, len(pairs), styles, groups, hubs)

"""What is drawn of a result: its strongest edges, their kinds, and the genes to name."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError
from netsift._utils.typing import Floats
from netsift.report._chart import BLUE, GREY, VERMILION
from netsift.report._layout import lay_out
from netsift.results._comparison import Comparison
from netsift.results._modules import Modules
from netsift.results._network import Network

_CONDITION_COLOURS = (VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MOST_EDGES_DRAWN = 1000


@dataclass(frozen=True)
class Picture:
    edges: pd.DataFrame  # source, target and kind; strongest first
    n_edges: int  # before the cut
    colours: dict[str, str]  # by kind
    positions: dict[str, Floats]  # neighbours lie about 1 apart
    directed: bool
    hubs: list[str]  # the genes that are drawn, the most connected first

    @property
    def degrees(self) -> "pd.Series[int]":
        return pd.Series(self.edges[["source", "target"]].to_numpy().ravel()).value_counts()


def graph_of(result: Any) -> Network | Comparison:
    if isinstance(result, Modules):
        return result.network
    if not isinstance(result, Network | Comparison):
        raise InputError(f"Expected a Network, Comparison or Modules; got {type(result).__name__}.")
    return result


def picture_of(result: Any, max_edges: int = MOST_EDGES_DRAWN) -> Picture:
    graph = graph_of(result)
    if isinstance(graph, Comparison):
        edges, colours = _compared(graph)
    else:
        colours = {"positive": BLUE, "negative": VERMILION}
        edges = graph.edges.assign(kind=np.where(graph.edges["weight"] >= 0, *colours))
    shown = (_backbone(edges) if isinstance(result, Modules) else edges).head(max_edges)
    ties = shown[["source", "target"]]
    if isinstance(result, Modules):  # keeps a module together that was found in several stages
        spokes = [(genes[0], gene) for genes in result for gene in genes[1:]]
        ties = pd.concat([ties, pd.DataFrame(spokes, columns=ties.columns)])
    colours = {kind: colour for kind, colour in colours.items() if (shown["kind"] == kind).any()}
    drawn = pd.unique(shown[["source", "target"]].to_numpy().ravel())
    hubs = graph._hubs()["gene"]
    return Picture(
        shown,
        len(edges),
        colours,
        lay_out(ties),
        isinstance(graph, Network) and graph.directed,
        list(dict.fromkeys([*hubs[hubs.isin(drawn)], *drawn])),
    )


def _backbone(edges: pd.DataFrame) -> pd.DataFrame:
    """Each gene's two strongest edges. A module has nearly all, which would show nothing."""
    ends = pd.Series(edges[["source", "target"]].to_numpy().ravel())
    ranks = ends.groupby(ends).cumcount().to_numpy().reshape(-1, 2)
    return edges.iloc[np.flatnonzero(ranks.min(axis=1) < 2)]


def _compared(result: Comparison) -> tuple[pd.DataFrame, dict[str, str]]:
    """One row per pair: those that differ, and then the others by their strongest condition."""
    kinds = [f"differs, strongest in {str(label)!r}" for label in result.networks]
    colours = {"shared": BLUE, "undecided": GREY} | {
        kind: _CONDITION_COLOURS[k % len(_CONDITION_COLOURS)] for k, kind in enumerate(kinds)
    }
    sizes = result.differential[[f"weight_{label}" for label in result.networks]].abs().to_numpy()
    differing = result.differential[["source", "target"]].assign(
        kind=np.array(kinds)[sizes.argmax(axis=1)]
    )
    rest = result.edges.sort_values("weight", key=np.abs, ascending=False, kind="stable")
    both = pd.concat([differing, rest[["source", "target"]].assign(kind=rest["status"])])
    return both.drop_duplicates(["source", "target"]), colours

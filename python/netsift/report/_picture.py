"""What is drawn of a result: its strongest edges, their kinds, and where the genes go."""

from dataclasses import dataclass
from typing import Any

import networkx
import numpy as np
import pandas as pd

from netsift._errors import InputError
from netsift._typing import Floats
from netsift.comparison import Comparison
from netsift.modules._result import Modules
from netsift.network import Network

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, GREY, INK = "#0072B2", "#D55E00", "#B8BEC4", "#22303C"
_CONDITION_COLOURS = (VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MOST_EDGES_DRAWN = 1000
_TILT = np.array([[0.6, 0.8], [-0.8, 0.6]])  # so that the names of a lone pair do not collide


@dataclass(frozen=True)
class Picture:
    edges: pd.DataFrame  # source, target and kind; strongest first
    n_edges: int  # before the cut
    colours: dict[str, str]  # by kind
    positions: dict[str, Floats]  # neighbours lie about 1 apart
    directed: bool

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
    return Picture(
        shown, len(edges), colours, _layout(ties), isinstance(graph, Network) and graph.directed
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


def _layout(edges: pd.DataFrame) -> dict[str, Floats]:
    """Each connected part by itself, and the parts on shelves, largest first."""
    numbers, genes = pd.factorize(edges[["source", "target"]].to_numpy().ravel())
    graph = networkx.Graph(numbers.reshape(-1, 2).tolist())
    parts = sorted(map(sorted, networkx.connected_components(graph)), key=len, reverse=True)
    sides = [1.5 * np.sqrt(len(part)) for part in parts]
    shelf = 1.45 * np.sqrt(np.square(sides).sum())
    positions: dict[str, Floats] = {}
    x = y = height = 0.0
    for part, side in zip(parts, sides, strict=True):
        if x + side > shelf:
            x, y, height = 0.0, y + height, 0.0
        own = networkx.Graph(graph.subgraph(part).edges)
        places = (
            networkx.kamada_kawai_layout(own)
            if len(part) <= 300
            else networkx.spring_layout(own, seed=0)
        )
        points = np.array([places[node] for node in part]) @ _TILT
        points -= (points.max(axis=0) + points.min(axis=0)) / 2
        points *= (side / 2 - 0.5) / max(np.abs(points).max(), 1e-9)
        positions |= dict(zip(genes[part], points + np.array([x, y]) + side / 2, strict=True))
        x, height = x + side, max(height, side)
    return positions

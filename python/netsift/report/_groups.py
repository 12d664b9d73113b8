"""The groups of genes that a picture lays out together: communities, or modules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsift.report._colours import SLATE, category_colour
from netsift.results._modules import Modules

_SMALLEST_COMMUNITY = 4
_MOST_MODULES = 20
_MOST_MODULE_GENES = 300  # in all
_MOST_GENES_PER_MODULE = 40


@dataclass(frozen=True)
class Group:
    genes: list[str]  # the most central first
    colour: str = SLATE
    title: str | None = None  # None for a few genes that are no community
    number: int | None = None  # of a module


def communities(edges: pd.DataFrame, hubs: Sequence[str], coloured: bool) -> list[Group]:
    """By the Louvain method, largest first. `hubs` are all the edges' genes, in their order."""
    if edges.empty:
        return []
    import networkx  # slow to load

    # Numbers, since the order of a set of names differs from run to run.
    ranks = pd.Index(hubs)
    ends = (ranks.get_indexer(pd.Index(edges[end])).tolist() for end in ("source", "target"))
    graph = networkx.Graph()
    # The strongest edges come first, and count for most.
    graph.add_weighted_edges_from(zip(*ends, np.geomspace(4, 1, len(edges)).tolist(), strict=True))
    found = sorted(map(sorted, networkx.community.louvain_communities(graph, seed=0)))
    groups = []
    for position, members in enumerate(sorted(found, key=len, reverse=True)):
        genes = [hubs[rank] for rank in members]
        if len(genes) < _SMALLEST_COMMUNITY:
            groups.append(Group(genes))
        else:
            colour = category_colour(position) if coloured else SLATE
            groups.append(Group(genes, colour, f"{genes[0]} ({len(genes)})"))
    return groups


def module_cores(result: Modules) -> list[Group]:
    """The most central genes of the first modules. A gene that is in two goes with the first."""
    modules = result.modules[:_MOST_MODULES]
    size = min(_MOST_MODULE_GENES // max(len(modules), 1), _MOST_GENES_PER_MODULE)
    groups: list[Group] = []
    taken: set[str] = set()
    for number, genes in enumerate(modules, 1):
        if core := [gene for gene in genes if gene not in taken][:size]:
            title = f"{number}: {core[0]} ({len(genes)})"
            groups.append(Group(core, category_colour(number - 1), title, number))
            taken.update(core)
    return groups

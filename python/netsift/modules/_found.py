"""A group that the search found, and its place in the result."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsift._utils.columns import standardized
from netsift._utils.typing import Floats, Integers
from netsift.expression._expression import Expression
from netsift.modules._eigengenes import eigengene
from netsift.modules._ensemble import EdgeWeights
from netsift.results._modules import Modules
from netsift.results._network import Network
from netsift.results._record import Record

WORTH_REPORTING = 0.25  # a stability
SAME_MODULE = 0.8  # a correlation between two groups' signals


@dataclass
class Found:
    genes: Integers
    stability: float
    edges: list[tuple[int, int, float]]
    follows_factors: bool = False
    is_general: bool = False  # whether that is one which moves most genes


def mean_edges(
    voters: list[EdgeWeights], genes: Integers, profiles: Floats
) -> list[tuple[int, int, float]]:
    """With the sign of the genes' correlation."""
    genes = np.sort(genes)
    mean = np.mean(
        [
            np.pad(voter.matrix, (0, 1))[np.ix_(places, places)]  # -1 finds the row of zeros
            for voter in voters
            for places in [pd.Index(voter.genes).get_indexer(pd.Index(genes))]
        ],
        axis=0,
    )
    z = standardized(profiles[:, genes])
    mean = np.copysign(mean, z.T @ z)
    return [(genes[i], genes[j], mean[i, j]) for i, j in np.argwhere(np.triu(mean))]


def describe(
    found: list[Found], profiles: Floats, genes: list[str], method: str = "SCCAModules"
) -> tuple[list[list[str]], Network]:
    z = standardized(profiles)
    modules, numbers = [], np.zeros(len(genes), dtype=int)
    for number, module in enumerate(found, 1):
        centrality = np.abs(eigengene(profiles, module.genes) @ z[:, module.genes])
        modules.append([genes[j] for j in module.genes[np.argsort(-centrality, kind="stable")]])
        numbers[module.genes] = number
    edges = np.reshape([edge for module in found for edge in module.edges], (-1, 3))
    source, target = edges[:, :2].T.astype(int)
    network = Network._from_positions(
        genes,
        (source, target, edges[:, 2]),
        nodes={"module": numbers},
        record=Record(method=method),
    )
    return modules, network


def split_by_sign(z: Floats, genes: Integers) -> list[Integers]:
    """Return the genes that run against their eigengene, and those that follow it."""
    follows = eigengene(z, genes) @ z[:, genes] >= 0
    return [genes[~follows], genes[follows]]


def by_sign(modules: Modules, table: Expression, least: int) -> list[tuple[list[str], float]]:
    """Split each module. The genes that run against it stay only if there are `least` of them."""
    z, larger, smaller = standardized(table.values.to_numpy()), [], []
    for genes, stability in zip(modules, modules.stability, strict=True):
        halves = split_by_sign(z, table.genes.get_indexer(pd.Index(genes)))
        few, most = (list(table.genes[half]) for half in sorted(halves, key=len))
        larger.append((most, stability))
        smaller += [(few, stability)] * (len(few) >= least)
    return sorted(larger + smaller, key=lambda each: -each[1]) if smaller else larger


def regrouped(modules: Modules, groups: list[tuple[list[str], float]]) -> Modules:
    """Keep these parts of the modules, with their stabilities, and the edges within them."""
    if [genes for genes, _ in groups] == modules.modules:
        return modules
    network, numbers = modules.network, pd.Series(0, modules.network.genes)
    for number, (genes, _) in enumerate(groups, 1):
        numbers[genes] = number
    source, target = (numbers[network.edges[end]].to_numpy() for end in ("source", "target"))
    edges = network.edges[(source == target) & (source > 0)]
    network = Network(network.genes, edges, nodes={"module": numbers.to_numpy()})
    genes_of, stability = [genes for genes, _ in groups], [score for _, score in groups]
    return Modules(genes_of, stability, network, edge_weights=modules.edge_weights)

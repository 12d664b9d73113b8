"""A group that the search found, and its place in the result."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsift._utils.columns import standardized
from netsift._utils.typing import Floats, Integers
from netsift.modules._eigengenes import eigengene
from netsift.modules._ensemble import EdgeWeights
from netsift.results._network import Network
from netsift.results._record import Record

WORTH_REPORTING = 0.25  # a stability
SAME_MODULE = 0.8  # a correlation between two groups' signals


@dataclass
class Found:
    genes: Integers
    stability: float
    edges: list[tuple[int, int, float]]
    is_broad: bool = False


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

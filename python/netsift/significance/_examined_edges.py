"""Two things that can make an edge where there is none: one sample, and noise in a third gene."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.statistics import hold_without_one
from netsift._utils.typing import Edges, Floats, Integers
from netsift.expression._design import Design
from netsift.expression._values import Values
from netsift.results._network import Network
from netsift.tables._layout import Layout

_TARGETS_PER_BLOCK = 512
# A refit takes some 200 correlations, each ten times as slowly as one of a whole matrix.
_PRODUCTS_PER_REFIT = 4000


class Examined(NamedTuple):
    partial_correlations: Floats
    without_one: Floats  # the p-value without the sample that speaks most for the edge
    if_swayed: Floats  # the same, or 0 if no sample stands out


def without_single_sample_edges(
    network: Network, data: Layout, fdr: float, n_jobs: int | None
) -> Network:
    """Drop the edges that one sample makes. Most resamples hold that sample, and select them."""
    if not network.n_edges:
        return network
    source, target, weight = network._positioned()
    neighbors = neighbor_matrix((source, target, weight), data.n_genes, False)
    p_values = examine(data.parts[0], neighbors, source, target, data.design, n_jobs).if_swayed
    return network._with_edges(network.edges[hold_without_one(p_values, fdr)])


def with_third_genes(network: Network, values: Values, n_jobs: int | None) -> Network:
    """Add to each edge the shared neighbour whose noise could explain it, and how much it takes."""
    source, target, weight = network._positioned()
    neighbors = neighbor_matrix((source, target, weight), len(network.genes), network.directed)
    third, noise = np.full(len(source), -1), np.ones(len(source))
    # Of a sparse table, only the predictors and a block of other targets are filled in at a time.
    predictors = np.unique(neighbors.indices)
    blocks = np.searchsorted(np.setdiff1d(target, predictors), target) // _TARGETS_PER_BLOCK
    for block in np.unique(blocks):
        own = blocks == block
        genes = np.union1d(predictors, target[own])
        first, second = np.searchsorted(genes, [source[own], target[own]])
        with execution(n_jobs) as run:
            table = values.take(genes=genes).to_numpy()
            sample = sample_for_refits(table, own.sum(), run)
            found = _core.third_genes(sample, neighbors[genes][:, genes], first, second, run)
        third[own], noise[own] = np.append(genes, -1)[found[0]], found[1]  # -1 for none
    names = np.array([*network.genes, ""], dtype=object)
    return network._with_edges(
        network.edges.assign(third_gene=names[third], third_gene_noise=noise)
    )


def sample_for_refits(values: Floats, n_pairs: int, run: _core.Execution) -> _core.Sample:
    """Store the correlations of a tall table, where each that a refit computes is a long sum."""
    n, p = values.shape
    is_stored = p <= n and p * p < _PRODUCTS_PER_REFIT * n_pairs
    return _core.Sample(
        values, run, _core.GramStorage.auto if is_stored else _core.GramStorage.on_demand
    )


def neighbor_matrix(edges: Edges, n_genes: int, directed: bool) -> sparse.csc_array:
    """Column j has the weights of the genes that predict gene j."""
    source, target, weight = edges
    matrix = sparse.csc_array((weight, (source, target)), (n_genes, n_genes))
    return matrix if directed else sparse.csc_array(matrix + matrix.T)


def examine(
    values: Floats,
    neighbors: sparse.csc_array,
    source: Integers,
    target: Integers,
    design: Design,
    n_jobs: int | None,
) -> Examined:
    """Refit each pair, given its two genes' other neighbours."""
    with execution(n_jobs) as run:
        sample = sample_for_refits(values, len(source), run)
        pairs = source, target, design.n_independent, design.leverages()
        return Examined(*_core.examine_edges(sample, neighbors, *pairs, run))

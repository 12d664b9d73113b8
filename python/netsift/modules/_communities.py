"""Tight groups in a matrix of edge weights in [0, 1], and a vote among several such matrices."""

from collections import Counter
from itertools import combinations

import numpy as np
from scipy import linalg, sparse
from scipy.cluster import hierarchy
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from netsift._utils.typing import Floats, Integers

SMALLEST_MODULE = 3
_BACKGROUND = 200


def ward_groups(weights: Floats, n_groups: int, max_size: int) -> list[Integers]:
    """Cuts Ward's tree into ever more clusters, until `n_groups` have under `max_size` genes."""
    size = len(weights)
    # Genes of zero weight anchor the background cluster, so a fixed number of them stand in.
    padded = np.pad(weights, (0, max(_BACKGROUND, 2 * max_size)))
    distances = squareform(np.sqrt(1 - padded), checks=False)
    distances += 1e-9 * np.random.default_rng(0).random(len(distances))  # ties upset the linkage
    clusters = [hierarchy.to_tree(hierarchy.ward(distances))]
    while True:
        members = (np.array(node.pre_order()) for node in clusters if node.count < max_size)
        small = [
            genes[genes < size] for genes in members if (genes < size).sum() >= SMALLEST_MODULE
        ]
        tallest = max(clusters, key=lambda node: node.dist)
        if len(small) >= n_groups or tallest.dist <= 1 + 1e-6 or len(clusters) > 10 * n_groups + 20:
            return _densest(weights, small, n_groups)
        clusters = [node for node in clusters if node is not tallest]
        clusters += tallest.left, tallest.right


def block_model_groups(
    weights: Floats, n_groups: int, level: float, degree_corrected: bool
) -> list[Integers]:
    """The densest blocks of a stochastic block model on the weights that reach `level`."""
    adjacency = np.pad(weights >= level, (0, _BACKGROUND)).astype(float)
    if not adjacency.any():
        return []
    labels = fit_block_model(adjacency, n_groups + 1, degree_corrected)[: len(weights)]
    connected = adjacency.sum(axis=0)[: len(weights)] > 0
    blocks = [np.flatnonzero((labels == block) & connected) for block in range(n_groups + 1)]
    return _densest(weights, [genes for genes in blocks if len(genes) >= SMALLEST_MODULE], n_groups)


def fit_block_model(adjacency: Floats, n_blocks: int, degree_corrected: bool) -> Integers:
    """By pseudo-likelihood (Amini, Chen, Bickel and Levina 2013).

    A node's edges into each block are Poisson, or given its degree multinomial.
    """
    labels = _spectral_start(adjacency, n_blocks)
    for _ in range(20):
        posterior = np.eye(n_blocks)[labels]
        counts = adjacency @ posterior
        for _ in range(50):
            sizes = posterior.sum(axis=0) + 1e-9
            rates = posterior.T @ counts / sizes[:, None] + 1e-9
            if degree_corrected:
                rates /= rates.sum(axis=1, keepdims=True)
            logs = np.log(sizes) + counts @ np.log(rates).T - rates.sum(axis=1)
            posterior = np.exp(logs - logs.max(axis=1, keepdims=True))
            posterior /= posterior.sum(axis=1, keepdims=True)
        if (posterior.argmax(axis=1) == labels).all():
            break
        labels = posterior.argmax(axis=1)
    return labels


def _spectral_start(adjacency: Floats, n_blocks: int) -> Integers:
    """Weak edges between all pairs keep the spectrum of a sparse graph from falling apart."""
    size = len(adjacency)
    perturbed = adjacency + 0.25 * adjacency.sum() / size**2
    scale = 1 / np.sqrt(perturbed.sum(axis=0))
    normalized = perturbed * np.outer(scale, scale)
    _, vectors = linalg.eigh(normalized, subset_by_index=(size - n_blocks, size - 2))
    vectors = np.round(vectors * scale[:, None], 12)
    n_distinct = len(np.unique(vectors, axis=0))
    from sklearn.cluster import KMeans  # slow to load

    means = KMeans(min(n_blocks, n_distinct), n_init=5, random_state=0)
    labels: Integers = means.fit_predict(vectors)
    return labels


def _densest(weights: Floats, groups: list[Integers], count: int) -> list[Integers]:
    def density(genes: Integers) -> float:
        return float(weights[np.ix_(genes, genes)].sum() / (len(genes) * (len(genes) - 1)))

    connected = [genes for genes in groups if density(genes) > 0]
    return sorted(connected, key=density, reverse=True)[:count]


def majority_groups(ballots: list[list[Integers]]) -> list[Integers]:
    """Joins two genes if more than half of the ballots group them, most agreed-on group first."""
    votes = Counter(
        pair
        for groups in ballots
        for genes in groups
        for pair in combinations(sorted(genes.tolist()), 2)
    )
    agreed = np.array([(*pair, n) for pair, n in votes.items() if 2 * n > len(ballots)], dtype=int)
    if not agreed.size:
        return []
    graph = sparse.coo_array((agreed[:, 2], agreed[:, :2].T), (agreed[:, :2].max() + 1,) * 2)
    labels = connected_components(graph, directed=False)[1]
    support = np.bincount(labels[agreed[:, 0]], agreed[:, 2])
    groups = [
        np.flatnonzero(labels == label)
        for label in np.argsort(-support, kind="stable")[: np.count_nonzero(support)]
    ]
    return [genes for genes in groups if len(genes) >= SMALLEST_MODULE]

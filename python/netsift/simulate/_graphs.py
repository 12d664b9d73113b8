"""Random graphs on `size` nodes. Each is an array of shape (n_edges, 2)."""

import heapq
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from netsift._utils.typing import Floats, Integers

_POWER_LAW_EXPONENT = 2.3


def empty_graph(size: int, rng: Generator) -> Integers:
    return np.empty((0, 2), dtype=np.int64)


def random_graph(size: int, rng: Generator, n_edges: int | None = None) -> Integers:
    """Pairs drawn uniformly: by default as many as there are nodes."""
    pairs = np.column_stack(np.triu_indices(size, 1))
    return rng.choice(pairs, min(size if n_edges is None else n_edges, len(pairs)), replace=False)


def power_law_graph(size: int, rng: Generator) -> Integers:
    """A random tree whose degrees follow k^-2.3, as far as a tree's degree sum allows."""
    choices = np.arange(1, min(size - 1, max(4, size // 4)) + 1)
    chances = choices**-_POWER_LAW_EXPONENT / (choices**-_POWER_LAW_EXPONENT).sum()
    degrees = rng.choice(choices, size, p=chances)
    while excess := int(degrees.sum()) - 2 * (size - 1):
        node, degree = rng.integers(size), rng.choice(choices, p=chances)
        if abs(excess + degree - degrees[node]) <= abs(excess):
            degrees[node] = degree
    return _tree_with_degrees(degrees, rng)


def attachment_graph(size: int, rng: Generator) -> Integers:
    """Barabasi and Albert's: each new node joins two others, with chances that follow degree."""
    edges = [(0, 1), (0, 2), (1, 2)]
    degrees = np.r_[2.0, 2, 2, np.zeros(size - 3)]
    for node in range(3, size):
        others = rng.choice(size, 2, replace=False, p=degrees / degrees.sum())
        edges += [(other, node) for other in others]
        degrees[others] += 1
        degrees[node] = 2
    return np.array(edges)


def hub_graph(size: int, rng: Generator) -> Integers:
    """Three nodes in a hundred have 16 to 20 edges, and the others 1 to 4."""
    degrees = rng.choice([1, 2, 3, 4], size, p=[0.45, 0.32, 0.16, 0.07])
    n_hubs = max(1, round(0.03 * size))
    degrees[:n_hubs] = rng.integers(16, 21, n_hubs)
    return _graph_with_degrees(np.minimum(degrees, max(1, size // 2)), rng)


def degree_graph(size: int, rng: Generator, chances: Floats) -> Integers:
    """A node has degree k with probability chances[k]."""
    return _graph_with_degrees(rng.choice(len(chances), size, p=chances), rng)


GRAPHS: dict[str, Callable[[int, Generator], Integers]] = {
    "power-law": power_law_graph,
    "hub": hub_graph,
    "random": random_graph,
    "empty": empty_graph,
}


def _tree_with_degrees(degrees: Integers, rng: Generator) -> Integers:
    """Decodes a random Pruefer sequence, which is uniform over the trees with these degrees."""
    left = degrees.copy()
    leaves = np.flatnonzero(left == 1).tolist()
    edges = []
    for parent in rng.permutation(np.repeat(np.arange(len(left)), left - 1)).tolist():
        edges.append((heapq.heappop(leaves), parent))
        left[parent] -= 1
        if left[parent] == 1:
            heapq.heappush(leaves, parent)
    return np.array([*edges, leaves])


def _graph_with_degrees(degrees: Integers, rng: Generator) -> Integers:
    """Pairs up half-edges at random. The few that give only loops or repeats are dropped."""
    edges: set[tuple[int, int]] = set()
    stubs = np.repeat(np.arange(len(degrees)), degrees).tolist()
    for _ in range(20):
        rng.shuffle(stubs)
        unpaired = stubs[len(stubs) // 2 * 2 :]
        for a, b in zip(stubs[::2], stubs[1::2], strict=False):
            edge = min(a, b), max(a, b)
            if a == b or edge in edges:
                unpaired += edge
            else:
                edges.add(edge)
        stubs = unpaired
    return np.array(sorted(edges), dtype=np.int64).reshape(-1, 2)

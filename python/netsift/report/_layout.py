"""Where the genes of a drawn network go."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from netsift._utils.typing import Floats

_TILT = np.array([[0.6, 0.8], [-0.8, 0.6]])  # so that the names of a lone pair do not collide
_N_STEPS = 80


def lay_out(edges: pd.DataFrame) -> dict[str, Floats]:
    """Each connected part by itself, and the parts on shelves, largest first."""
    numbers, genes = pd.factorize(edges[["source", "target"]].to_numpy().ravel())
    ends = numbers[::2].astype(np.int32), numbers[1::2].astype(np.int32)
    graph = sparse.csr_array((np.ones(len(edges)), ends), shape=(len(genes), len(genes)))
    n_parts, labels = csgraph.connected_components(graph, directed=False)
    parts = sorted((np.flatnonzero(labels == k) for k in range(n_parts)), key=len, reverse=True)
    sides = [1.5 * np.sqrt(len(part)) for part in parts]
    shelf = 1.45 * np.sqrt(np.square(sides).sum())
    positions: dict[str, Floats] = {}
    x = y = height = 0.0
    for part, side in zip(parts, sides, strict=True):
        if x + side > shelf:
            x, y, height = 0.0, y + height, 0.0
        steps = csgraph.shortest_path(graph[part][:, part], directed=False, unweighted=True)
        points = _by_stress(steps) @ _TILT
        points -= (points.max(axis=0) + points.min(axis=0)) / 2
        points *= (side / 2 - 0.5) / max(np.abs(points).max(), 1e-9)
        positions |= dict(zip(genes[part], points + np.array([x, y]) + side / 2, strict=True))
        x, height = x + side, max(height, side)
    return positions


def _by_stress(distances: Floats) -> Floats:
    """Points whose distances are close to these: classical scaling, then stress majorisation."""
    size = len(distances)
    squares = distances**2 - (distances**2).mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    jitter = np.random.default_rng(0).standard_normal((size, 2))  # parts genes with equal distances
    points = jitter
    for _ in range(30):
        points = np.linalg.qr(-squares @ points)[0]
    points = points / np.abs(points).max() * distances.max() / 2 + jitter / 10
    inverses = (1 / np.where(distances > 0, distances, np.inf)).astype(np.float32)
    weights, points = inverses**2, points.astype(np.float32)
    totals = np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
    for _ in range(_N_STEPS):
        lengths = (points**2).sum(axis=1)
        ratios = inverses / np.sqrt(
            np.abs(lengths[:, None] + lengths - 2 * points @ points.T) + 1e-4
        )
        goals = (weights - ratios) @ points + ratios.sum(axis=1, keepdims=True) * points
        points += 0.8 * (goals / totals - points)
    return np.asarray(points, dtype=float)

"""Where the genes of a drawn network go: each group in a disc, and the discs packed together."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from netsift._utils.edges import edge_matrix
from netsift._utils.typing import Floats

_TILT = np.array([[0.6, 0.8], [-0.8, 0.6]])  # a slanting chain has room for its names
_N_STEPS = 50
_N_SPREADING_STEPS = 25
_AREA_PER_GENE = 1.6  # where genes keep 1 apart
_GAP = 1.3  # between discs
_ASPECT = 1.4  # the picture's width over its height
_GRID_ROWS = 110
_PULL_OF_NEIGHBOURS = 0.5  # on a disc, beside that of the picture's centre


def lay_out(groups: Sequence[Sequence[str]], edges: pd.DataFrame) -> dict[str, Floats]:
    """Every end of an edge must be in one of the groups."""
    genes = pd.Index([gene for group in groups for gene in group])
    if genes.empty:
        return {}
    source, target = (genes.get_indexer(pd.Index(edges[end])) for end in ("source", "target"))
    graph = edge_matrix((source, target, np.ones(len(edges))), len(genes))
    owners = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    members = [np.flatnonzero(owners == k) for k in range(len(groups))]
    discs = [_in_disc(graph, rows) for rows in members]
    links = np.zeros((len(groups),) * 2)
    np.add.at(links, (owners[source], owners[target]), 1)
    radii = np.array([np.hypot(*points.T).max() + _GAP / 2 for points in discs])
    centres = _packed(radii, links + links.T)
    # Each gene is drawn towards the other groups to which it has edges.
    forces = graph @ centres[owners] - graph.sum(axis=1)[:, None] * centres[owners]
    turned = [_turned(points, forces[rows]) for points, rows in zip(discs, members, strict=True)]
    points = np.vstack(turned) + centres[owners]
    width, height = np.ptp(points, axis=0) + 1
    points[:, 0] *= np.clip(_ASPECT * height / width, 1, _ASPECT)  # a few discs pack too tall
    return dict(zip(genes, points, strict=True))


def _in_disc(graph: sparse.csr_array, rows: np.ndarray) -> Floats:
    """The genes of one group, around the origin."""
    if len(rows) <= 2:
        return np.array([[-0.5, 0], [0.5, 0]])[: len(rows)] * (len(rows) - 1)
    steps = csgraph.shortest_path(graph[rows][:, rows], directed=False, unweighted=True)
    points = _by_stress(np.minimum(steps, steps[np.isfinite(steps)].max() + 1))
    points -= (points.max(axis=0) + points.min(axis=0)) / 2
    radius = np.sqrt(_AREA_PER_GENE * (len(rows) - 1) / np.pi)
    return _spread(points * 1.15 * radius / np.hypot(*points.T).max(), radius)


def _spread(points: Floats, radius: float) -> Floats:
    """Pushes apart the points that are closer than 1, and keeps all within the radius."""
    at = points @ [1, 1j]
    for _ in range(_N_SPREADING_STEPS):
        gaps = at[:, None] - at
        lengths = np.maximum(np.abs(gaps), 1e-9)
        at = at + 0.4 * (gaps * np.maximum(1 / lengths - 1, 0)).sum(axis=1)
        at /= np.maximum(np.abs(at) / radius, 1)
    return np.column_stack([at.real, at.imag])


def _turned(points: Floats, forces: Floats) -> Floats:
    """Rotated or mirrored to follow the forces, by Procrustes' method."""
    if forces.any():
        left, _, right = np.linalg.svd(points.T @ forces)
    else:
        left, right = np.linalg.svd(points.T @ points)[0], _TILT
    turned: Floats = points @ left @ right
    return turned


def _packed(radii: Floats, links: Floats) -> Floats:
    """The discs' centres. Each in turn takes the free place nearest the middle and its links."""
    reach = 1.3 * np.sqrt((radii**2).sum()) + radii.max()
    steps = np.linspace(-reach, reach, _GRID_ROWS)
    free = (_ASPECT * steps[:, None] + 1j * steps).ravel()
    room = np.full(len(free), np.inf)
    # The fourth power fills the corners of the picture, which a circle would leave empty.
    remoteness = ((free.real / _ASPECT) ** 4 + free.imag**4) ** 0.25
    centres = np.zeros(len(radii), dtype=complex)
    order = np.argsort(-radii, kind="stable")
    for turn, disc in enumerate(order):
        cost, placed = remoteness, order[:turn]
        if (weights := links[disc, placed]).any():
            goal = np.average(centres[placed], weights=weights)
            share = weights.sum() / (weights.sum() + 6)  # a single edge should count for little
            cost = cost + _PULL_OF_NEIGHBOURS * share * np.abs(free - goal)
        centres[disc] = free[np.where(room >= min(radii[disc], room.max()), cost, np.inf).argmin()]
        room = np.minimum(room, np.abs(free - centres[disc]) - radii[disc])
    return np.column_stack([centres.real, centres.imag])


def _by_stress(distances: Floats) -> Floats:
    """Points whose distances are close to these: classical scaling, then stress majorisation."""
    size = len(distances)
    squares = distances**2 - (distances**2).mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    jitter = np.random.default_rng(0).standard_normal((size, 2))  # parts genes with equal distances
    points = np.linalg.eigh(squares)[1][:, :2]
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

"""Whether a module is tighter than what a search finds in noise."""

import numpy as np

from netsift._utils.typing import Floats, Integers
from netsift.tables._table import standardized

_N_ROUNDS = 20
_SHARE = 0.8
_N_STARTS = 32
_N_STEPS = 5


class StabilityScorer:
    """The share of 80% subsamples of the experiments in which a module beats its rival in noise.

    Tightness is the largest eigenvalue of the genes' correlations. The rival is the tightest group
    of the same size that truncated power iteration finds in any of the subsamples, once every gene
    has been shuffled apart.
    """

    def __init__(self, values: Floats, seed: int) -> None:
        rng = np.random.default_rng(seed)
        order = np.argsort(rng.random((_N_ROUNDS, len(values))), axis=1)
        self._values = values
        self._rows = order[:, : max(3, round(_SHARE * len(values)))]
        self._seed = seed

    def score(self, genes: Integers) -> float:
        own = (
            np.linalg.svd(standardized(self._values[:, genes][self._rows]), compute_uv=False)[:, 0]
            ** 2
        )
        rng = np.random.default_rng(self._seed)
        rivals = [
            _tightest(standardized(rng.permuted(self._values[rows], axis=0)), len(genes))
            for rows in self._rows
        ]
        return float(np.mean(own > max(rivals) + 1e-9))


def _tightest(z: Floats, size: int) -> float:
    # Chance groups grow from the genes that lean most on the table's own leading directions.
    leaning = ((z @ z.T @ z) * z).sum(axis=0)
    scores = z[:, np.argsort(-leaning)[:_N_STARTS]].T
    for _ in range(_N_STEPS):
        loadings = scores @ z
        loadings[np.abs(loadings) < np.partition(np.abs(loadings), -size)[:, -size, None]] = 0
        scores = (
            loadings @ z.T / np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-300)
        )
    return float((scores**2).sum(axis=1).max())


def eigengene(values: Floats, genes: Integers) -> Floats:
    """The module's leading principal component, of unit length."""
    component: Floats = np.linalg.svd(standardized(values[:, genes]), full_matrices=False)[0][:, 0]
    return component

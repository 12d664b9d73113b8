"""Time courses in which the false edges are known, made by shuffling residuals.

Shuffling whole responses would leave no edge at all. But most false edges of a real fit are
proxies: genes that correlate with a true regulator. So each gene's own past and its plain
regulators are fitted first, and only what they leave is shuffled (Freedman and Lane 1983).
"""

from dataclasses import replace

import numpy as np
from scipy import sparse, stats

from netsift._transitions import Transitions
from netsift._typing import Flags, Floats, Integers

_MOST_REGULATORS = 10
_CHANCE_PER_TARGET = 0.05
_BLOCK_CELLS = 4_000_000


class LaggedNull:
    def __init__(self, data: Transitions, is_regulator: Flags) -> None:
        self._data = data
        before, after = data.before.standardized(), data.after.standardized()
        n, p = before.shape
        n_blocks = -(-p * (p + n * _MOST_REGULATORS) // _BLOCK_CELLS)
        blocks = np.array_split(np.arange(p), min(p, n_blocks))
        fits = [_select_forwards(before, after[:, each], each, is_regulator) for each in blocks]
        residuals, source, target = (np.hstack(parts) for parts in zip(*fits, strict=True))
        self._kept = sparse.csr_array((np.ones(len(source)), (source, target)), (p, p))
        self._fitted = after - residuals
        freedom = n - 2 - self._kept.sum(axis=0)
        self._residuals = residuals * np.sqrt((n - 1) / freedom)

    def draw(self, rng: np.random.Generator) -> Transitions:
        values = np.asfortranarray(self._fitted + rng.permutation(self._residuals))
        return replace(self._data, after=replace(self._data.after, values=values))

    def false_scores(self, scores: sparse.coo_array) -> Floats:
        """Of the edges that a drawn time course does not have."""
        left: Floats = (scores - scores * self._kept).data
        return left[left > 0]


def _select_forwards(
    before: Floats, responses: Floats, targets: Integers, is_regulator: Flags
) -> tuple[Floats, Integers, Integers]:
    """For all targets at once: the residuals, and the sources and targets of the edges taken."""
    n = len(before)
    axes = [before[:, targets]]  # for each target, an orthonormal basis of its predictors
    residuals = responses - axes[0] * (axes[0] * responses).sum(axis=0)
    unexplained = 1 - (before.T @ axes[0]) ** 2  # of each gene, by each target's basis
    growing = np.ones(len(targets), dtype=bool)
    sources, taken = [np.zeros(0, dtype=int)], [np.zeros(0, dtype=int)]
    for freedom in range(n - 3, max(n - 3 - _MOST_REGULATORS, n // 2), -1):
        gains = (before.T @ residuals) ** 2 / np.where(unexplained > 1e-8, unexplained, np.inf)
        best = (gains * is_regulator[:, None]).argmax(axis=0)
        gain = gains[best, np.arange(len(best))] * is_regulator[best]
        bar = stats.beta.isf(_CHANCE_PER_TARGET / is_regulator.sum(), 0.5, freedom / 2)
        growing &= gain > bar * (residuals**2).sum(axis=0) + 1e-18
        if not growing.any():
            break
        axis = before[:, best] * growing
        for earlier in axes:
            axis -= earlier * (earlier * axis).sum(axis=0)
        axes.append(axis / np.maximum(np.linalg.norm(axis, axis=0), 1e-12))
        residuals -= axes[-1] * (axes[-1] * residuals).sum(axis=0)
        unexplained -= (before.T @ axes[-1]) ** 2
        sources.append(best[growing])
        taken.append(targets[growing])
    return residuals, np.concatenate(sources), np.concatenate(taken)

"""Time courses in which the false edges are known, made by shuffling residuals.

Shuffling whole responses would leave no edge at all. But most false edges of a real fit are
proxies: genes that correlate with a true regulator. So each gene's own past and its plain
regulators are fitted first, and only what they leave is shuffled (Freedman and Lane 1983).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from netsift import _core
from netsift._utils.runtime import single_threaded_blas, warn_unless_blocks_converged, worst_of
from netsift._utils.typing import Arrays, Flags, Floats, Integers
from netsift.engine._problem import Draws, Problem, Step, fit_bytes
from netsift.engine._resampling import Resampler
from netsift.tables._table import standardized

_MOST_REGULATORS = 10
_CHANCE_PER_TARGET = 0.05
_BLOCK_CELLS = 200_000  # stays in the cache


def null_histogram(
    resampler: Resampler, steps: Sequence[Step], is_regulator: Flags, n_permutations: int
) -> Integers:
    """Entry k counts the false edges, of all permutations, that k fits of a bootstrap select."""
    draws, estimator = resampler.draws, resampler.estimator
    blocks = list(
        resampler.runner.run(
            partial(_LaggedNull.count, draws=draws, steps=steps, n_resamples=resampler.n_resamples),
            _LaggedNull.fit(resampler.problem, is_regulator, draws.seed, n_permutations),
            range(n_permutations),
            "Permuting",
            thread_bytes=fit_bytes(resampler.data),
            result_bytes=resampler.tally_bytes(1),
            one_by_one=True,
        )
    )
    what = f"{type(estimator).__name__}, on a permutation,"
    warn_unless_blocks_converged(what, blocks, estimator.tol)
    total: Integers = np.sum([block["histogram"] for block in blocks], axis=0)
    return total


@dataclass(frozen=True)
class _LaggedNull:
    problem: Problem  # its responses are the fitted part
    residuals: Floats
    true_edges: Integers  # source * genes + target
    orders: Integers  # of the residuals' rows, in each permutation

    @classmethod
    def fit(
        cls, problem: Problem, is_regulator: Flags, seed: int, n_permutations: int
    ) -> "_LaggedNull":
        before, after = (standardized(part) for part in problem.parts)
        n, p = before.shape
        blocks = np.array_split(np.arange(p), -(-p // max(16, _BLOCK_CELLS // p)))
        with single_threaded_blas:  # whose rounding does not depend on the machine's cores
            fits = [_select_forwards(before, after[:, each], each, is_regulator) for each in blocks]
        residuals, source, target = (np.hstack(parts) for parts in zip(*fits, strict=True))
        freedom = n - 2 - np.bincount(target, minlength=p)
        rng = np.random.default_rng(seed)
        return cls(
            replace(problem, parts=[problem.parts[0], after - residuals]),
            residuals * np.sqrt((n - 1) / freedom),
            source * p + target,
            np.array([rng.permutation(n) for _ in range(n_permutations)]),
        )

    def count(
        self,
        numbers: range,
        run: _core.Execution,
        *,
        draws: Draws,
        steps: Sequence[Step],
        n_resamples: int,
    ) -> Arrays:
        (number,), (before, fitted) = numbers, self.problem.parts
        drawn = replace(self.problem, parts=[before, fitted + self.residuals[self.orders[number]]])
        plan = draws.plan(range(n_resamples), pooled=True)
        found = _core.count_selections(drawn.build(), *drawn.inputs(steps), plan, run).at(0, 0)
        pairs = found.sources.astype(np.int64) * before.shape[1] + found.targets
        false_times = found.times[~np.isin(pairs, self.true_edges)]
        return {
            "histogram": np.bincount(false_times, minlength=n_resamples * len(steps) + 1),
            **worst_of([found.convergence]),
        }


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
        bar = special.betainccinv(0.5, freedom / 2, _CHANCE_PER_TARGET / is_regulator.sum())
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

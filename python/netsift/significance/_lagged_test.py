"""The error rate of a time course's edges, from courses in which the false ones are known.

Shuffling whole responses would leave no edge at all. But most false edges of a real fit are
stand-ins: genes that correlate with a true regulator. So each gene's own past and its clear
regulators are fitted first, and only what they leave is shuffled (Freedman and Lane 1983).
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift._utils.statistics import hold_without_one, n_at_least, q_values
from netsift._utils.typing import Arrays, Flags, Floats, Integers
from netsift.expression._design import Design
from netsift.scheduling._runner import Runner, joined
from netsift.significance._curves import Curves, find_curves
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES
from netsift.tables._transitions import Transitions

_LEAST_WEIGHT_TO_TEST = 0.75
_MEMORY_STEPS = (1, 2)
_TOLERATED_MEMORY = 1.5
_STANDARD_ERRORS = 4  # far beyond chance, even if the genes are worth a quarter as many
# The fit itself shifts the mean score by about 2 / sqrt(steps), which is small from here on.
_FEWEST_STEPS_FOR_SIGNS = 50
_LARGEST_SHOWN = 10
_N_SCORE_BINS = 50


class Memory(NamedTuple):
    ratio: float  # the residuals' squared autocorrelation, over what chance gives
    is_clear: bool


@dataclass(frozen=True)
class Evidence:
    edges: Integers  # as keys
    statistics: Floats
    slopes: Floats
    q_values: Floats
    p_values_without_one: Floats
    permuted: Floats  # the statistics of the false edges of all permutations
    n_permutations: int
    memory: Memory

    def tested_pairs(self, fdr: float) -> pd.DataFrame:
        """Return the slopes and q-values. A pair that passes `fdr` by one step alone gets 1."""
        rates, passing = self.q_values.copy(), np.flatnonzero(self.q_values <= fdr)
        rates[passing[~hold_without_one(self.p_values_without_one[passing], fdr)]] = 1
        source, target = np.divmod(self.edges, 1 << 32)
        return pd.DataFrame(
            {"source": source, "target": target, "slope": self.slopes, "q_value": rates}
        )

    def histograms(self) -> dict[str, Any]:
        """Of the statistics' roots, which are in standard errors."""
        observed, permuted = (
            np.histogram(np.minimum(np.sqrt(np.abs(x)), _LARGEST_SHOWN), 40, (0, _LARGEST_SHOWN))[0]
            for x in (self.statistics, self.permuted)
        )
        return {
            "largest": _LARGEST_SHOWN,
            "observed": observed.tolist(),
            "permuted": (permuted / self.n_permutations).tolist(),
        }

    def score_histograms(
        self, source: Integers, target: Integers, scores: Floats
    ) -> dict[str, Any]:
        """Count these pairs by their scores from 0 to 1, and the false edges of a permutation.

        Permutations are tested and not ranked. So each of their false edges takes the score of
        the pair whose statistic is the next above its own.
        """
        order = np.argsort(self.statistics)
        places = pd.Index(_keys(source, target)).get_indexer(pd.Index(self.edges[order]))
        by_statistic = np.append(scores, 0)[places]  # 0 for a pair that was never selected
        above = np.searchsorted(self.statistics[order], self.permuted).clip(max=len(order) - 1)
        observed, permuted = (
            np.histogram(x, _N_SCORE_BINS, (0, 1))[0]
            for x in (scores, by_statistic[above] if len(order) else [])
        )
        return {
            "observed": observed.tolist(),
            "permuted": (permuted / self.n_permutations).tolist(),
        }


@dataclass(frozen=True)
class _Null:
    before: Floats
    fitted: Floats
    residuals: Floats
    sources: Integers
    true_edges: Integers  # as keys
    design: Design
    curves: Curves


class LaggedTest:
    def __init__(
        self, data: Transitions, n_genes: int, is_source: Flags | None, runner: Runner
    ) -> None:
        """`data` has each of the `n_genes` once for each lag."""
        self._series, self._design, self._runner = data.series, data.design, runner
        self._sources = np.arange(data.n_genes) if is_source is None else np.flatnonzero(is_source)
        self.n_tests = len(self._sources) * n_genes
        self._weigh(data, n_genes, find_curves(data))
        if (factors := self._earlier_factors()).size:
            self._weigh(data, n_genes, self.curves.with_factors(factors))

    def _weigh(self, data: Transitions, n_genes: int, curves: Curves) -> None:
        self.curves = curves
        self._before = curves.departures(data.before)
        self._after = curves.departures(data.after[:, :n_genes])
        self._levels = curves.departures(data.levels)
        with execution(self._runner.n_jobs) as run:
            self._weighed, self._slopes, self._without_one, self._clear, self._residuals = (
                _core.weigh_lagged_edges(
                    self._before, self._after, curves.leverages, self._sources, run
                )
            )

    def _earlier_factors(self) -> Floats:
        """Return the scores, at the earlier times, of the hidden factors in the residuals.

        Such a factor blurs a gene's own past, so any gene that shares it helps to predict that
        gene. The values have further factors, but those are the work of the network.
        """
        n, p = self._residuals.shape
        if self.curves.dof < FEWEST_INDEPENDENT_SAMPLES:
            return np.zeros((n, 0))
        with execution(self._runner.n_jobs) as run:
            found = _core.find_hidden_factors(self._residuals, n - 1 - self.curves.dof, run)
        loadings = standardized(self._residuals).T @ found.scores.reshape(len(found.kept), n).T
        lags = np.hsplit(self._before, self._before.shape[1] // p)
        return np.hstack([values @ loadings for values in lags])

    def permute(self, n_permutations: int, seed: int) -> Evidence:
        (n, p), (source, target, statistic) = self._after.shape, self._weighed
        dof = self.curves.dof
        n_predictors = self._before.shape[1] // p + np.bincount(self._clear[1], minlength=p)
        null = _Null(
            self._before,
            self._after - self._residuals,
            self._residuals * np.sqrt((n - 1) / np.maximum(1, dof - n_predictors)),
            self._sources,
            _keys(self._clear[0] % p, self._clear[1]),
            self._design,
            self.curves,
        )
        work = partial(_false_statistics, seed=seed)
        blocks = list(self._runner.run(work, null, range(n_permutations), "Permuting"))
        (permuted,), memory = joined(blocks, "statistics"), self._residual_memory()
        kept = np.ones(len(source), dtype=bool)
        if memory.is_clear or np.bincount(self._series).max() == 1:  # one step cannot show any
            weights = forward_weights(
                self._before, self._levels, source, target, self._runner.n_jobs
            )
            kept = weights > _LEAST_WEIGHT_TO_TEST
        keys, statistic = _keys(source, target)[kept], statistic[kept]
        # One more permutation with one false edge keeps the estimate above zero.
        by_permutation = (1 + n_at_least(permuted, statistic)) / (n_permutations + 1)
        # The permutations take a stand-in that has displaced its regulator for the truth, and so
        # miss false edges. The least of several chi-squares has at most the tail of one.
        by_theory = special.chdtrc(1, statistic) * self.n_tests
        rates = q_values(np.maximum(by_permutation, by_theory))
        return Evidence(
            keys,
            statistic,
            self._slopes[kept],
            rates,
            self._without_one[kept],
            permuted,
            n_permutations,
            memory,
        )

    def _residual_memory(self) -> Memory:
        """Whether a gene's residual tells of its next ones, which the model rules out."""
        if self.curves.n_waves:  # taking those out has itself tied neighbouring residuals
            return Memory(0.0, False)
        residuals, by_gap = standardized(self._residuals), []
        residuals = residuals[:, residuals.any(axis=0)]
        for gap in _MEMORY_STEPS:
            if len(rows := np.flatnonzero(self._series[gap:] == self._series[:-gap])):
                products = (residuals[rows] * residuals[rows + gap]).sum(axis=0)
                by_gap.append(products * len(residuals) / np.sqrt(len(rows)))
        if not (scores := np.array(by_gap)).size:
            return Memory(0.0, False)
        ratio, tolerated = float(np.mean(scores**2)), _TOLERATED_MEMORY - 1
        is_clear = ratio - 1 > max(tolerated, _STANDARD_ERRORS * np.sqrt(2 / scores.size))
        # Noise gives all genes the same sign, which their mean shows long before their squares do.
        if self.curves.dof >= _FEWEST_STEPS_FOR_SIGNS:
            shared = np.max(scores.mean(axis=1) ** 2)
            is_clear |= shared > max(tolerated, _STANDARD_ERRORS**2 / scores.shape[1])
        return Memory(ratio, bool(is_clear))


def forward_weights(
    before: Floats, levels: Floats, source: Integers, target: Integers, n_jobs: int | None
) -> Floats:
    """Return 1 for a pair that predicts only forwards in time, and 1/2 if as well backwards.

    Both tables are standardised.
    """
    with execution(n_jobs) as run:
        return _core.forward_weights(before, levels, source, target, run)


def _keys(source: Integers, target: Integers) -> Any:
    return source.astype(np.int64) << 32 | target


def _false_statistics(null: _Null, numbers: range, run: _core.Execution, *, seed: int) -> Arrays:
    p, found = null.fitted.shape[1], []
    for number in numbers:
        (order,) = null.design.permutations(np.random.default_rng([seed, number]), 1)
        after = null.curves.departures(null.fitted + null.residuals[order])
        (source, target, statistic), *_ = _core.weigh_lagged_edges(
            null.before, after, null.curves.leverages, null.sources, run
        )
        found.append(statistic[~np.isin(_keys(source % p, target), null.true_edges)])
    return {"statistics": np.concatenate(found)}

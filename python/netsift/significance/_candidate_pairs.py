"""The pairs of genes that may have an edge in some condition, refitted in each."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse, special

from netsift import _core
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.statistics import n_at_least
from netsift._utils.typing import Floats, Integers
from netsift.scheduling._runner import Runner
from netsift.significance._nodewise import Regressions
from netsift.tables._conditions import Conditions
from netsift.tables._table import Table, standardized

_CHANCE_PAIRS_PER_GENE = 3
_SAMPLES_PER_GIVEN_GENE = 3
_MOST_NEIGHBORS = 10
CLEAR_STATISTIC = 3.5
_FAVOURED_PER_CLEAR_EDGE = 2
_INFLUENCE_COPIES = 8
_PAIRS_PER_BLOCK = 20_000
_LARGEST_CORRELATION = 1 - 1e-9
_LARGEST_PAIRING = 0.95


@dataclass(frozen=True)
class CandidatePairs:
    """Arrays have the pairs along their last axis. Samples stand condition after condition."""

    data: Conditions
    source: Integers
    target: Integers
    # From all samples together, and so the same however they are labelled:
    pooled_statistics: Floats  # the edge test's; 0 for a pair that only one condition suggests
    null_spreads: Floats
    pooled_influences: Floats  # on the plain correlation; samples x pairs
    # From each condition by itself, given the same other genes:
    correlations: Floats
    variances: Floats  # of Fisher's z
    influences: Floats  # samples x pairs, of unit length within each condition
    neighbors: sparse.csc_array  # those other genes, of which a pair is given at most `most_given`
    most_given: int

    def correlations_in(
        self, condition: int, source: Integers, target: Integers, n_jobs: int | None
    ) -> Floats:
        """The partial correlations of any pairs."""
        blocks = np.array_split(
            np.array([source, target]), 1 + len(source) // _PAIRS_PER_BLOCK, axis=1
        )
        with execution(n_jobs) as run:
            sample = _core.Sample(self.data.parts[condition], run)
            return np.concatenate(
                [
                    _core.refit_pairs(sample, self.neighbors, i, j, self.most_given, run)[0]
                    for i, j in blocks
                ]
            )

    @property
    def n_possible(self) -> int:
        return self.data.n_genes * (self.data.n_genes - 1) // 2

    @cached_property
    def fisher_z(self) -> Floats:
        return np.arctanh(np.clip(self.correlations, -_LARGEST_CORRELATION, _LARGEST_CORRELATION))

    @cached_property
    def multipliers(self) -> Floats:
        """`effective_tests` for differences: an edge that differs is mostly an edge overall too."""
        n_favoured = _FAVOURED_PER_CLEAR_EDGE * n_clear(self.pooled_statistics, self.data.n_genes)
        return effective_tests(self.pooled_statistics, self.n_possible, n_favoured)

    @cached_property
    def shares(self) -> Floats:
        """Each pair's weight, as a share of the largest."""
        shares: Floats = self.multipliers.min(initial=np.inf) / self.multipliers
        return shares

    @cached_property
    def conditions(self) -> Integers:
        """Of each sample."""
        return np.repeat(np.arange(len(self.data.labels)), self.data.sizes)

    @cached_property
    def pairing(self) -> Floats:
        """The correlation that shared subjects give two conditions' estimates, on average."""
        if not self.data.paired:
            return np.zeros(len(self.source))
        k = len(self.data.labels)
        by_condition = self.influences.reshape(k, self.data.sizes[0], len(self.source))
        mean = ((by_condition.sum(axis=0) ** 2).sum(axis=0) - k) / (k * (k - 1))
        # Lowered by its standard error, so that its noise makes no difference look surer.
        correlation: Floats = mean - (1 - mean**2) / np.sqrt(self.data.sizes[0])
        return np.clip(correlation, np.minimum(mean, 0), _LARGEST_PAIRING)


def candidate_pairs(data: Conditions, runner: Runner) -> CandidatePairs:
    p, sizes, adjustments = data.n_genes, data.sizes, data.tables[0].adjustments
    values = np.asfortranarray(np.vstack(data.parts))
    n_independent = sizes * (1 - adjustments.lost_dof / sizes.sum())
    most_given = int(n_independent.min() // _SAMPLES_PER_GIVEN_GENE)
    pooled = Regressions.fit(Table(values, data.genes, (), False, adjustments), runner)
    with execution(runner.n_jobs) as run:
        classes, spreads, _ = null = pooled.statistics(run).fit_null(
            _core.TestVariance.__members__["auto"], run
        )
        # Forward selection keeps fewer genes than the lasso, and hardly any by chance. One that a
        # condition's own noise had picked would inflate that condition's partial correlation.
        overall = _neighbors(values, n_independent.sum(), run)
        neighbors = sum(map(partial(_neighbors, run=run), data.parts, n_independent), overall)
    threshold = -special.ndtri(min(0.5, _CHANCE_PAIRS_PER_GENE / (p - 1)))
    _, (source, target, statistic) = pooled.scan(null, float(threshold), runner)
    suggested = sparse.triu(neighbors + neighbors.T, 1, "coo")
    ends = np.r_[source, suggested.row].astype(np.int64), np.r_[target, suggested.col]
    keys, first = np.unique(ends[0] * p + ends[1], return_index=True)
    source, target = np.divmod(keys, p)
    require_memory(8.0 * _INFLUENCE_COPIES * len(values) * len(keys), "Comparing this many samples")

    with execution(runner.n_jobs) as run:

        def refit(table: Floats, given: sparse.csc_array, most: int) -> tuple[Floats, ...]:
            sample = _core.Sample(table, run, _core.GramStorage.on_demand)
            return _core.refit_pairs(sample, given, source, target, most, run)

        together = refit(values, overall, 0)[-1]
        apart = [refit(part, neighbors, most_given) for part in data.parts]
    correlations, n_given, tail_ratios, influences = zip(*apart, strict=True)
    # As in the edge test, a ratio is lowered by its own standard error.
    widening = np.maximum(1, tail_ratios / (1 + np.sqrt(8 / sizes))[:, None])
    return CandidatePairs(
        data,
        source,
        target,
        np.r_[statistic, np.zeros(suggested.nnz)][first],
        spreads[classes[source], classes[target]],
        together,
        np.array(correlations),
        widening / np.maximum(1, n_independent[:, None] - 3 - n_given),
        np.vstack([standardized(each) for each in influences]),
        neighbors,
        most_given,
    )


def _neighbors(values: Floats, n_samples: float, run: _core.Execution) -> sparse.csc_array:
    p, most = values.shape[1], min(_MOST_NEIGHBORS, int(n_samples // _SAMPLES_PER_GIVEN_GENE))
    predictor, gene, slope = _core.select_forward(
        _core.Sample(values, run), max(2, int(n_samples)), most, False, p, run
    )
    return sparse.csc_array((np.abs(slope) * len(values), (predictor, gene)), (p, p))


def n_clear(statistics: Floats, n_genes: int) -> int:
    """About how many edges there are. Even where none is clear, each gene may have one."""
    return max(n_genes, int((np.abs(statistics) > CLEAR_STATISTIC).sum()))


def effective_tests(statistics: Floats, n_possible: int, n_favoured: int) -> Floats:
    """What to multiply each pair's p-value by, so that the pairs with large statistics come first.

    The reciprocals are weights that sum to at most 1 over all possible pairs, so the FDR holds
    (Genovese et al. 2006) if the statistics are independent of the null p-values. A quarter
    of the weight is spread evenly. The rest is level over the first `n_favoured` pairs, and then
    falls with the rank. Pairs that are not listed are taken to have normal statistics.
    """
    sizes = np.abs(statistics)
    ranks = np.maximum(n_at_least(sizes, sizes), n_possible * 2 * special.ndtr(-sizes))
    first = np.clip(n_favoured, 1, n_possible)
    total = first * (3 - 2 * np.sqrt(first / n_possible))
    falling = np.minimum(1, first / np.maximum(ranks, 1)) ** 1.5 / total
    multipliers: Floats = 1 / (0.75 * falling + 0.25 / n_possible)
    return multipliers

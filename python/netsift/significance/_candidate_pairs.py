"""The pairs of genes that may have an edge in some condition, refitted in each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.statistics import n_at_least, normal_p_values
from netsift._utils.typing import Floats, Integers
from netsift.scheduling._runner import Runner
from netsift.significance._stages import EdgeTestStages
from netsift.tables._conditions import Conditions

CLEAR_STATISTIC = 3.5
_FAVOURED_PER_CLEAR_EDGE = 2
_INFLUENCE_COPIES = 8
_LARGEST_CORRELATION = 1 - 1e-9
_LARGEST_PAIRING = 0.95  # a cap only makes the tests stricter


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
        """Return the partial correlations of any pairs in one condition."""
        with execution(n_jobs) as run:
            sample = _core.Sample(self.data.parts[condition], run)
            return _core.partial_correlations(
                sample, self.neighbors, source, target, self.most_given, run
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
    def weights(self) -> Floats:
        """Each pair's weight in the multiple testing, relative to the largest."""
        weights: Floats = self.multipliers.min(initial=np.inf) / self.multipliers
        return weights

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


def within_subjects(data: Conditions, influences: Floats) -> tuple[Floats, int]:
    """Take out each subject's mean if the samples are paired, and count those subjects."""
    if not data.paired:
        return influences, 0
    n_subjects = int(data.sizes[0])
    by_condition = influences.reshape(len(data.labels), n_subjects, influences.shape[1])
    return (by_condition - by_condition.mean(axis=0)).reshape(influences.shape), n_subjects


def candidate_pairs(data: Conditions, runner: Runner) -> CandidatePairs:
    values, design = np.asfortranarray(np.vstack(data.parts)), data.design
    stacked = values, data.sizes.tolist(), design.lost_dof
    stages = EdgeTestStages(values, design.n_independent, runner)
    with execution(runner.n_jobs) as run:
        (source, target, statistics), null_spreads, neighbors, most_given = _core.choose_candidates(
            *stacked, stages, run
        )
        n_bytes = 8.0 * _INFLUENCE_COPIES * len(values) * len(source)
        require_memory(n_bytes, "Comparing this many samples")
        refits = _core.refit_conditions(*stacked, neighbors, source, target, most_given, run)
    return CandidatePairs(
        data,
        source.astype(np.int64),
        target.astype(np.int64),
        statistics,
        null_spreads,
        neighbors=neighbors,
        most_given=most_given,
        **refits,
    )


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
    ranks = np.maximum(n_at_least(sizes, sizes), n_possible * normal_p_values(sizes))
    first = np.clip(n_favoured, 1, n_possible)
    total = first * (3 - 2 * np.sqrt(first / n_possible))
    falling = np.minimum(1, first / np.maximum(ranks, 1)) ** 1.5 / total
    multipliers: Floats = 1 / (0.75 * falling + 0.25 / n_possible)
    return multipliers

"""Whether the conditions' networks differ at all, and whether noise would explain that."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from netsift import _core
from netsift._utils.columns import mean_and_deviation, normal_scores, standardized
from netsift._utils.runtime import execution
from netsift._utils.statistics import overall_p_value, permutation_p_value
from netsift._utils.typing import Arrays, Floats, Integers
from netsift.expression._design import Design
from netsift.scheduling._runner import Runner, joined
from netsift.significance._candidate_pairs import within_subjects
from netsift.tables._conditions import Conditions

_PERMUTATIONS_PER_UNIT = 25
_SMALLEST_VARIANCE = 0.05  # normal samples have 1
N_CONTROL_PAIRS = 8000  # the mean chi-square of half of these has a standard error of 2%
_MOST_INFLUENCES = 20_000_000  # of samples on those pairs, which bounds the memory


@dataclass(frozen=True)
class Weakening:
    """How the condition with the weakest correlations compares with that with the strongest."""

    weakest: str
    strongest: str
    share: float  # of the correlations that is lost
    p_value_beyond: float  # for any other difference


class WeightedPairs(NamedTuple):
    source: Integers
    target: Integers
    weights: Floats

    def take(self, positions: Integers) -> "WeightedPairs":
        return WeightedPairs(
            self.source[positions], self.target[positions], self.weights[positions]
        )


@dataclass(frozen=True)
class _Labelled:
    values: Floats
    pairs: WeightedPairs
    variances: Floats  # of Fisher's z, for one sample
    design: Design


class OverallTest:
    """The pairs and their weights come from all samples together, so they favour no labelling.

    Relatives, batches within a condition or a few wide samples make all correlations differ more
    than shuffled ones do, also those of unrelated genes. If the pairs that are no `candidates`
    stand for those, each labelling's measures are divided by that inflation (Devlin and Roeder
    1999).
    """

    def __init__(
        self,
        data: Conditions,
        pairs: WeightedPairs,
        candidates: tuple[Integers, Integers] | None,
        runner: Runner,
        n_permutations: int,
        seed: int,
    ) -> None:
        self._data, self._pairs, self._runner = data, pairs, runner
        self._n_permutations, self._seed = n_permutations, seed
        # An extreme sample has shrunk the others of its own condition, when that was standardised.
        # In the ranks of all conditions together this hardly shows, and samples can change places.
        scores = standardized(normal_scores(np.vstack(data.parts)))
        self._values = scores * np.sqrt(len(scores))
        self._inflations, self.p_value_of_controls = np.ones(n_permutations + 1), 1.0
        count = min(N_CONTROL_PAIRS, _MOST_INFLUENCES // data.n_samples)
        if candidates and len((controls := control_pairs(data.genes, *candidates, count, seed))[0]):
            # A changed edge changes the pairs that correlate, so only the weaker half is used.
            sizes = np.abs(self._correlations(self._values, controls))
            controls = controls.take(np.flatnonzero(sizes <= np.median(sizes)))
            summed = self._permute(self._values, controls)[0]
            self.p_value_of_controls = permutation_p_value(summed)
            self._inflations = inflations(summed)
        self.inflation = float(self._inflations[0])
        # The summed and the largest change, as 2 x data sets: the data, and then each permutation.
        self.measures = self._permute(self._values, self._pairs)
        self.p_value = overall_p_value(self.measures)

    def lowered_genes(self, levels: Conditions, level: float) -> list[str]:
        """Name the genes whose correlations weaken where they are lower, if chance does not do it.

        Low counts are noisier, and low values reach a floor. The direction of a chance change says
        nothing of its size, so the pairs that change in this direction can be tested by themselves.
        """
        (source, target, weights), data = self._pairs, self._data
        correlations = np.array([self._correlations(x, self._pairs) for x in self._parts()])
        strengths = correlations * np.sign(data.sizes @ correlations)
        weak, strong = strengths.argmin(axis=0), strengths.argmax(axis=0)
        means, spreads = np.moveaxis(np.array([mean_and_deviation(x) for x in levels.parts]), 1, 0)
        errors, ends = spreads / np.sqrt(levels.sizes)[:, None], np.array([source, target])
        drops = means[strong, ends] - means[weak, ends]
        chance = np.sqrt(2 * np.log(data.n_genes))  # about the most that any gene has by it
        is_lower = drops > chance * np.hypot(errors[strong, ends], errors[weak, ends])
        suspects = self._pairs.take(np.flatnonzero(is_lower.any(axis=0)))
        if (
            not len(suspects.source)
            or overall_p_value(self._permute(self._values, suspects)) > level
        ):
            return []
        changes = is_lower * weights * np.ptp(strengths, axis=0) ** 2
        by_gene = np.bincount(ends.ravel(), changes.ravel())
        return [data.genes[j] for j in np.argsort(-by_gene, kind="stable") if by_gene[j] > 0]

    def weakening(self, level: float) -> Weakening | None:
        """Find a condition whose correlations are all weaker, as noise would make them.

        The other conditions then get as much noise as makes them that weak, and are tested again.
        """
        data, parts = self._data, self._parts()
        pooled = self._correlations(self._values, self._pairs)
        strengths, variances = np.array([self._strength(x, pooled) for x in parts]).T
        low, high = int(strengths.argmin()), int(strengths.argmax())
        error = np.sqrt(variances[low] + variances[high])
        least = max(strengths[low], 0)
        if strengths[high] - least <= -special.ndtri(level / 2) * error:
            return None
        kept = np.repeat(
            np.divide(least, strengths, np.ones(len(parts)), where=strengths > least), data.sizes
        )
        scaled = np.vstack([x * np.sqrt(len(x)) for x in parts])
        noise = np.random.default_rng(self._seed).standard_normal(scaled.shape)
        levelled = np.sqrt(kept)[:, None] * scaled + np.sqrt(1 - kept)[:, None] * noise
        p_value = overall_p_value(self._permute(levelled, self._pairs))
        share = float(1 - least / strengths[high])
        return Weakening(str(data.labels[low]), str(data.labels[high]), share, p_value)

    def _parts(self) -> list[Floats]:
        ends = np.cumsum(self._data.sizes)[:-1]
        return [standardized(x) for x in np.split(self._values, ends)]

    def _strength(self, z: Floats, pooled: Floats) -> tuple[float, float]:
        """Return a weighted sum of one condition's correlations, and its variance."""
        correlations, influences = self._with_influences(z, self._pairs)
        weights = self._pairs.weights * pooled
        return (correlations * weights).sum(), (influences * weights).sum(axis=1).var() / len(z)

    def _correlations(self, values: Floats, pairs: WeightedPairs) -> Floats:
        with execution(self._runner.n_jobs) as run:
            sample = _core.Sample(values, run, _core.GramStorage.on_demand)
        return _core.pair_correlations(sample, pairs.source, pairs.target)

    def _with_influences(self, values: Floats, pairs: WeightedPairs) -> tuple[Floats, Floats]:
        """Return the pairs' correlations and the samples' influences on them."""
        with execution(self._runner.n_jobs) as run:
            sample = _core.Sample(values, run, _core.GramStorage.on_demand)
            return _core.plain_correlations(sample, pairs.source, pairs.target, run)

    def _permute(self, values: Floats, pairs: WeightedPairs) -> Floats:
        correlations, influences = self._with_influences(values, pairs)
        influences, n_subjects = within_subjects(self._data, influences)
        squares = (influences**2).sum(axis=0) / (len(values) - n_subjects)
        variances = squares / np.maximum(1 - correlations**2, 1e-9) ** 2
        labelled = _Labelled(
            np.asfortranarray(values),
            pairs,
            np.maximum(variances, _SMALLEST_VARIANCE),
            self._data.design,
        )
        units = range(self._n_permutations // _PERMUTATIONS_PER_UNIT + 1)
        work = partial(_measure, seed=self._seed)
        blocks = list(self._runner.run(work, labelled, units, "Permuting"))
        measures = np.array(joined(blocks, "summed", "largest"))[:, : self._n_permutations + 1]
        # In single precision, labellings that only swap two conditions tie despite rounding.
        return (measures / self._inflations).astype(np.float32).astype(float)


def inflations(summed: Floats) -> Floats:
    """Return how far the controls exceed their mean under each labelling, which is at least 1."""
    return np.asarray(np.maximum(summed / max(summed.mean(), 1e-300), 1))


def control_pairs(
    genes: list[str], source: Integers, target: Integers, count: int, seed: int
) -> WeightedPairs:
    """Draw pairs that are no candidates. The draw follows the genes' names, and not their order."""
    p, by_name = len(genes), np.argsort(genes)
    drawn = by_name[np.random.default_rng(seed).integers(p, size=(2, count))]
    first, second = np.sort(drawn[:, drawn[0] != drawn[1]], axis=0)
    keys = np.setdiff1d(first * p + second, source * p + target)
    return WeightedPairs(*np.divmod(keys, p), np.ones(len(keys)))


def _measure(labelled: _Labelled, units: range, run: _core.Execution, *, seed: int) -> Arrays:
    conditions, found = labelled.design.condition_numbers(), []
    pairs = *labelled.pairs, labelled.variances
    for unit in units:
        rng = np.random.default_rng([seed, unit])
        labels = conditions[labelled.design.permutations(rng, _PERMUTATIONS_PER_UNIT)]
        if unit == 0:
            labels[0] = conditions
        found.append(_core.correlation_changes(labelled.values, *pairs, labels, run))
    summed, largest = np.concatenate(found, axis=1)
    return {"summed": summed, "largest": largest}

"""Whether the conditions' networks differ at all, and whether only in their strength."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from netsift import _core
from netsift._utils.columns import normal_scores, standardized
from netsift._utils.statistics import overall_p_value
from netsift._utils.typing import Arrays, Floats, Integers
from netsift.expression._design import Design
from netsift.scheduling._runner import Runner, joined
from netsift.significance._candidate_pairs import CandidatePairs

_PERMUTATIONS_PER_UNIT = 25
_SMALLEST_VARIANCE = 0.05  # normal samples have 1


@dataclass(frozen=True)
class Weakening:
    """How the condition with the weakest correlations compares with that with the strongest."""

    weakest: str
    strongest: str
    share: float  # of the correlations that is lost
    p_value_beyond: float  # for any other difference


@dataclass(frozen=True)
class _Labelled:
    values: Floats
    source: Integers
    target: Integers
    variances: Floats  # of Fisher's z, for one sample
    weights: Floats
    design: Design


class OverallTest:
    """The pairs and their weights come from all samples together, so they favour no labelling."""

    def __init__(
        self, pairs: CandidatePairs, runner: Runner, n_permutations: int, seed: int
    ) -> None:
        self._pairs, self._runner = pairs, runner
        self._n_permutations, self._seed = n_permutations, seed
        likely = np.flatnonzero(pairs.pooled_statistics)
        self._source, self._target = pairs.source[likely], pairs.target[likely]
        self._weights = pairs.weights[likely]
        # An extreme sample has shrunk the others of its own condition, when that was standardised.
        # In the ranks of all conditions together this hardly shows, and samples can change places.
        scores = standardized(normal_scores(np.vstack(pairs.data.parts)))
        self._values = scores * np.sqrt(len(scores))
        # The summed and the largest change, as 2 x data sets: the data, and then each permutation.
        self.measures = self._permute(self._values)
        self.p_value = overall_p_value(self.measures)

    def weakening(self, level: float) -> Weakening | None:
        """Find a condition whose correlations are all weaker, as noise would make them.

        The other conditions then get as much noise as makes them that weak, and are tested again.
        """
        data = self._pairs.data
        parts = [standardized(x) for x in np.split(self._values, np.cumsum(data.sizes)[:-1])]
        pooled = (self._values[:, self._source] * self._values[:, self._target]).mean(axis=0)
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
        p_value = overall_p_value(self._permute(levelled))
        share = float(1 - least / strengths[high])
        return Weakening(str(data.labels[low]), str(data.labels[high]), share, p_value)

    def _strength(self, z: Floats, pooled: Floats) -> tuple[float, float]:
        """Return a weighted sum of one condition's correlations, and its variance."""
        correlations, influences = self._correlations(z * np.sqrt(len(z)))
        weights = self._weights * pooled
        return (correlations * weights).sum(), (influences * weights).sum(axis=1).var() / len(z)

    def _correlations(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the pairs' correlations and the samples' influences, for genes of variance 1."""
        x, y = values[:, self._source], values[:, self._target]
        correlations = (x * y).mean(axis=0)
        return correlations, x * y - correlations * (x * x + y * y) / 2

    def _permute(self, values: Floats) -> Floats:
        correlations, influences = self._correlations(values)
        influences, n_subjects = self._pairs.within_subjects(influences)
        squares = (influences**2).sum(axis=0) / (len(values) - n_subjects)
        variances = squares / np.maximum(1 - correlations**2, 1e-9) ** 2
        labelled = _Labelled(
            np.asfortranarray(values),
            self._source,
            self._target,
            np.maximum(variances, _SMALLEST_VARIANCE),
            self._weights,
            self._pairs.data.design,
        )
        units = range(self._n_permutations // _PERMUTATIONS_PER_UNIT + 1)
        work = partial(_measure, seed=self._seed)
        blocks = list(self._runner.run(work, labelled, units, "Permuting"))
        # In single precision, labellings that only swap two conditions tie despite rounding.
        measures = np.array(joined(blocks, "summed", "largest"), dtype=np.float32)
        return measures[:, : self._n_permutations + 1].astype(float)


def _measure(labelled: _Labelled, units: range, run: _core.Execution, *, seed: int) -> Arrays:
    conditions, found = labelled.design.condition_numbers(), []
    pairs = labelled.source, labelled.target, labelled.weights, labelled.variances
    for unit in units:
        rng = np.random.default_rng([seed, unit])
        labels = conditions[labelled.design.permutations(rng, _PERMUTATIONS_PER_UNIT)]
        if unit == 0:
            labels[0] = conditions
        found.append(_core.correlation_changes(labelled.values, *pairs, labels, run))
    summed, largest = np.concatenate(found, axis=1)
    return {"summed": summed, "largest": largest}

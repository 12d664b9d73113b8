"""Whether the conditions' networks differ at all, and which edges do.

Shuffled labels test only that nothing differs. Once something does, correlations change far from
the edges that did, and those pass such a test too. So an edge is judged by its partial
correlations, refitted in each condition.

That test is specific but weak, and there are many pairs. Plain correlations change more clearly, so
they choose the few pairs to test. The two estimates share their noise, and each p-value is
therefore conditional on its pair having been chosen (Lee, Sun, Sun and Taylor 2016).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import single_threaded_blas
from netsift._utils.statistics import q_values
from netsift._utils.typing import Arrays, Floats, Integers
from netsift.expression._design import Design
from netsift.scheduling._runner import Runner, joined
from netsift.significance._candidate_pairs import CandidatePairs

_CHOSEN_BY_CHANCE = 0.01  # of the likeliest pairs; fewer of the others
_ABSORBED_SAMPLES = 4
_PERMUTATIONS_PER_UNIT = 25
_SMALLEST_VARIANCE = 0.05  # normal samples have 1


def differential_q_values(pairs: CandidatePairs) -> Floats:
    """1 for a pair that was not chosen."""
    sizes, columns = pairs.data.sizes, np.arange(len(pairs.source))
    k, plain = len(sizes), _for_contrasts(pairs.pooled_influences, pairs)
    # Each condition against the rest. A pair is tested on the contrast where it changes most.
    contrasts = (np.eye(k) - sizes / sizes.sum())[: 1 if k == 2 else k]
    conditions = pairs.data.design.condition_numbers()
    by_sample = contrasts[:, conditions] / sizes[conditions]
    by_sample /= np.linalg.norm(by_sample, axis=1, keepdims=True)
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        changes = by_sample @ plain
    best = np.abs(changes).argmax(axis=0)
    change, contrast = changes[best, columns], contrasts[best].T

    variance = (contrast**2 * pairs.variances).sum(axis=0) * (1 - pairs.pairing)
    statistic = np.sign(change) * (contrast * pairs.fisher_z).sum(axis=0) / np.sqrt(variance)
    bar = -special.ndtri(_CHOSEN_BY_CHANCE * pairs.weights / (2 * len(contrasts)))
    chosen = np.flatnonzero(np.abs(change) > bar)
    shared_noise = _shared_noise(pairs, plain[:, chosen], by_sample[best[chosen]].T, chosen)
    # Below this, with the rest of the noise as it is, the pair would not have been chosen.
    floor = statistic[chosen] - (np.abs(change) - bar)[chosen] / np.maximum(shared_noise, 1e-6)
    p_values = np.exp(special.log_ndtr(-statistic[chosen]) - special.log_ndtr(-floor))

    weights, found = np.sqrt(pairs.weights[chosen]), np.ones(len(columns))
    # The weight of the pairs that do not differ, from those with large p-values (Storey 2002).
    null_weight = min(weights.sum(), 2 * (weights[p_values > 0.5].sum() + weights.max(initial=0)))
    found[chosen] = q_values(p_values * null_weight / weights)
    return found


def _within_subjects(influences: Floats, pairs: CandidatePairs) -> tuple[Floats, int]:
    """Less each subject's mean if the samples are paired, and how many subjects that took."""
    if not pairs.data.paired:
        return influences, 0
    n_subjects = int(pairs.data.sizes[0])
    by_condition = influences.reshape(len(pairs.data.labels), n_subjects, influences.shape[1])
    return (by_condition - by_condition.mean(axis=0)).reshape(influences.shape), n_subjects


def _for_contrasts(influences: Floats, pairs: CandidatePairs) -> Floats:
    """Scaled so that a contrast of unit length has unit variance if the labels are shuffled."""
    influences, n_subjects = _within_subjects(influences, pairs)
    scaled: Floats = standardized(influences) * np.sqrt(len(influences) - max(1, n_subjects))
    return scaled


def _shared_noise(
    pairs: CandidatePairs, plain: Floats, weights: Floats, chosen: Integers
) -> Floats:
    """The correlation of the changes in the plain and the partial correlation."""
    sizes = pairs.data.sizes
    parts = np.split(plain, np.cumsum(sizes)[:-1])
    noise = np.vstack([part - part.mean(axis=0) for part in parts])
    refitted = pairs.influences[:, chosen] * np.repeat(np.sqrt(sizes), sizes)[:, None]
    terms = weights * noise, weights * _for_contrasts(refitted, pairs)
    scale = np.sqrt((terms[0] ** 2).sum(axis=0) * (terms[1] ** 2).sum(axis=0))
    estimate = (terms[0] * terms[1]).sum(axis=0) / np.maximum(scale, 1e-300)
    # A refit absorbs part of a small condition's noise, which makes the estimate too low.
    correlations: Floats = estimate + (1 - estimate**2) * _ABSORBED_SAMPLES / sizes.min()
    return correlations


@dataclass(frozen=True)
class _Labelled:
    values: Floats
    source: Integers
    target: Integers
    variances: Floats  # of Fisher's z, for one sample
    weights: Floats
    design: Design


def permuted_measures(
    pairs: CandidatePairs, runner: Runner, n_permutations: int, seed: int
) -> Floats:
    """The summed and the largest change, as 2 x data sets: the data, and then each permutation.

    The pairs and their weights come from all samples together, so they favour no labelling.
    """
    likely, values = np.flatnonzero(pairs.pooled_statistics), np.vstack(pairs.data.parts)
    source, target = pairs.source[likely], pairs.target[likely]
    influences, n_subjects = _within_subjects(pairs.pooled_influences[:, likely], pairs)
    squares = (influences**2).sum(axis=0) / (len(values) - n_subjects)
    unexplained = 1 - (values[:, source] * values[:, target]).mean(axis=0) ** 2
    variances = squares / np.maximum(unexplained, 1e-9) ** 2
    labelled = _Labelled(
        np.asfortranarray(values),
        source,
        target,
        np.maximum(variances, _SMALLEST_VARIANCE),
        pairs.weights[likely],
        pairs.data.design,
    )
    units = range(n_permutations // _PERMUTATIONS_PER_UNIT + 1)
    blocks = list(runner.run(partial(_measure, seed=seed), labelled, units, "Permuting"))
    # In single precision, labellings that only swap two conditions tie despite rounding.
    measures = np.array(joined(blocks, "summed", "largest"), dtype=np.float32)
    return measures[:, : n_permutations + 1].astype(float)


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

"""Which edges differ between the conditions.

Shuffled labels test only that nothing differs. Once something does, correlations change far from
the edges that did, and those pass such a test too. So an edge is judged by its partial
correlations, refitted in each condition.

That test is specific but weak, and there are many pairs. Plain correlations change more clearly, so
they choose the few pairs to test. The two estimates share their noise, and each p-value is
therefore conditional on its pair having been chosen (Lee, Sun, Sun and Taylor 2016).
"""

import numpy as np
from scipy import special

from netsift._utils.columns import standardized
from netsift._utils.runtime import single_threaded_blas
from netsift._utils.typing import Floats, Integers
from netsift.significance._candidate_pairs import CandidatePairs, within_subjects

_CHOSEN_BY_CHANCE = 0.01  # of the likeliest pairs; fewer of the others
_ABSORBED_SAMPLES = 4


def expected_false_differences(pairs: CandidatePairs) -> Floats:
    """For each pair, how many alike ones would look as different. It is infinite if not chosen."""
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

    weights, found = np.sqrt(pairs.weights[chosen]), np.full(len(columns), np.inf)
    # The weight of the pairs that do not differ, from those with large p-values (Storey 2002).
    null_weight = min(weights.sum(), 2 * (weights[p_values > 0.5].sum() + weights.max(initial=0)))
    found[chosen] = p_values * null_weight / weights
    return found


def _for_contrasts(influences: Floats, pairs: CandidatePairs) -> Floats:
    """Scaled so that a contrast of unit length has unit variance if the labels are shuffled."""
    influences, n_subjects = within_subjects(pairs.data, influences)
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

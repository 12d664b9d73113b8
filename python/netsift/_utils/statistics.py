"""Correlations by chance, permutation p-values, and q-values."""

import numpy as np
from scipy import special

from netsift import _core
from netsift._utils.typing import Floats, Integers


def largest_chance_correlation(n_samples: int, n_genes: int) -> float:
    """About the strongest that one gene has with this many unrelated ones."""
    return _core.largest_chance_correlation(n_samples, n_genes)


def chance_correlation(n_samples: float, probability: float, n_conditions: int = 1) -> float:
    """What two unrelated genes exceed in size with this probability.

    With several conditions of `n_samples` each, it is the length of the vector of correlations.
    """
    return float(np.sqrt(special.chdtri(n_conditions, probability) / n_samples))


def benjamini_hochberg(p_values: Floats, n_tests: int | None = None) -> Floats:
    """With `n_tests`, these are only the smallest of that many, and the rest are taken to be 1."""
    return _core.benjamini_hochberg(p_values, n_tests or len(p_values))


def permutation_p_value(statistics: Floats | Integers) -> float:
    """Entry 0 is the observed one, which counts as a permutation too."""
    return float(np.mean(statistics >= statistics[0]))


def overall_p_value(measures: Floats) -> float:
    """From two measures of the data and of each permutation, as 2 x data sets.

    Each data set is scored by the better of its two ranks, and then by the other.
    """
    n_as_extreme = [n_at_least(m, m) for m in measures]
    better, worse = np.sort(n_as_extreme, axis=0)
    return permutation_p_value(-(better * (measures.shape[1] + 1) + worse))


def n_at_least(scores: Floats | Integers, cuts: Floats | Integers) -> Integers:
    return len(scores) - np.searchsorted(np.sort(scores), cuts)


def permutation_q_values(
    observed: Floats | Integers, n_permuted: Integers, n_permutations: int
) -> Floats:
    """For each observed score, the lowest FDR of a cut-off that keeps it.

    `n_permuted` counts, for each, the scores at least as high in all permutations together.
    The false edges above a cut-off are estimated by their mean number in the permutations. One more
    permutation with one such edge is added, so that the estimate is never zero.
    """
    rates = (1 + n_permuted) / (n_permutations + 1) / n_at_least(observed, observed)
    order = np.argsort(observed)
    q_values = np.empty(len(observed))
    q_values[order] = np.minimum(1, np.minimum.accumulate(rates[order]))
    return q_values

"""The size of chance, and the steps from a statistic to a q-value that all tests share."""

import numpy as np
from scipy import special

from netsift import _core
from netsift._utils.columns import ranks
from netsift._utils.typing import Flags, Floats, Integers, Singles


def largest_chance_correlation(n_samples: int, n_genes: int) -> float:
    """Return about the strongest correlation that one gene has with this many unrelated ones."""
    return _core.largest_chance_correlation(n_samples, n_genes)


def chance_correlation(n_samples: float, probability: float, n_conditions: int = 1) -> float:
    """Return the correlation that two unrelated genes exceed in size with this probability.

    With several conditions of `n_samples` each, it is the length of the vector of correlations.
    """
    return float(np.sqrt(special.chdtri(n_conditions, probability) / n_samples))


def effective_genes(centred: Floats) -> float:
    """Return how many independent genes would give a mean of squares as much variance."""
    n, p = centred.shape
    unit = centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-12)
    gram = unit @ unit.T if n < p else unit.T @ unit
    summed_squares = (gram**2).sum() - p * (p - 1) / n  # less those of chance
    return float(p**2 / max(summed_squares, p)) if p else 1.0


def normal_p_values(statistics: Floats) -> Floats:
    """Return the two-sided p-values of standard normal statistics."""
    p_values: Floats = 2 * special.ndtr(-np.abs(statistics))
    return p_values


def regression_p_values(basis: Floats, responses: Floats, dof: int) -> Floats:
    """Test each column's regression on an orthonormal `basis`, which leaves `dof`.

    The F test takes all samples to spread alike, and fails where a small group spreads more. So the
    p-value is at least that of its form for unequal variances (Brunner, Dette and Munk 1997).
    """
    (n, k), slopes = basis.shape, basis.T @ responses
    explained, squares = (slopes**2).sum(axis=0), (responses - basis @ slopes) ** 2
    tiny, leverages = np.finfo(float).tiny ** 0.25, (basis**2).sum(axis=1)
    equal = special.fdtrc(k, dof, explained / k / np.maximum(squares.sum(axis=0) / dof, tiny))
    # A residual is smaller than its error. As in the jackknife (MacKinnon and White 1985) its
    # leverage counts twice, but that in the covariates only once, since they are many.
    own = 1 - leverages - 1 / n
    kept = np.maximum(own, 1 / n) * np.maximum(own - (n - 1 - k - dof) / n, 1 / n)
    variances = squares / kept[:, None]
    covariances = np.einsum("ia,ib,ij->jab", basis, basis, variances, optimize=True)
    expected = np.maximum(np.trace(covariances, axis1=1, axis2=2), tiny)
    used = np.clip(expected**2 / np.maximum((covariances**2).sum(axis=(1, 2)), tiny**2), 1, k)
    # At worst all the variance comes from the samples of most leverage, such as a small group. It
    # comes from more if the residuals show that, as beside a group of one.
    fewest = k / max(leverages.max(), tiny)
    shown = expected**2 / np.maximum(leverages**2 @ variances**2, tiny**2)
    left = np.clip(np.maximum(fewest, shown) * dof / n, 1, dof)
    p_values: Floats = np.maximum(equal, special.fdtrc(used, left, explained / expected))
    return p_values


def permutation_p_values(observed: Floats, null: Floats) -> Floats:
    """Return each statistic's p-value against one sample of the null, which it joins itself."""
    return (n_at_least(null, observed) + 1) / (len(null) + 1)


def permutation_p_value(statistics: Floats | Integers) -> float:
    """Return the p-value of entry 0, the observed statistic, which counts as a permutation too."""
    return float(np.mean(statistics >= statistics[0]))


def overall_p_value(measures: Floats) -> float:
    """Combine two measures of the data and of each permutation, given as 2 x data sets.

    Each data set is scored by the better of its two ranks, and then by the other.
    """
    n_as_extreme = [n_at_least(m, m) for m in measures]
    better, worse = np.sort(n_as_extreme, axis=0)
    return permutation_p_value(-(better * (measures.shape[1] + 1) + worse))


def areas_under_roc(scores: Floats | Singles, is_member: Flags) -> Floats:
    """For each column, return how often a member scores above another row; NaN without either."""
    sizes = is_member.sum(axis=0)
    above = (ranks(scores.astype(float)) * is_member).sum(axis=0) - sizes * (sizes + 1) / 2
    pairs = sizes * (len(scores) - sizes)
    return np.asarray(above / np.where(pairs > 0, pairs, np.nan))


def n_at_least(scores: Floats | Integers, cuts: Floats | Integers) -> Integers:
    return len(scores) - np.searchsorted(np.sort(scores), cuts)


def q_values(expected_false: Floats, counts: Integers | None = None) -> Floats:
    """Return, for each candidate, the lowest FDR of a cut-off that keeps it.

    `expected_false` is how many null candidates would be at least as extreme as it is. With
    `counts`, each entry stands for that many candidates.
    """
    return _core.q_values(expected_false, () if counts is None else counts)


def benjamini_hochberg(p_values: Floats, n_tests: int | None = None) -> Floats:
    """Return q-values. With `n_tests`, these are the smallest of that many, and the rest are 1."""
    return _core.benjamini_hochberg(p_values, n_tests or len(p_values))


def hold_without_one(p_values: Floats, fdr: float) -> Flags:
    """Flag the findings that stay, given each one's p-value without its extreme sample, or 0."""
    return np.array(_core.hold_without_one(p_values, fdr), dtype=bool)

"""Centring, scaling and ranking the columns of a samples x genes array."""

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.typing import Flags, Floats, Integers


def standardized(values: Floats) -> Floats:
    """Centre each column and scale it to unit length. A constant column becomes zero.

    `values` may also be a stack of tables.
    """
    constant, size = (x[..., None, :] for x in _constancy_and_size(values))
    scaled: Floats = values / np.where(constant, np.inf, size)
    scaled -= scaled.mean(axis=-2, keepdims=True)
    squares = np.einsum("...ij,...ij->...j", scaled, scaled)[..., None, :]
    scaled /= np.where(constant, 1, np.sqrt(squares))
    return scaled


def is_constant(values: Floats) -> Flags:
    """Flag the columns whose values differ by rounding at most, by the same rule as the core's."""
    return _constancy_and_size(values)[0]


def _constancy_and_size(values: Floats) -> tuple[Flags, Floats]:
    high, low = values.max(axis=-2), values.min(axis=-2)
    size = np.maximum(np.abs(high), np.abs(low))
    limits = np.finfo(float)
    return (size < limits.tiny) | (high / 2 - low / 2 <= 2 * limits.eps * size), size


def mean_and_deviation(values: Floats) -> tuple[Floats, Floats]:
    """Return each column's mean and standard deviation, which is exactly 0 for a constant one."""
    size = np.maximum(np.abs(values).max(axis=0), np.finfo(float).tiny)
    scaled = values / size  # keeps squares finite
    deviation = np.where(is_constant(values), 0, scaled.std(axis=0, ddof=1) * size)
    return scaled.mean(axis=0) * size, deviation


def ranks(values: Floats) -> Floats:
    """Rank each column from 1. Ties share their mean rank, and gaps stay."""
    return pd.DataFrame(values).rank().to_numpy()


def normal_scores(values: Floats) -> Floats:
    """Replace each value by the normal quantile of its rank in its column."""
    return np.asarray(special.ndtri(ranks(values) / (np.isfinite(values).sum(axis=0) + 1)))


def winsorized(values: Floats) -> Floats:
    """Pull each column's two extremes in to the next values, so that no one sample stands out."""
    ends = np.partition(values, [1, -2], axis=0)
    return np.clip(values, ends[1], ends[-2]) if len(values) > 3 else values


def orthonormal_basis(columns: Floats) -> Floats:
    """Span columns of at most unit length, but not what rounding has left of one."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    basis: Floats = vectors[:, sizes > 1e-8]
    return basis


def standardized_residuals(values: Floats, basis: Floats) -> Floats:
    """Standardise what orthonormal columns leave of each column. It is zero if that is rounding."""
    z = standardized(values)
    left = z - basis @ (basis.T @ z)
    return np.asfortranarray(standardized(left * ((left**2).sum(axis=0) > 1e-12)))


def shortened(z: Floats) -> Floats:
    """Scale each row down to the squared length that about one normal sample in all would reach.

    That keeps the correlations, and stops a few wide samples from moving all of them at once.
    """
    (n, p), squares = z.shape, (z * z).sum(axis=1)
    limit = np.median(squares) * special.chdtri(p, 1 / n) / special.chdtri(p, 0.5)
    is_long = (squares > limit) & (limit > 0)
    scaled: Floats = z * np.sqrt(np.divide(limit, squares, np.ones(n), where=is_long))[:, None]
    return scaled


def within_groups(values: Floats, sizes: Integers) -> Floats:
    """Give each column mean 0 and variance 1 in each run of rows."""
    parts = np.split(values, np.cumsum(sizes)[:-1])
    return np.vstack([standardized(part) * np.sqrt(len(part)) for part in parts])


def levelled(values: Floats, sizes: Integers) -> Floats:
    """Standardise within each run of rows, so that no wide sample shrinks the rest of its run."""
    return within_groups(shortened(within_groups(values, sizes)), sizes)


def exchangeable(parts: list[Floats]) -> list[Floats]:
    """Return the conditions as normal scores over all samples, which can change places.

    What is left of an extreme sample's mark on its own condition hardly shows in those.
    """
    sizes = np.array(list(map(len, parts)))
    scores = normal_scores(levelled(np.vstack(parts), sizes))
    return list(map(np.asfortranarray, np.split(scores, np.cumsum(sizes)[:-1])))

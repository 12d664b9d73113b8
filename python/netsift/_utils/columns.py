"""Centring and scaling the columns of a samples x genes array."""

import numpy as np

from netsift._utils.typing import Flags, Floats


def standardized(values: Floats) -> Floats:
    """Centre each column and scale it to unit length. A constant column becomes zero.

    `values` may also be a stack of tables.
    """
    constant = is_constant(values)[..., None, :]
    scaled = values / np.where(constant, np.inf, np.abs(values).max(axis=-2, keepdims=True))
    scaled -= scaled.mean(axis=-2, keepdims=True)
    scaled /= np.where(constant, 1, np.linalg.norm(scaled, axis=-2, keepdims=True))
    return scaled


def is_constant(values: Floats) -> Flags:
    """Flag the columns whose values differ by rounding at most, by the same rule as the core's."""
    high, low = values.max(axis=-2), values.min(axis=-2)
    size = np.maximum(np.abs(high), np.abs(low))
    limits = np.finfo(float)
    constant: Flags = (size < limits.tiny) | (high / 2 - low / 2 <= 2 * limits.eps * size)
    return constant


def mean_and_deviation(values: Floats) -> tuple[Floats, Floats]:
    """Return each column's mean and standard deviation, which is exactly 0 for a constant one."""
    size = np.maximum(np.abs(values).max(axis=0), np.finfo(float).tiny)
    scaled = values / size  # keeps squares finite
    deviation = np.where(is_constant(values), 0, scaled.std(axis=0, ddof=1) * size)
    return scaled.mean(axis=0) * size, deviation

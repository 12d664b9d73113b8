"""From p-values to q-values."""

import numpy as np

from netsift._typing import Floats


def benjamini_hochberg(p_values: Floats, n_tests: int | None = None) -> Floats:
    """With `n_tests`, these are only the smallest of that many, and the rest are taken to be 1."""
    order = np.argsort(p_values)[::-1]
    rates = p_values[order] * (n_tests or len(order)) / np.arange(len(order), 0, -1)
    q_values = np.empty(len(order))
    q_values[order] = np.minimum(1, np.minimum.accumulate(rates))
    return q_values

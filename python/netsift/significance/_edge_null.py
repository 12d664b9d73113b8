"""How well the edge test's statistics follow their null law, read off a histogram of their size."""

import numpy as np
from scipy import linalg, special

from netsift import _core
from netsift._utils.typing import Floats, Integers
from netsift.tables._table import Table

TOLERATED_EXCESS = 0.01
_BULK_SHARES = np.arange(3, 10) / 10
_PLAIN_EDGE = 4.0
_BINS_PER_UNIT = _core.EdgeStatistics.BINS_PER_UNIT


def two_sided(statistic: Floats) -> Floats:
    p_value: Floats = 2 * special.ndtr(-np.abs(statistic))
    return p_value


def bulk_excess(histogram: Integers, scale: float = 1.0) -> float:
    """The mean relative surplus of statistics in the normal law's outer 30%, 40%, ..., 90%."""
    ends, shares = _tails(histogram)
    observed = np.interp(-scale * special.ndtri(_BULK_SHARES / 2), ends, shares)
    return float(np.mean(observed / _BULK_SHARES) - 1) if histogram.any() else 0.0


def bulk_inflation(histogram: Integers) -> float:
    """The least widening of the normal law that fits the bulk, leaving plain edges aside."""
    for scale in np.arange(200, 2000) / 200:
        bulk = histogram[: int(_PLAIN_EDGE * scale * _BINS_PER_UNIT)]
        if bulk_excess(bulk, scale) <= TOLERATED_EXCESS:
            break
    return float(scale)


def lowest_significant(histogram: Integers, fdr: float, inflation: float) -> float:
    """No statistic below this passes Benjamini-Hochberg, so those need not be kept."""
    ends, shares = _tails(histogram)
    best_case = two_sided(np.r_[ends[1:], np.inf] / inflation)
    return float(ends[np.argmax(best_case <= fdr * shares)])


def has_heavy_tails(table: Table) -> bool:
    """Whether the genes' mean excess kurtosis is clearly above zero."""
    squares = _centred(table) ** 2
    if squares.size == 0:
        return False
    kurtosis = np.mean(squares * squares, axis=0) / squares.mean(axis=0) ** 2
    under_normality = 3 * (table.n_samples - 1) / (table.n_samples + 1)
    return bool(kurtosis.mean() - under_normality > 0.05 + 2 * np.sqrt(24 / squares.size))


def least_squares_inflation(table: Table) -> float:
    """The null spread without a penalty, from the lost degrees of freedom and Mardia's kurtosis."""
    basis = linalg.orth(_centred(table))
    n, rank = basis.shape
    leverage = (basis**2).sum(axis=1)
    kurtosis = n * (leverage**2).sum() * (n + 1) / (rank * (rank + 2) * (n - 1))
    return float(np.sqrt(max(1, kurtosis) * n / (n - rank)))


def _centred(table: Table) -> Floats:
    return table.standardized()[:, ~table.constant_genes()]


def _tails(histogram: Integers) -> tuple[Floats, Floats]:
    """Each bin's lower end, and the share of the statistics at or beyond it."""
    ends = np.arange(len(histogram)) / _BINS_PER_UNIT
    return ends, np.cumsum(histogram[::-1])[::-1] / max(1, histogram.sum())

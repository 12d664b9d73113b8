"""From a histogram of selection counts to a false discovery rate for every cut-off."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netsift._utils.checks import check_fdr
from netsift._utils.errors import InputError
from netsift._utils.statistics import q_values
from netsift._utils.typing import Floats, Integers
from netsift.selection._beta_binomial import PoweredBetaBinomial
from netsift.selection._u_shape import find_shape

# With fewer edges in the fitting range, the null's tail is a guess, and a search over penalties
# would seek out the guess that promises most.
_FEWEST_EDGES_IN_RANGE = 50
_FEWEST_BINS_IN_RANGE = 4  # three parameters and a scale
_N_STRETCHES = 4


@dataclass(frozen=True, eq=False)
class NullFit:
    """BINCO's model of one histogram. Arrays are indexed by the times that an edge was selected.

    Attributes
    ----------
    histogram : array of shape (n_resamples + 1,)
    fault : str or None
        Why the histogram gives no error rate, or None where it does.
    valley : float or None
        The frequency at which the smoothed histogram is lowest.
    fit_range : (float, float) or None
        The frequencies on which the null was fitted.
    parameters : (float, float, float) or None
        ``a``, ``b`` and the power of the powered beta-binomial distribution.
    null_counts : array of shape (n_resamples + 1,) or None
        The expected number of null edges. It has meaning from the start of `fit_range` upwards.
    q_values : array of shape (n_resamples + 1,)
        The lowest estimated FDR of a cut-off that keeps such an edge. It is 1 below `fit_range`,
        and everywhere if there is a fault.

    Examples
    --------
    >>> netsift.fit_null([100, 0, 0]).fault
    'there are too few resamples to give the histogram a shape'
    """

    histogram: Integers
    fault: str | None
    valley: float | None
    fit_range: tuple[float, float] | None
    parameters: tuple[float, float, float] | None
    null_counts: Floats | None
    q_values: Floats

    def threshold(self, fdr: float = 0.05) -> float | None:
        """The lowest frequency whose q-value is at most `fdr`, or None if none is."""
        allowed = np.flatnonzero(self.q_values <= check_fdr(fdr))
        return float(allowed[0] / (len(self.histogram) - 1)) if allowed.size else None

    def n_selected(self, fdr: float = 0.05) -> int:
        """The number of edges at or above `threshold`."""
        return int(self.histogram[self.q_values <= check_fdr(fdr)].sum())

    def estimated_fdr(self, fdr: float = 0.05) -> float:
        """Among the edges at or above `threshold`; 0 if there are none."""
        return float(self.q_values[self.q_values <= check_fdr(fdr)].max(initial=0))


def fit_null(histogram: ArrayLike) -> NullFit:
    """Test a histogram for BINCO's U shape, and fit its null distribution (Li et al. 2013).

    Parameters
    ----------
    histogram : array of shape (n_resamples + 1,)
        Entry k is the number of edges that were selected in exactly k resamples. Entry 0 has no
        effect on the error rates, and may be left at 0.

    Examples
    --------
    >>> made = netsift.simulate_network(n_genes=200)
    >>> histogram = netsift.Bootstrap(netsift.Space(0.4)).fit(made.data).histogram_
    >>> netsift.fit_null(histogram).n_selected(fdr=0.05) > 150
    True
    """
    counts = _check_histogram(histogram)
    n_resamples = len(counts) - 1
    shape = find_shape(counts)
    valley = None if shape.valley is None else shape.valley / n_resamples

    def refused(fault: str | None) -> NullFit:
        return NullFit(counts, fault, valley, None, None, None, np.ones(len(counts)))

    if shape.fault is not None or shape.valley is None:
        return refused(shape.fault)
    window = slice(shape.first, shape.valley + 1)
    if len(counts[window]) < _FEWEST_BINS_IN_RANGE or counts[window].sum() < _FEWEST_EDGES_IN_RANGE:
        return refused("too few edges have a middling frequency")
    null = PoweredBetaBinomial(counts, shape.first, shape.valley)
    if not _describes(null.expected[window], counts[window]):
        return refused("the null distribution does not fit the histogram")

    expected_false = np.cumsum(null.expected[::-1])[::-1]
    expected_false[: shape.first] = np.inf
    return NullFit(
        counts,
        None,
        valley,
        (shape.first / n_resamples, shape.valley / n_resamples),
        (null.a, null.b, null.power),
        null.expected,
        q_values(expected_false, counts),
    )


def _describes(expected: Floats, observed: Integers) -> bool:
    """False if a stretch of the range is off by a factor of two, and by more than chance."""
    starts = np.arange(_N_STRETCHES) * len(observed) // _N_STRETCHES
    fitted, seen = np.add.reduceat(expected, starts), np.add.reduceat(observed, starts)
    beyond_chance = np.abs(np.sqrt(fitted) - np.sqrt(seen)) > 1.5  # three standard errors
    far = (fitted > 2 * seen) | (seen > 2 * fitted)
    far[-1] = fitted[-1] > 2 * seen[-1]  # near the valley, a surplus is the true edges
    return bool(np.isfinite(fitted).all() and not (beyond_chance & far).any())


def _check_histogram(histogram: ArrayLike) -> Integers:
    values = np.asarray(histogram)
    if not (
        values.ndim == 1
        and len(values) >= 2
        and values.dtype.kind in "iuf"
        and np.isfinite(values).all()
        and (values >= 0).all()
        and (values == np.round(values)).all()
    ):
        raise InputError(
            "histogram must list how many edges were selected 0, 1, ..., n_resamples times: two "
            "or more whole numbers, none negative."
        )
    return values.astype(np.int64)

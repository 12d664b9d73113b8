"""BINCO's test that true and null edges pile up at opposite ends of the frequency histogram."""

from dataclasses import dataclass

import numpy as np

from netsift._utils.typing import Floats, Integers

# Below this frequency lie the countless edges that hardly ever get selected, which say nothing
# about the null edges that compete with true ones.
LOWEST_FREQUENCY = 0.2
HIGHEST_VALLEY = 0.8
_FEWEST_BINS = 5


@dataclass(frozen=True)
class Shape:
    """The null is fitted on the counts `first` to `valley`. `fault` is None for a U."""

    first: int
    valley: int | None
    fault: str | None


def find_shape(histogram: Integers) -> Shape:
    """Entry k of the histogram is the number of edges selected k times."""
    n_resamples = len(histogram) - 1
    first = max(1, int(np.ceil(LOWEST_FREQUENCY * n_resamples - 1e-9)))
    # Edges that are always selected form a spike, which is no part of a smooth curve.
    counts = np.arange(first, int(0.99 * n_resamples + 1e-9) + 1)
    if len(counts) < _FEWEST_BINS:
        return Shape(first, None, "there are too few resamples to give the histogram a shape")
    if np.count_nonzero(histogram[counts]) < _FEWEST_BINS:
        return Shape(first, None, "too few edges have a middling frequency")

    curve = _smoothed(histogram[counts], (counts + 0.5) / (n_resamples + 1))
    valley = int(counts[np.argmin(curve)])
    if valley > HIGHEST_VALLEY * n_resamples + 1e-9:
        return Shape(first, valley, f"the histogram's valley lies above {HIGHEST_VALLEY}")
    first = max(first, int(np.argmax(histogram[:valley])) + 1)  # start past the nulls' peak
    if not _rises(histogram[first : valley + 1][::-1]):
        return Shape(first, valley, "the histogram does not fall towards its valley")
    if not _rises(histogram[valley:]):
        return Shape(first, valley, "the histogram does not rise after its valley")
    return Shape(first, valley, None)


def _rises(heights: Integers) -> bool:
    half = len(heights) // 2
    return half > 0 and bool(heights[-half:].sum() > heights[:half].sum())


def _smoothed(heights: Integers, frequency: Floats) -> Floats:
    """The log of the Poisson fit of ``c f^a (1 - f)^b``, which has one turn at most.

    The paper's smoothing spline has one too, but its valley moves with the tall bars on the left.
    """
    design = np.column_stack([np.ones(len(frequency)), np.log(frequency), np.log1p(-frequency)])
    curve: Floats = np.log(heights + 0.5)
    for _ in range(50):
        root = np.exp(curve / 2)
        working = curve * root + heights / root - root
        fitted: Floats = design @ np.linalg.lstsq(design * root[:, None], working, rcond=None)[0]
        if np.abs(fitted - curve).max() < 1e-8:
            break
        curve = np.clip(fitted, -50, 50)
    return fitted

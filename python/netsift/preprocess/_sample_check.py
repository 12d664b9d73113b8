"""Finds the samples that nearly repeat others, and those that lie far from all."""

import numpy as np

from netsift._utils.typing import Flags, Floats, Integers
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES

_LARGEST_GROUP = 8  # a larger cluster is a kind of sample, which is for the hidden factors
# Each is a limit on a group's squared distances, as a share of those to any other sample, and the
# share of samples that must then be in groups. A lone pair must be very close, since two patients
# can be alike. Most samples fall into groups only by replication, however noisy that is.
_AMONG_REPLICATES = 0.85
_AMONG_SOME = 0.6
_OF_A_LONE_PAIR = 0.25
_LIMITS = ((_AMONG_REPLICATES, 0.5), (_AMONG_SOME, 0.1), (_OF_A_LONE_PAIR, 0.0))
_CHANCE = 0.02
MOST_SAMPLES_TO_COMPARE = 5000  # the time grows with their square
_ROWS_PER_BLOCK = 512

# These two decide only which samples are named. The first is the rule of Iglewicz and Hoaglin.
_OUTLIER_DEVIATIONS = 3.5
_OUTLIER_RATIO = 2.0


def near_duplicate_groups(z: Floats, fewest_left: int = FEWEST_INDEPENDENT_SAMPLES) -> Integers:
    """For each row of a standardised table, the first row of its group."""
    n, p = z.shape
    largest = min(_LARGEST_GROUP, n // fewest_left)
    if largest < 2 or n > MOST_SAMPLES_TO_COMPARE:
        return np.arange(n)
    nearest, squares = nearest_rows(z, largest + 1)
    for ratio, share in _LIMITS:
        # With few genes, samples come close by chance. Correlated genes count for half.
        by_chance = (_CHANCE * max(share, 1 / n)) ** (4 / p)
        groups = _isolated(nearest, squares, min(ratio, by_chance))
        if (np.bincount(groups)[groups] > 1).mean() > share:
            break
    return groups


def nearest_rows(z: Floats, count: int) -> tuple[Integers, Floats]:
    """Each row's nearest rows, itself first, and their squared distances."""
    lengths = (z * z).sum(axis=1)
    nearest, squares = [], []
    for rows in np.array_split(np.arange(len(z)), -(-len(z) // _ROWS_PER_BLOCK)):
        block = lengths[rows, None] + lengths - 2 * z[rows] @ z.T
        block = np.maximum(block, 1e-12 * lengths.mean())  # exact copies tie, despite rounding
        block[np.arange(len(rows)), rows] = 0
        some = np.argpartition(block, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(block, some, axis=1), axis=1)
        nearest.append(np.take_along_axis(some, order, axis=1))
        squares.append(np.take_along_axis(block, nearest[-1], axis=1))
    return np.vstack(nearest), np.vstack(squares)


def _isolated(nearest: Integers, squares: Floats, ratio: float) -> Integers:
    """The largest groups whose every member is that much nearer to the others than to the rest."""
    groups = np.arange(len(nearest))
    for size in range(2, nearest.shape[1]):
        members = np.sort(nearest[:, :size], axis=1)
        has_gap = squares[:, size - 1] < ratio * squares[:, size]
        agree = (members[members] == members[:, None]).all(axis=(1, 2))
        groups = np.where(agree & has_gap[members].all(axis=1), members[:, 0], groups)
    return groups


def outlying(z: Floats) -> Flags:
    """The rows whose squared length is both far above the usual spread and twice the median."""
    logs = np.log(np.maximum((z * z).sum(axis=1), 1e-300))
    above = logs - np.median(logs)
    spread = 1.4826 * np.median(np.abs(above))
    is_far: Flags = above > max(_OUTLIER_DEVIATIONS * spread, np.log(_OUTLIER_RATIO))
    return is_far

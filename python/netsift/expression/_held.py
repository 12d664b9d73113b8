"""Which cells of a large table are held in memory, and the blocks in which all are passed over."""

from collections.abc import Iterator

import numpy as np

from netsift import _core
from netsift._utils.typing import Integers, Singles
from netsift.expression._values import Values
from netsift.scheduling._passes import read_ahead

# These show what needs the cells themselves: types, down to a few cells in a thousand, and the
# spread of the cells' influences, to a few percent.
MOST_HELD = 20_000
FEW_CELLS = 5000  # are enough for a picture, or to tell which genes vary most
_FEWEST_OF_A_GROUP = 10
_ENTRIES_PER_BLOCK = 8_000_000  # in single precision, the most that malloc reuses
# Enough cells to outweigh the work on each gene's model, and few enough to read at once.
_FEWEST_PER_BLOCK, _MOST_PER_BLOCK = 2000, 4000


def held_samples(
    n_samples: int, most: int | None = None, groups: Integers | None = None
) -> Integers:
    """Return so many rows at random, in rising order, and at least some of each group.

    They are the same in every run, and those of a smaller sample are among them.
    """
    most = MOST_HELD if most is None else min(most, MOST_HELD)
    if n_samples <= most:
        return np.arange(n_samples)
    keys = np.random.default_rng(0).random(n_samples)
    is_held = keys < np.partition(keys, most)[most]
    if groups is not None:
        counts = np.bincount(groups, is_held)
        rows = np.flatnonzero(counts[groups] < _FEWEST_OF_A_GROUP)
        rows = rows[np.lexsort((keys[rows], groups[rows]))]
        places = np.arange(len(rows)) - np.searchsorted(groups[rows], groups[rows])
        is_held[rows[places < _FEWEST_OF_A_GROUP]] = True
    return np.flatnonzero(is_held)


def held_in_each(sizes: Integers, most: int, groups: Integers | None = None) -> Integers:
    """The same for each of some runs of rows, such as the conditions."""
    ends, rows = np.cumsum(sizes), []
    for first, last in zip(ends - sizes, ends, strict=True):
        own = None if groups is None else groups[first:last]
        rows.append(first + held_samples(last - first, most, own))
    return np.concatenate(rows)


def held_values(values: Values) -> Values:
    if values.shape[0] <= MOST_HELD:
        return values
    values.is_finite()  # whose pass brings these cells along
    return values.take(samples=held_samples(values.shape[0]))


def in_blocks(
    values: Values, cells: range, run: _core.Execution, *keys: Integers
) -> Iterator[tuple[Integers, Singles]]:
    """Yield some rows at a time, sorted by the keys, with their values."""
    size = max(_FEWEST_PER_BLOCK, min(_ENTRIES_PER_BLOCK // values.shape[1], _MOST_PER_BLOCK))
    blocks = np.array_split(np.arange(cells.start, cells.stop), -(-len(cells) // size))
    return read_ahead(values.singles, (sorted_by(rows, *keys) for rows in blocks), run)


def sorted_by(rows: Integers, *keys: Integers) -> Integers:
    return rows[np.lexsort([key[rows] for key in keys[::-1]])] if keys else rows

"""Where the rows of a large sparse matrix come from, and how any of them are read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from netsift._utils.typing import Integers

_ENTRIES_PER_PIECE = 1 << 22
_ENTRIES_PER_SEEK = 1 << 18  # a shorter gap is quicker to read through than to skip


class Piece(NamedTuple):
    """Consecutive rows, as the arrays of a CSR matrix."""

    data: np.ndarray
    indices: np.ndarray
    indptr: np.ndarray

    def as_array(self, n_columns: int) -> sparse.csr_array:
        starts = self.indptr.astype(self.indices.dtype)  # or the indices would be widened
        return sparse.csr_array((self.data, self.indices, starts), (len(starts) - 1, n_columns))


class RowSource(Protocol):
    """It can be pickled."""

    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def n_entries(self) -> int: ...
    @property
    def is_on_disk(self) -> bool: ...
    def read(self, first: int, last: int) -> Piece: ...


@dataclass(frozen=True, eq=False)
class RowsInMemory:
    matrix: sparse.csr_array
    is_on_disk = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.matrix.shape[0], self.matrix.shape[1]

    @property
    def n_entries(self) -> int:
        return int(self.matrix.nnz)

    def read(self, first: int, last: int) -> Piece:
        starts = self.matrix.indptr[first : last + 1]
        own = slice(starts[0], starts[-1])
        return Piece(self.matrix.data[own], self.matrix.indices[own], starts - starts[0])


@dataclass(frozen=True, eq=False)
class RowsWithStep:
    """Another source's rows, after a step that takes each by itself."""

    source: RowSource
    step: Callable[[sparse.csr_array], sparse.csr_array]

    @property
    def shape(self) -> tuple[int, int]:
        return self.source.shape

    @property
    def n_entries(self) -> int:
        return self.source.n_entries

    @property
    def is_on_disk(self) -> bool:
        return self.source.is_on_disk

    def read(self, first: int, last: int) -> Piece:
        return _piece_of(self.step(self.source.read(first, last).as_array(self.shape[1])))


def spans(source: RowSource, rows: Integers, n_joined: int = 1) -> list[Integers]:
    """Cut rising rows into runs that are each worth reading as one piece."""
    per_row, found = max(1.0, source.n_entries / source.shape[0]), []
    gaps = np.flatnonzero((np.diff(rows) - 1) * per_row > _ENTRIES_PER_SEEK) + 1
    for run in np.split(rows, gaps) if len(rows) else ():
        numbers = (run - run[0]) // int(1 + n_joined * _ENTRIES_PER_PIECE / per_row)
        found += np.split(run, np.flatnonzero(np.diff(numbers)) + 1)
    return found


def read_span(source: RowSource, rows: Integers, *_: object) -> Piece:
    return source.read(int(rows[0]), int(rows[-1]) + 1)


def pieces(
    source: RowSource, rows: Integers, n_joined: int = 1
) -> Iterator[tuple[Piece, Integers]]:
    """Yield pieces that hold these rising rows, each with the positions of those within it."""
    return ((read_span(source, own), own - own[0]) for own in spans(source, rows, n_joined))


def rows_at(source: RowSource, rows: Integers) -> tuple[Piece, Integers]:
    """Return one piece with these rows, which may be in any order, and their positions in it."""
    distinct, places = np.unique(rows, return_inverse=True)
    found = pieces(source, distinct, 4)  # larger than usual, since joining them takes a copy
    piece, within = next(found)
    if len(within) == len(distinct):
        return piece, within[places]
    width = source.shape[1]
    parts = [piece.as_array(width)[within], *(x.as_array(width)[own] for x, own in found)]
    return _piece_of(sparse.vstack(parts, format="csr")), places


def _piece_of(matrix: Any) -> Piece:
    return Piece(matrix.data, matrix.indices, matrix.indptr)

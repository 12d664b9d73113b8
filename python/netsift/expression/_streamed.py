"""The values of a sparse table of many cells, which are read a block of cells at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift import _core
from netsift._utils.memory import require_memory
from netsift._utils.typing import Arrays, Floats, Integers, Singles
from netsift.expression import _held
from netsift.expression._rows import (
    RowsInMemory,
    RowSource,
    RowsWithStep,
    pieces,
    read_span,
    rows_at,
    spans,
)
from netsift.expression._sparse import SparseValues
from netsift.expression._values import DenseValues, Selection, Values, as_index
from netsift.scheduling._passes import joined_blocks, over_cells, read_ahead

_BYTES_PER_ENTRY = 24  # of a table that is read whole, with one copy
_MOST_REMEMBERED = 3  # samples of cells: the survey's, and the latest others
_OF_CELLS = "row_totals", "data", "indices", "sizes"


@dataclass(eq=False)
class _Remembered:
    """What all views of one source share, so that no pass is made twice. Workers start without."""

    survey: Arrays | None = None
    samples: list[tuple[Integers, Integers, sparse.csr_array]] = field(default_factory=list)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Remembered, ()

    def find(self, rows: Integers, columns: Integers) -> sparse.csr_array | None:
        for known_rows, known_columns, matrix in self.samples:
            if np.isin(rows, known_rows).all() and np.isin(columns, known_columns).all():
                if not np.array_equal(rows, known_rows):
                    matrix = matrix[pd.Index(known_rows).get_indexer(pd.Index(rows))]
                if not np.array_equal(columns, known_columns):
                    matrix = matrix[:, pd.Index(known_columns).get_indexer(pd.Index(columns))]
                return matrix
        return None

    def keep(self, rows: Integers, columns: Integers, matrix: sparse.csr_array) -> None:
        if pd.Index(rows).is_unique and pd.Index(columns).is_unique:
            self.samples.append((rows, columns, matrix))
            del self.samples[1 : 1 - _MOST_REMEMBERED]


@dataclass(frozen=True, eq=False)
class StreamedValues(Values):
    """Some rows and columns of a source. What needs all values at once reads them, if they fit."""

    source: RowSource
    rows: Integers | None  # or all
    columns: Integers  # none of them twice
    samples: pd.Index
    genes: pd.Index
    remembered: _Remembered = field(default_factory=_Remembered)

    def __getstate__(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if name != "_survey"}

    @property
    def is_on_disk(self) -> bool:
        return self.source.is_on_disk

    def take(self, samples: Selection = None, genes: Selection = None) -> Values:
        part = replace(
            self, columns=self.columns[as_index(genes)], genes=self.genes[as_index(genes)]
        )
        if samples is not None:
            part = replace(part, rows=self._stored_rows()[samples], samples=self.samples[samples])
        is_streamed = part.shape[0] > 2 * _held.MOST_HELD or samples is None
        return part if is_streamed and pd.Index(part.columns).is_unique else part._whole()

    def renamed(self, genes: pd.Index) -> Values:
        return replace(self, genes=genes)

    def unnamed(self) -> "StreamedValues":
        return replace(
            self, samples=pd.RangeIndex(self.shape[0]), genes=pd.RangeIndex(self.shape[1])
        )

    def singles(self, rows: Integers, run: _core.Execution, /) -> Singles:
        stored = rows if self.rows is None else self.rows[rows]
        piece, within = rows_at(self.source, stored)
        return _core.fill_in(piece, within, self._places, self.shape[1], run)

    def is_finite(self) -> bool:
        return not (self._of_source["n_odd"][1] and self._survey["n_odd"][1])

    def has_negatives(self) -> bool:
        return bool(self._of_source["n_odd"][0] and self._survey["n_odd"][0])

    def totals(self, axis: int) -> Floats:
        if axis == 0:
            return np.asarray(self._by_gene("column_totals"))
        if self.shape[1] == self.source.shape[1]:
            return np.asarray(self._of_source["row_totals"][as_index(self.rows)])
        return self._survey["row_totals"]

    def weighted_totals(self, weights: Floats, axis: int) -> Floats:
        if axis == 0:
            return self._whole().weighted_totals(weights, axis)
        return self._surveyed(weights, "Finding depths")["row_totals"]

    def count_above(self, levels: float | Floats) -> Integers:
        return self._whole().count_above(levels) if np.any(levels) else self._by_gene("n_positive")

    def sum_samples(self, groups: Integers, names: pd.Index) -> Values:
        require_memory(24.0 * len(names) * self.shape[1], f"Summing into {len(names):,} samples")
        work, shared = partial(_summed, len(names)), (self.unnamed(), groups)
        sums = over_cells(work, shared, len(groups), "Summing cells", is_on_disk=self.is_on_disk)
        return DenseValues(sums["sums"], names, self.genes)

    def map_rows(self, step: Callable[[sparse.csr_array], sparse.csr_array]) -> Values:
        source: RowSource = RowsWithStep(self.source, step)
        if not self.is_on_disk:  # once and for all, since there is room
            every = pieces(source, np.arange(source.shape[0]))
            parts = [piece.as_array(source.shape[1]) for piece, _ in every]
            source = RowsInMemory(sparse.vstack(parts, format="csr"))
        return replace(self, source=source, remembered=_Remembered())

    def to_sparse(self) -> sparse.csr_array:
        rows = self._stored_rows()
        if (known := self.remembered.find(rows, self.columns)) is not None:
            return known
        n_entries = self.source.n_entries * len(rows) / self.source.shape[0]
        if (survey := self.remembered.survey) is not None:
            n_entries *= survey["n_positive"][self.columns].sum() / max(
                1, survey["n_positive"].sum()
            )
        require_memory(
            _BYTES_PER_ENTRY * n_entries,
            f"Holding {len(rows):,} samples at once",
            "Only raw UMI counts are streamed, by the default method. Keep fewer genes or samples, "
            "with --genes, a lower --top or --where.",
        )
        order = np.argsort(rows, kind="stable")
        matrix = sparse.vstack(
            [self._chosen(*each) for each in pieces(self.source, rows[order])]
            or [sparse.csr_array((0, self.shape[1]))],
            format="csr",
        )
        matrix = sparse.csr_array(
            matrix if (np.diff(order) > 0).all() else matrix[np.argsort(order)]
        )
        matrix.sum_duplicates()
        if _held.FEW_CELLS < len(rows) <= 2 * _held.MOST_HELD:
            self.remembered.keep(rows, self.columns, matrix)
        return matrix

    def blocks(self) -> Iterator[Floats]:
        return self._whole().blocks()

    def entries(self) -> Floats:
        return self._whole().entries()

    def by_falling_variance(self) -> Integers:
        return self._whole().by_falling_variance()

    def map_entries(self, function: Callable[[Floats], Floats]) -> Values:
        return self._whole().map_entries(function)

    def divide_samples(self, divisors: Floats) -> Values:
        return self._whole().divide_samples(divisors)

    def with_columns(self, columns: Floats, names: pd.Index) -> Values:
        return self._whole().with_columns(columns, names)

    def _whole(self) -> SparseValues:
        return SparseValues(self.to_sparse(), self.samples, self.genes)

    def _stored_rows(self) -> Integers:
        return np.arange(self.shape[0]) if self.rows is None else self.rows

    def _chosen(self, piece: Any, within: Integers) -> sparse.csr_array:
        matrix = piece.as_array(self.source.shape[1])[within]
        is_all = np.array_equal(self.columns, np.arange(self.source.shape[1]))
        return matrix if is_all else matrix[:, self.columns]

    @cached_property
    def _places(self) -> Integers:
        places = np.full(self.source.shape[1], -1, np.int32)
        places[self.columns] = np.arange(len(self.columns))
        return places

    def _by_gene(self, name: str) -> Any:
        is_all = self.rows is None or len(self.rows) == self.source.shape[0] == len(
            np.unique(self.rows)
        )
        return self._of_source[name][self.columns] if is_all else self._survey[name]

    @cached_property
    def _survey(self) -> Arrays:
        return self._surveyed(np.ones(self.shape[1]), "Reading cells")

    @property
    def _of_source(self) -> Arrays:
        """The first pass surveys every gene and cell, and brings back the cells that are held."""
        if self.remembered.survey is None:
            (n, p), held = self.source.shape, _held.held_samples(self.source.shape[0])
            whole = StreamedValues(
                self.source, None, np.arange(p), pd.RangeIndex(n), pd.RangeIndex(p)
            )
            survey = whole._surveyed(np.ones(p), "Reading cells", held)
            starts = np.r_[0, np.cumsum(survey.pop("sizes"))].astype(np.int32)
            matrix = sparse.csr_array(
                (survey.pop("data"), survey.pop("indices"), starts), (len(held), p)
            )
            matrix.sum_duplicates()
            self.remembered.samples.insert(0, (held, whole.columns, matrix))
            self.remembered.survey = survey
        return self.remembered.survey

    def _surveyed(self, weights: Floats, label: str, held: Integers | None = None) -> Arrays:
        shared, n = (self.unnamed(), weights, held), self.shape[0]
        return over_cells(_surveyed, shared, n, label, is_on_disk=self.is_on_disk, listed=_OF_CELLS)


def sparse_values(matrix: Any, samples: pd.Index, genes: pd.Index) -> Values:
    """Wrap a sparse matrix of any format, or a source of rows."""
    if sparse.issparse(matrix):
        rows = sparse.csr_array(matrix)
        if not rows.has_canonical_format:
            rows = rows.copy()
            rows.sum_duplicates()
        if len(samples) <= _held.MOST_HELD:
            return SparseValues(rows, samples, genes)
        matrix = RowsInMemory(rows)
    return StreamedValues(matrix, None, np.arange(len(genes)), samples, genes)


def _surveyed(
    shared: tuple[StreamedValues, Floats, Integers | None], cells: range, run: _core.Execution
) -> Arrays:
    (values, weights, held), surveys, samples = shared, [], []
    rows = values._stored_rows()[cells.start : cells.stop]
    order, done = np.argsort(rows, kind="stable"), cells.start
    read = partial(read_span, values.source)
    for span, piece in read_ahead(read, spans(values.source, rows[order]), run):
        within = span - span[0]
        surveys.append(_core.survey(piece, within, values._places, weights, run))
        if held is not None:  # of all rows, in their order
            is_held = np.isin(np.arange(done, done := done + len(within)), held)
            samples.append(values._chosen(piece, within[is_held]))
    total = joined_blocks(surveys, _OF_CELLS)
    total["row_totals"] = total["row_totals"][np.argsort(order)]
    if held is not None:
        matrix = sparse.vstack(samples, format="csr")
        total |= {"data": matrix.data, "indices": matrix.indices, "sizes": np.diff(matrix.indptr)}
    return total


def _summed(
    n_groups: int, shared: tuple[StreamedValues, Integers], cells: range, run: _core.Execution
) -> Arrays:
    (values, groups), sums = shared, np.zeros((n_groups, shared[0].shape[1]))
    for rows, block in _held.in_blocks(values, cells, run, groups):
        present, starts = np.unique(groups[rows], return_index=True)
        sums[present] += np.add.reduceat(block, starts, axis=0, dtype=float)
    return {"sums": sums}

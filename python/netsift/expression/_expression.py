"""An expression table with what is known about its samples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Floats, Integers
from netsift.expression._adjustments import NO_ADJUSTMENTS, Adjustments
from netsift.expression._metadata import find_column
from netsift.expression._sparse import GeneStep, SparseFrame, frame_of, gene_blocks


@dataclass(frozen=True)
class Expression:
    """A table read from a file. Every estimator takes it as ``X``.

    Attributes
    ----------
    data : DataFrame of shape (n_samples, n_genes)
        That of a sparse file is filled in on first use, so `prepare` can choose genes before.
    metadata : DataFrame
        What the file says about the samples, as text, with the same index as `data`.
    notes : tuple of str
        The decisions that were taken in reading it.
    identifiers : dict
        For each gene that `prepare` has named, the probe or identifier that it had.
    adjustments
        What `prepare` has averaged or regressed out. Estimators read from it how many degrees of
        freedom are left, so give them the Expression and not just its `data`.

    Examples
    --------
    >>> example = netsift.load_example()
    >>> example.shape, list(example.metadata)
    ((128, 300), ['lineage'])
    """

    data: pd.DataFrame
    metadata: pd.DataFrame
    notes: tuple[str, ...] = ()
    identifiers: dict[str, str] = field(default_factory=dict)
    adjustments: Adjustments = NO_ADJUSTMENTS

    @property
    def shape(self) -> tuple[int, int]:
        """(n_samples, n_genes)"""
        return self._cells.shape

    @property
    def factors(self) -> pd.DataFrame:
        """The scores of the hidden factors that were taken out, as samples x factors."""
        return self.adjustments.factor_scores(self._cells.index)

    @property
    def _cells(self) -> pd.DataFrame | SparseFrame:
        """`data`, without filling it in if it is sparse."""
        return self.data

    @property
    def _has_waiting_steps(self) -> bool:
        """Whether a sparse table's stored values are no longer its cells."""
        return isinstance(cells := self._cells, SparseFrame) and bool(cells.steps)

    def _after(self, note: str | None, cells: Any = None, **changes: Any) -> "Expression":
        """What a step of `prepare` leaves, with the sentence that tells of it."""
        fields = {name: getattr(self, name) for name in ("metadata", "identifiers", "adjustments")}
        notes = (*self.notes, *filter(None, [note]))
        return expression_of(
            self._cells if cells is None else cells, notes=notes, **fields | changes
        )

    def _part(self, note: str | None, samples: Any = None, genes: Any = None) -> "Expression":
        """Each of the two is a mask, a list of positions, or None for all."""
        rows, columns = (slice(None) if each is None else each for each in (samples, genes))
        cells = self._cells
        part = (
            cells.part(samples, genes)
            if isinstance(cells, SparseFrame)
            else cells.iloc[rows, columns]
        )
        return self._after(note, part, metadata=self.metadata.iloc[rows])

    def _entries(self) -> Floats:
        """All values, or those that a sparse table stores."""
        cells = self._cells
        return np.asarray(
            cells.values.data if isinstance(cells, SparseFrame) else cells, dtype=float
        )

    def _blocks(self) -> Iterator[Floats]:
        """The cells, a few genes at a time."""
        if isinstance(cells := self._cells, SparseFrame):
            return cells.blocks()
        values = cells.to_numpy(float)
        return (np.asfortranarray(values[:, genes]) for genes in gene_blocks(self.shape))

    def _by_gene(self, measure: Callable[[Floats], Any]) -> Floats:
        """What `measure` finds for each gene, along the last axis."""
        return np.concatenate([measure(block) for block in self._blocks()], axis=-1)

    def _gene_by_gene(
        self, note: str | None, step: GeneStep, index: pd.Index | None = None, **changes: Any
    ) -> "Expression":
        """After a step that takes each gene by itself. A sparse table is not filled in for it."""
        cells = self._cells
        index = cells.index if index is None else index
        if isinstance(cells, SparseFrame):
            return self._after(note, cells.then(step, index), **changes)
        stepped = frame_of(map(step, self._blocks()), index, cells.columns)
        return self._after(note, stepped, **changes)

    def _totals(self, axis: int) -> Floats:
        """Of the values as they are stored. Missing ones are passed over."""
        if isinstance(cells := self._cells, SparseFrame):
            return np.asarray(cells.values.sum(axis=axis, dtype=float))
        return cells.sum(axis=0 if axis == 0 else 1).to_numpy(float)

    def _n_above(self, levels: float | Floats) -> Floats:
        """For each gene, the samples whose stored value is above their level of 0 or more."""
        levels = np.broadcast_to(levels, self.shape[0])
        if isinstance(cells := self._cells, SparseFrame):
            values = cells.values
            is_above = values.data > np.repeat(levels, np.diff(values.indptr))
            return np.bincount(values.indices[is_above], minlength=self.shape[1]).astype(float)
        return self._by_gene(lambda block: (block > levels[:, None]).sum(axis=0))

    def _renamed(self, genes: pd.Index, identifiers: dict[str, str]) -> "Expression":
        cells = self._cells
        named = (
            replace(cells, columns=genes)
            if isinstance(cells, SparseFrame)
            else cells.set_axis(genes, axis=1)
        )
        return self._after(None, named, identifiers=identifiers)

    def _by_falling_variance(self) -> Integers:
        """The genes' positions. Missing values are passed over."""
        cells = self._cells
        if isinstance(cells, SparseFrame):
            return np.argsort(-cells.variances(), kind="stable")
        scale = np.nanmax(np.abs(cells.to_numpy()), initial=0) or 1.0  # keeps squares finite
        return np.argsort(-(cells / scale).var().to_numpy(), kind="stable")

    def _column(self, name: str, purpose: str) -> "pd.Series[str]":
        """A column of the metadata, as trimmed text under its own title."""
        if (title := find_column(self.metadata.columns, name)) is None:
            known = listing(self.metadata.columns, 10) or "empty"
            raise InputError(f"There is no {purpose.format(repr(name))}. The metadata are {known}.")
        text: pd.Series[str] = self.metadata[title].astype(str).str.strip()
        return text

    def __netsift_table__(self) -> pd.DataFrame:
        return self.data

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.data, dtype=dtype, copy=copy)


class _SparseExpression(Expression):
    """Its `data` is filled in on first use, so that genes and samples can be chosen before."""

    def __init__(self, cells: SparseFrame, **fields: Any) -> None:
        vars(self).update({"notes": (), "identifiers": {}, **fields}, _sparse=cells)

    @property
    def _cells(self) -> SparseFrame:
        cells: SparseFrame = vars(self)["_sparse"]
        return cells

    @cached_property
    def data(self) -> pd.DataFrame:
        return self._cells.dense()

    def __repr__(self) -> str:
        return f"<Expression: {self.shape[0]:,} samples x {self.shape[1]:,} genes, sparse>"


def expression_of(
    cells: pd.DataFrame | SparseFrame,
    metadata: pd.DataFrame,
    notes: tuple[str, ...] = (),
    **fields: Any,
) -> Expression:
    kind = _SparseExpression if isinstance(cells, SparseFrame) else Expression
    return kind(cells, metadata=metadata, notes=notes, **fields)  # type: ignore[arg-type]

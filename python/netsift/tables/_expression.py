"""An expression table with what is known about its samples."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Floats, TableLike
from netsift.tables._adjustments import NO_ADJUSTMENTS, Adjustments
from netsift.tables._annotation import find_column
from netsift.tables._table import Table, as_frame, as_table


@dataclass(frozen=True)
class Expression:
    """A table read from a file. Every estimator takes it as ``X``.

    Attributes
    ----------
    data : DataFrame of shape (n_samples, n_genes)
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
        return self.data.shape

    @property
    def factors(self) -> pd.DataFrame:
        """The scores of the hidden factors that were taken out, as samples x factors."""
        return self.adjustments.factor_scores(self.data.index)

    def _after(self, note: str | None, data: pd.DataFrame, **changes: Any) -> "Expression":
        """What a step of `prepare` leaves, with the sentence that tells of it."""
        return replace(self, data=data, notes=(*self.notes, *filter(None, [note])), **changes)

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


def as_expression(X: TableLike, table: Table | None = None) -> Expression:
    """With the metadata of an Expression or AnnData. `table` is `X`, if that has been checked."""
    if table is None:
        if isinstance(X, Expression):
            return X
        table = as_table(X, fewest_samples=1, note_constant=False, allow_missing=True)
    data = as_frame(table)
    about = X.metadata if isinstance(X, Expression) else getattr(X, "obs", None)
    if isinstance(X, pd.DataFrame) or not isinstance(about, pd.DataFrame):
        about = pd.DataFrame(index=data.index)
    metadata = as_text(about.reindex(data.index) if about.empty else about.set_axis(data.index))
    return Expression(data, metadata, adjustments=table.adjustments)


def as_text(metadata: pd.DataFrame) -> pd.DataFrame:
    """Missing values become blank."""
    return metadata.astype(object).where(metadata.notna(), "").astype(str)

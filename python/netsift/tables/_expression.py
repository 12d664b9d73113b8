"""An expression table with what is known about its samples."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Floats
from netsift.tables._annotation import find_column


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
    """

    data: pd.DataFrame
    metadata: pd.DataFrame
    notes: tuple[str, ...] = ()
    identifiers: dict[str, str] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, int]:
        """(n_samples, n_genes)"""
        return self.data.shape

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

"""A sparse table with names, which is filled in only when a step needs it dense."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.memory import require_memory
from netsift._utils.typing import Floats


@dataclass(frozen=True)
class SparseFrame:
    """Samples x genes. `index`, `columns` and `shape` are as for a DataFrame."""

    values: sparse.csr_array
    index: pd.Index
    columns: pd.Index

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.index), len(self.columns)

    def part(self, rows: Any, columns: Any) -> "SparseFrame":
        """Each of the two is a mask, a list of positions, or None for all."""
        frame = self
        if rows is not None:
            frame = replace(frame, values=frame.values[rows], index=frame.index[rows])
        if columns is not None:
            frame = replace(frame, values=frame.values[:, columns], columns=frame.columns[columns])
        return frame

    def with_entries(self, entries: Floats) -> "SparseFrame":
        """Other values in the places of those that are stored."""
        old = self.values
        return replace(self, values=sparse.csr_array((entries, old.indices, old.indptr), old.shape))

    def variances(self) -> Floats:
        n, p = self.shape
        entries = self.values.data.astype(float, copy=False)
        sums, squares = (np.bincount(self.values.indices, x, p) for x in (entries, entries**2))
        variances: Floats = (squares - sums**2 / n) / max(1, n - 1)
        return variances

    def dense(self) -> pd.DataFrame:
        return pd.DataFrame(densified(self.values), self.index, self.columns, copy=False)


def as_csr(matrix: Any) -> sparse.csr_array:
    rows = sparse.csr_array(matrix)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def densified(values: Any) -> Floats:
    """If there is room for it and a copy."""
    size = " x ".join(f"{length:,}" for length in values.shape)
    require_memory(
        16.0 * math.prod(values.shape),
        f"Filling in the sparse {size} matrix",
        "Keep fewer genes or samples, with --genes, a lower --top or --where.",
    )
    dense: Floats = values.astype(float).toarray()
    return dense

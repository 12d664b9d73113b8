"""Gets numbers and names out of whatever holds them, or says which cell is at fault."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.errors import InputError
from netsift._utils.typing import Floats, TableLike
from netsift.expression._sparse import densified

_ROWS_IN_CACHE = 256


class _WrongTypeError(InputError, TypeError):
    """What scikit-learn's tools expect of a cell that is neither text nor a number."""


def unpack(X: TableLike, name: str) -> tuple[Any, Any, Any]:
    """The cells as an array, the gene names and the sample names."""
    if hasattr(X, "__netsift_table__"):  # Expression
        X = X.__netsift_table__()
    if hasattr(X, "var_names") and hasattr(X, "X"):  # AnnData
        return unpack(in_memory(X.X), name)[0], X.var_names, X.obs_names
    if hasattr(X, "column_names") and hasattr(X, "to_pandas"):  # pyarrow
        X = X.to_pandas()
    if isinstance(X, pd.DataFrame):
        return X.to_numpy(), X.columns, X.index
    if sparse.issparse(X):
        return densified(X), None, None
    if np.ma.isMaskedArray(X):
        return np.ma.filled(X.astype(float), np.nan), None, None
    try:
        return np.asarray(X), getattr(X, "columns", None), None
    except ValueError as error:
        raise InputError(f"{name} must be a table whose rows are all of one length.") from error


def in_memory(values: Any) -> Any:
    """The matrix of an AnnData, which may be backed by its file."""
    if values is None:
        raise InputError("The AnnData has no main matrix. Put one of its layers in X.")
    return values.to_memory() if hasattr(values, "to_memory") else values


def as_numbers(cells: Any, genes: list[str], samples: Any) -> Floats:
    if cells.dtype.kind in "biuf":
        return _column_major(cells)
    values = np.empty(cells.shape, order="F")
    for j, column in enumerate(cells.T.astype(object)):
        column = np.where(pd.isna(column), np.nan, column)
        try:
            values[:, j] = column
        except (TypeError, ValueError) as error:
            row = next(i for i, cell in enumerate(column) if not _is_number(cell))
            wrong_type = isinstance(error, TypeError)
            raise (_WrongTypeError if wrong_type else InputError)(
                f"Gene {genes[j]!r} has {column[row]!r} in sample {str(samples[row])!r}, which is "
                f"not a number{f' ({error})' if wrong_type else ''}. Correct the value, or drop "
                "the column if it is not a gene."
            ) from error
    return values


def _column_major(cells: Any) -> Floats:
    if cells.flags.f_contiguous:
        return np.asfortranarray(cells, dtype=np.float64)
    values = np.empty(cells.shape, order="F")
    for first in range(0, len(cells), _ROWS_IN_CACHE):  # NumPy alone is slow on a tall table
        values[first : first + _ROWS_IN_CACHE] = cells[first : first + _ROWS_IN_CACHE]
    return values


def _is_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError):
        return False
    return True


def refuse_gaps(values: Floats, genes: list[str], samples: Any) -> None:
    bad = ~np.isfinite(values)
    if not bad.any():
        return
    column, row = np.argwhere(bad.T)[0]
    if np.isnan(values[row, column]):
        fault = "a missing value (NaN)"
        remedy = "Fill in such values, or drop their genes or samples"
    else:
        fault, remedy = "an infinite value", "If it is the log of zero, use log(x + 1) instead"
    n_others = int(bad.sum()) - 1
    others = f" (and the table has {n_others:,} more missing or infinite)" if n_others else ""
    raise InputError(
        f"Gene {genes[column]!r} has {fault} in sample {str(samples[row])!r}{others}. {remedy}."
    )

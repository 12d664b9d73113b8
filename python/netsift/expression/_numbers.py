"""Turning the cells of a table into numbers, or saying which cell is at fault."""

from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError
from netsift._utils.typing import Floats

_ROWS_IN_CACHE = 256


class _WrongTypeError(InputError, TypeError):
    """What scikit-learn's tools expect of a cell that is neither text nor a number."""


def as_numbers(cells: Any, samples: pd.Index, genes: pd.Index) -> Floats:
    """Convert a 2-D array of any type to floats. Missing values become NaN."""
    if cells.dtype.kind == "c":
        raise InputError("Complex data not supported: expression values must be real numbers.")
    if cells.dtype.kind in "biuf":
        return np.asarray(cells, dtype=np.float64)
    values = np.empty(cells.shape, order="F")
    for j, column in enumerate(cells.T.astype(object)):
        column = np.where(pd.isna(column), np.nan, column)
        try:
            values[:, j] = column
        except (TypeError, ValueError) as error:
            row = next(i for i, cell in enumerate(column) if not _is_number(cell))
            wrong_type = isinstance(error, TypeError)
            raise (_WrongTypeError if wrong_type else InputError)(
                f"Gene {str(genes[j])!r} has {column[row]!r} in sample {str(samples[row])!r}, "
                f"which is not a number{f' ({error})' if wrong_type else ''}. Correct the value, "
                "or drop the column if it is not a gene."
            ) from error
    return values


def column_major(values: Floats) -> Floats:
    """Return the array in the order that the core reads, without a copy if it already is."""
    if values.flags.f_contiguous:
        return values
    copy = np.empty(values.shape, order="F")
    for first in range(0, len(values), _ROWS_IN_CACHE):  # NumPy alone is slow on a tall table
        copy[first : first + _ROWS_IN_CACHE] = values[first : first + _ROWS_IN_CACHE]
    return copy


def _is_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError):
        return False
    return True

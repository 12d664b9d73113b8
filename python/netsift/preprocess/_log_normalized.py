"""The counts behind log-normalised cells, as scanpy and Seurat leave them."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from netsift._utils.errors import warn
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.expression._layers import N_ROWS_SURVEYED, looks_log_normalized
from netsift.expression._sparse import SparseValues
from netsift.expression._steps import updated

_BASES = np.e, 2, 10
_ROUNDING = 0.005  # relative, as three decimals of the logarithm leave
_LARGEST_CHECKED = 20  # beyond which rounding could hide that a count is not whole
_FEWEST_WHOLE = 0.98  # of the counts above 1, where chance gives a tenth


def are_cells(table: Expression) -> bool:
    return table.measurement.kind in ("umi", "pearson") or looks_log_normalized(_first_rows(table))


def recover_counts(table: Expression) -> Expression:
    """Undo log(1 + count / size), if that gives whole numbers. A cell's least value is 1."""
    measurement = table.measurement
    if measurement.kind or measurement.scale != "unknown":
        return table
    if not looks_log_normalized(first := _first_rows(table)):
        return table
    for base in _BASES:
        multiples = _multiples(first, base).data
        checked = multiples[(multiples > 1 + _ROUNDING) & (multiples < _LARGEST_CHECKED)]
        is_whole = np.abs(checked - checked.round()) < _ROUNDING * checked
        if checked.size and is_whole.mean() >= _FEWEST_WHOLE and table.values.is_finite():
            counts = _multiples(table.values.to_sparse(), base)
            counts.data = counts.data.round()
            note = f"{measurement.note} The counts were recovered from log-normalised values."
            return updated(
                table,
                values=SparseValues(counts, table.samples, table.genes),
                measurement=replace(measurement, note=note.strip()),
            )
    if _have_one_total(first):
        warn(
            "The values look like log-normalised cells, whose counts could not be recovered. Their "
            "noise and their depth can make false findings. Give the raw counts, if there are any."
        )
    return table


def _first_rows(table: Expression) -> sparse.csr_array:
    return table.values.take(samples=np.arange(min(table.shape[0], N_ROWS_SURVEYED))).to_sparse()


def _multiples(logs: sparse.csr_array, base: float) -> sparse.csr_array:
    """Return each value over the least of its row, without the logarithm."""
    matrix = sparse.csr_array(logs, dtype=float, copy=True)
    matrix.eliminate_zeros()
    sizes, values = np.diff(matrix.indptr), np.expm1(matrix.data * np.log(base))
    least = np.minimum.reduceat(values, matrix.indptr[:-1][sizes > 0])
    matrix.data = values / np.repeat(least, sizes[sizes > 0])
    return matrix


def _have_one_total(logs: sparse.csr_array) -> bool:
    totals: Floats = logs.expm1().sum(axis=1)
    return bool(totals.std() < _ROUNDING * totals.mean())

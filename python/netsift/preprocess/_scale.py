"""Putting values on the scale that correlations need."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.errors import InputError, listing, warn
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.expression._sparse import SparseFrame

LARGEST_LOG = 100  # no logarithm of an expression value reaches this


def warn_unless_log_like(expression: Expression, log: bool, log_cpm: bool) -> Expression:
    if log and log_cpm:
        raise InputError("--log is for intensities and --log-cpm for counts. Use only one.")
    if not (log or log_cpm or expression.adjustments.counts or expression._has_waiting_steps):
        _warn_of_large_values(expression._entries())
    return expression


def _with_plain_entries(expression: Expression) -> Expression:
    return expression._after(None, expression.data) if expression._has_waiting_steps else expression


def _with_entries(expression: Expression, entries: Floats, note: str) -> Expression:
    cells = expression._cells
    if isinstance(cells, SparseFrame):
        return expression._after(note, cells.with_entries(entries))
    return expression._after(note, pd.DataFrame(entries, cells.index, cells.columns, copy=False))


def _warn_of_large_values(values: Floats) -> None:
    values = values[~np.isnan(values)]
    if not values.size or values.max() <= LARGEST_LOG:
        return
    if values.min() >= 0 and (values % 1 == 0).all():
        warn(
            "The values look like raw counts, whose correlations mostly show sequencing depth. Use "
            "--counts bulk, --counts umi or --log-cpm."
        )
        return
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.99])
    if low >= 0 and high > max(LARGEST_LOG, 5 * middle):
        warn(
            f"The values reach {values.max():,.0f} and do not look like logarithms, so a few large "
            "ones can make an edge. Use --log. For estimated counts, use --counts bulk."
        )


def take_logarithms(expression: Expression) -> Expression:
    """Subtracting a background leaves a few intensities below zero, which count as zero."""
    expression = _with_plain_entries(expression)
    values = expression._entries()
    if values.size and (values < 0).mean() > 0.4:
        raise InputError(
            f"{(values < 0).mean():.0%} of the values are negative, so they are logarithms or "
            "centred already. Leave out --log."
        )
    if not (values > 25).any():
        warn("No value is above 25, so they may be logarithms already. If so, leave out --log.")
    logs = np.log2(np.maximum(values, 0) + 1)
    return _with_entries(expression, logs, "Values were turned into log2(value + 1).")


def take_log_cpm(expression: Expression) -> Expression:
    expression = _with_plain_entries(expression)
    cells, counts = expression._cells, expression._entries()
    matrix: Any = cells.values if isinstance(cells, SparseFrame) else counts
    if (counts < 0).any():
        negative = cells.columns[(matrix < 0).sum(axis=0) > 0]
        raise InputError(
            f"Counts cannot be negative, but {listing(negative, 3)} are. If the values are "
            "logarithms already, leave out --log-cpm."
        )
    depths = expression._totals(axis=1)
    if (empty := depths == 0).any():
        raise InputError(f"The samples {listing(cells.index[empty])} have no counts. Remove them.")
    if counts.ndim == 2 and (counts > 0).all() and (counts % 1 > 0).mean() > 0.5:
        warn(
            "Counts are mostly whole numbers, with some zeros. For intensities, use --log instead."
        )
    depths = depths[:, None] if counts.ndim == 2 else np.repeat(depths, np.diff(matrix.indptr))
    note = "Counts were turned into log2(counts per million + 1)."
    return _with_entries(expression, np.log2(counts / depths * 1e6 + 1), note)


def normalize_samples(expression: Expression) -> Expression:
    data = expression.data
    medians = data.median(axis=1).to_numpy()[:, None]
    spreads = (data - medians).abs().median(axis=1).to_numpy()[:, None]
    if (flat := ~(spreads[:, 0] > 0)).any():
        raise InputError(
            f"Most genes have one value in the samples {listing(data.index[flat])}, so they cannot "
            "be scaled. Drop the genes that are seldom expressed, or leave out --normalize."
        )
    scaled = (data - medians) / spreads * np.median(spreads) + np.median(medians)
    return expression._after("Samples were given the same median and MAD.", scaled)


def take_normal_scores(expression: Expression) -> Expression:
    note = "Each gene's values were replaced by normal scores."
    return expression._gene_by_gene(note, _normal_scores)


def _normal_scores(values: Floats) -> Floats:
    frame = pd.DataFrame(values)
    return np.asarray(special.ndtri(frame.rank() / (frame.count() + 1)))

"""Values that describe the samples, given as a list or as the name of a column."""

from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift._utils.typing import TableLike
from netsift.expression._metadata import find_column
from netsift.tables._table import FEWEST_SAMPLES, Table, as_table, opened


def annotated_table(
    X: TableLike,
    *,
    fewest_samples: int = FEWEST_SAMPLES,
    allow_missing: bool = False,
    **annotations: Any,
) -> tuple[Table, list[Any]]:
    """The table, and for each annotation a Series with one value per row, or None.

    A string names a column of an Expression's metadata, of an AnnData's ``obs``, or of the
    DataFrame itself, where it then is no gene.
    """
    X, found, taken = opened(X, annotations.values()), [], []
    for role, value in annotations.items():
        if isinstance(value, str):
            frame = (
                X
                if isinstance(X, pd.DataFrame)
                else getattr(X, "metadata", getattr(X, "obs", None))
            )
            columns = [] if frame is None else frame.columns
            if frame is None or (column := find_column(columns, value)) is None:
                known = f"its columns are {listing(columns, 8)}" if len(columns) else "it has none"
                raise InputError(f"{role} is {value!r}, but the table has no such column: {known}.")
            role, value = f"The column {column!r}", frame[column]
            taken += [column] if frame is X else []
        found.append((role, value))
    table = as_table(
        X.drop(columns=taken) if taken else X,
        fewest_samples=fewest_samples,
        note_constant=False,
        allow_missing=allow_missing,
    )
    return table, [None if x is None else _per_sample(x, name, table) for name, x in found]


def _per_sample(values: Any, role: str, table: Table) -> "pd.Series[Any]":
    if np.ndim(values) != 1 or len(values) != table.n_samples:
        raise InputError(
            f"{role} needs one value for each of the {table.n_samples:,} samples; got shape "
            f"{np.shape(values)}."
        )
    series = pd.Series(values)
    samples = pd.Index(table.samples)
    if isinstance(values, pd.Series) and isinstance(table.samples, pd.Index):
        series = _aligned(series, samples, role)
    missing = (series.isna() | (series.astype(str).str.strip() == "")).to_numpy()
    if missing.any():
        raise InputError(
            f"{role} is missing for the samples {listing(samples[missing])}. Fill it in, or drop "
            "them."
        )
    if pd.api.types.infer_dtype(series) == "string":  # an accent has two encodings
        series = series.str.normalize("NFC")
    return series.reset_index(drop=True)


def _aligned(series: "pd.Series[Any]", samples: pd.Index, role: str) -> "pd.Series[Any]":
    """By its index, as pandas would. Row numbers that do not match name nothing."""
    own, wanted = (
        pd.Index(index.astype(str)) if index.nlevels == 1 else index
        for index in (series.index, samples)
    )
    if own.equals(wanted):
        return series
    is_numbered = [index.equals(pd.RangeIndex(len(index))) for index in (series.index, samples)]
    are_names = [index.inferred_type == "string" for index in (series.index, samples)]
    if (is_numbered[0] and are_names[1]) or (is_numbered[1] and are_names[0]):
        return series
    if own.is_unique and wanted.is_unique and (positions := own.get_indexer(wanted)).min() >= 0:
        return series.iloc[positions]
    if is_numbered[0]:
        return series
    raise InputError(
        f"The index of {role} ({listing(own, 3)}) does not match the table's samples "
        f"({listing(wanted, 3)}) one to one. Correct it; or if the order is the same, pass "
        ".to_numpy() instead."
    )


def in_natural_order(values: "pd.Series[Any]") -> list[Any]:
    """The distinct values: by their categories, as numbers if all are, or else as text."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return list(values.cat.remove_unused_categories().cat.categories.tolist())
    distinct = sorted(values.drop_duplicates().tolist(), key=str)
    try:
        return sorted(distinct, key=float)
    except (TypeError, ValueError):
        return distinct

"""A separate table about the samples, joined by their names."""

import os
from pathlib import Path

import pandas as pd

from netsift._utils.errors import InputError, listing, warn
from netsift.io._files import file_rows
from netsift.io._layout import find_table


def read_sample_sheet(source: str | os.PathLike[str] | pd.DataFrame) -> pd.DataFrame:
    """All as text, with the samples' names in some column."""
    if isinstance(source, pd.DataFrame):
        named = source if isinstance(source.index, pd.RangeIndex) else source.reset_index()
        return named.astype(object).where(named.notna(), "").astype(str).rename(columns=str)
    grid = find_table(file_rows(Path(source)), Path(source)).grid
    rows = [grid.row_text(row) for row in range(len(grid.numbers))]
    return pd.DataFrame(rows, columns=grid.header, dtype=str)


def join_sample_sheet(metadata: pd.DataFrame, sheet: pd.DataFrame) -> pd.DataFrame:
    """The column that names most of the samples is the key. The sheet's other columns prevail."""
    samples = metadata.index
    n_named = [samples.isin(sheet.iloc[:, j]).sum() for j in range(sheet.shape[1])]
    key = n_named.index(max(n_named))
    names = pd.Index(sheet.iloc[:, key])
    unknown, unlisted = names[~names.isin(samples)], samples[~samples.isin(names)]
    if len(unlisted):
        others = (
            f", while it has {listing(unknown, 10)}, which the table lacks" if len(unknown) else ""
        )
        raise InputError(
            f"The sample sheet has no row for the samples {listing(unlisted, 10)}{others}. Names "
            "must match exactly."
        )
    if (repeated := names[names.duplicated() & names.isin(samples)]).size:
        raise InputError(
            f"The sample sheet lists {listing(repeated)} more than once. Keep one row each."
        )
    if len(unknown):
        warn(f"The sample sheet lists samples that the table lacks: {listing(unknown, 10)}.")
    others_only = sheet.iloc[:, [j for j, title in enumerate(sheet.columns) if j != key and title]]
    joined = others_only.set_axis(names)[names.isin(samples)].reindex(samples)
    all_columns: pd.DataFrame = pd.concat(
        [metadata.drop(columns=joined.columns, errors="ignore"), joined], axis=1
    )
    return all_columns

"""Reads an expression table from a file of any kind."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing, warn
from netsift.io._columns import genes_and_metadata
from netsift.io._files import file_rows
from netsift.io._grid import Grid
from netsift.io._h5ad import is_hdf5, read_h5ad
from netsift.io._layout import find_table
from netsift.io._orientation import decide_orientation
from netsift.io._sample_sheet import join_sample_sheet, read_sample_sheet
from netsift.tables._annotation import find_column
from netsift.tables._expression import Expression

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?[-. ]{_MONTH}(-\d+)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d|\d+/\d+/\d+", re.IGNORECASE
)


def read_expression(
    path: str | os.PathLike[str],
    *,
    genes_in: str | None = None,
    metadata: Iterable[str] = (),
    samples: str | os.PathLike[str] | pd.DataFrame | None = None,
    layer: str | None = None,
) -> Expression:
    r"""Read delimited text (gzip too), xlsx, Parquet, h5ad, a GEO series matrix, GCT or counts.

    Names are kept as literal text. Columns that are wholly text, or have a title such as ``time``
    or ``batch``, become metadata. Missing values are read as NaN; `prepare` can deal with them.

    Parameters
    ----------
    path : str or path
    genes_in : {"rows", "columns"}, optional
        By default it follows from the format, the sample sheet and the names, and where those leave
        doubt it must be given. `Expression.notes` states the decision.
    metadata : list of str
        Further columns that describe the samples, in any letter case.
    samples : path or DataFrame, optional
        A sample sheet, joined to the metadata by the samples' names.
    layer : str, optional
        Of an h5ad file, instead of its main matrix.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("table.csv").write_text("gene,s1,s2,s3\nTP53,1,2,3\nMYC,6,4,5\n")
    >>> list(netsift.read_expression("table.csv").data)
    ['TP53', 'MYC']
    """
    path = Path(path)
    wanted = [metadata] if isinstance(metadata, str) else list(metadata)
    sheet = None if samples is None else read_sample_sheet(samples)
    if is_hdf5(path):
        if genes_in not in (None, "columns"):
            raise InputError("An h5ad file has its genes in columns. Leave out --genes-in.")
        data, about = read_h5ad(path, layer)
        notes = ["Genes are in columns, since this is an h5ad file."]
    elif layer is not None:
        raise InputError(f"Only h5ad files have layers, and {path} is not one. Leave out --layer.")
    else:
        layout = find_table(file_rows(path), path)
        _require_header(layout.grid, path)
        listed = set() if sheet is None else set(sheet.to_numpy().ravel())
        in_rows, note = decide_orientation(layout.grid, genes_in, layout.format, listed, wanted)
        data, about, notes = genes_and_metadata(layout.grid, in_rows, wanted, path)
        notes = [note, *layout.notes, *notes]
        for title, by_sample in layout.about_samples.items():
            about[title] = pd.Series(
                [by_sample.get(s, "") for s in data.index], data.index, dtype=str
            )
    if about.shape[1]:
        notes.append(f"Set aside as sample metadata: {listing(about.columns, 10)}.")
    if sheet is not None:
        about = join_sample_sheet(about, sheet)
        notes.append("The sample sheet was joined by name.")
    for name in wanted:
        if find_column(about.columns, name) is None:
            known = listing(about.columns, 10) or "none"
            raise InputError(
                f"{path} has no column {name!r}. Those that describe samples: {known}."
            )
    _warn_of_coded_columns(data)
    if dates := [gene for gene in data.columns if _DATE.fullmatch(gene)]:
        warn(
            f"These gene names look like dates that a spreadsheet made of names such as MARCH1 or "
            f"SEPT2, and are kept as they are: {listing(dates)}."
        )
    return Expression(data, about, tuple(notes))


def _warn_of_coded_columns(data: pd.DataFrame) -> None:
    """Among decimals, a column of whole numbers is more likely a stage or a count than a gene."""
    values = np.nan_to_num(data.to_numpy(), posinf=0, neginf=0)
    is_whole = (values % 1 == 0).all(axis=0) & (np.ptp(values, axis=0) > 0)
    if len(values) >= 10 and 0 < is_whole.mean() <= 0.25:
        warn(
            "These have only whole numbers, unlike the other genes: "
            f"{listing(data.columns[is_whole])}. If they describe the samples, move them to a "
            "sample sheet."
        )


def _require_header(grid: Grid, path: Path) -> None:
    """Whole numbers can be names (Entrez genes, sample numbers). A row of decimals cannot."""
    n_decimals = sum(bool(re.fullmatch(r"[+-]?\d*[.,]\d+([eE][+-]?\d+)?", x)) for x in grid.header)
    if n_decimals > len(grid.header) / 2:
        raise InputError(
            f"The first line of {path} holds numbers ({listing(grid.header, 3)}), not names. "
            "Add a header line that names each column."
        )

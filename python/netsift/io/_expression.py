"""Reads an expression table: which cells are genes, which name samples, which describe them."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netsift._annotation import find_column
from netsift._errors import InputError, listing, warn
from netsift._table import distinct_names
from netsift._typing import Flags, Floats
from netsift.io._files import file_rows
from netsift.io._grid import Grid
from netsift.io._h5ad import is_hdf5, read_h5ad
from netsift.io._layout import find_table
from netsift.io._orientation import ANNOTATION_TITLE, METADATA_TITLE, NAME_TITLE, decide_orientation
from netsift.io._sample_sheet import join_sample_sheet, read_sample_sheet

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?[-. ]{_MONTH}(-\d+)?|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d|\d+/\d+/\d+", re.IGNORECASE
)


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
    """

    data: pd.DataFrame
    metadata: pd.DataFrame
    notes: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        """(n_samples, n_genes)"""
        return self.data.shape

    def __netsift_table__(self) -> pd.DataFrame:
        return self.data

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.data, dtype=dtype, copy=copy)


def read_expression(
    path: str | os.PathLike[str],
    *,
    genes_in: str | None = None,
    metadata: Iterable[str] = (),
    samples: str | os.PathLike[str] | pd.DataFrame | None = None,
    layer: str | None = None,
) -> Expression:
    """Read delimited text (gzip too), xlsx, Parquet, h5ad, a GEO series matrix, GCT or counts.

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
        data, about, notes = _genes_and_metadata(_View(layout.grid, in_rows), wanted, path)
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


def _genes_and_metadata(
    view: "_View", wanted: list[str], path: Path
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    is_filled = np.array([bool(title) for title in view.titles])
    is_filled |= view.is_word.any(axis=0) | ~np.isnan(view.numbers).all(axis=0)
    is_text = np.asarray(view.is_word.any(axis=0) & ~np.isfinite(view.numbers).any(axis=0))
    is_metadata = np.array([bool(METADATA_TITLE.fullmatch(t.lower())) for t in view.titles], bool)
    is_metadata |= is_text
    for name in wanted:
        if (title := find_column(view.titles, name)) is not None:
            is_metadata[view.titles.index(title)] = True
    is_gene = is_filled & ~is_metadata
    _refuse_words(view, is_gene, path)
    _refuse_marked_numbers(view, is_text, path)
    if not is_gene.any() or not view.samples:
        raise InputError(
            f"{path} has no gene with numbers as its values. Check that it has one header "
            "line, and that numbers have no marks of thousands."
        )
    if untitled := [j for j in np.flatnonzero(is_gene).tolist() if not view.titles[j]]:
        raise InputError(f"The gene in {view.place(untitled[0])} of {path} has no name. Name it.")

    samples = pd.Index(view.samples, name="sample", dtype=str)
    genes = distinct_names(view.titles[j] for j in np.flatnonzero(is_gene))
    data = pd.DataFrame(view.numbers[:, is_gene], index=samples, columns=genes, copy=False)
    described = np.flatnonzero(is_metadata).tolist()
    about = pd.DataFrame([view.text(j) for j in described], columns=samples, dtype=str).T
    about.columns = pd.Index([view.titles[j] for j in described], dtype=str)
    left_out = f"Left out as gene annotation: {listing(view.annotations, 10)}."
    return data, about, [left_out] if view.annotations else []


class _View:
    """The grid without its names, turned so that samples are in rows."""

    def __init__(self, grid: Grid, genes_in_rows: bool) -> None:
        self._grid = grid
        self._turned = genes_in_rows
        title = grid.header[0].lower()
        named = genes_in_rows or NAME_TITLE.fullmatch(title) or _holds_names(grid)
        self._columns = np.arange(1 if named else 0, len(grid.header))
        n_rows = len(grid.numbers)
        row_names = grid.column_text(0) if named else [str(i + 1) for i in range(n_rows)]
        self.annotations: list[str] = []
        if genes_in_rows:
            is_sample = np.isfinite(grid.numbers[:, self._columns]).any(axis=0)
            is_sample |= ~grid.is_word[:, self._columns].any(axis=0) & np.array(
                [bool(grid.header[j]) for j in self._columns]
            )
            is_sample &= np.array(
                [not ANNOTATION_TITLE.fullmatch(grid.header[j].lower()) for j in self._columns]
            )
            self.annotations = [grid.header[j] for j in self._columns[~is_sample] if grid.header[j]]
            self._columns = self._columns[is_sample]
        column_names = [grid.header[j] for j in self._columns]
        self.numbers = grid.numbers[:, self._columns]
        self.is_word = grid.is_word[:, self._columns]
        self.samples, self.titles = row_names, column_names
        if genes_in_rows:
            self.numbers, self.is_word = self.numbers.T, self.is_word.T
            self.samples, self.titles = column_names, row_names

    def text(self, variable: int) -> list[str]:
        if self._turned:
            cells = self._grid.row_text(variable)
            return [cells[j] for j in self._columns]
        return self._grid.column_text(self._columns[variable])

    def place(self, variable: int) -> str:
        if self._turned:
            return f"row {variable + 1:,} under the header"
        return f"column {self._columns[variable] + 1:,}"


def _holds_names(grid: Grid) -> bool:
    """Whether the first column is text that differs in every row."""
    names = grid.column_text(0)
    is_text = grid.is_word[:, 0].any() and not np.isfinite(grid.numbers[:, 0]).any()
    is_metadata = METADATA_TITLE.fullmatch(grid.header[0].lower())
    return bool(is_text and not is_metadata and len(set(names)) == len(names))


def _require_header(grid: Grid, path: Path) -> None:
    """Whole numbers can be names (Entrez genes, sample numbers). A row of decimals cannot."""
    n_decimals = sum(bool(re.fullmatch(r"[+-]?\d*[.,]\d+([eE][+-]?\d+)?", x)) for x in grid.header)
    if n_decimals > len(grid.header) / 2:
        raise InputError(
            f"The first line of {path} holds numbers ({listing(grid.header, 3)}), not names. "
            "Add a header line that names each column."
        )


def _refuse_marked_numbers(view: _View, is_text: Flags, path: Path) -> None:
    """A gene whose every value has a mark of thousands must not pass for metadata."""
    for variable in np.flatnonzero(is_text).tolist():
        if all(re.fullmatch(r"[+-]?\d+([,.]\d+)+", cell) for cell in view.text(variable)):
            raise InputError(
                f"{view.titles[variable]!r} in {path} has numbers such as "
                f"{view.text(variable)[0]!r}, whose marks could mean decimals or thousands. Save "
                "them without marks of thousands."
            )


def _refuse_words(view: _View, is_gene: Flags, path: Path) -> None:
    stray = np.argwhere((view.is_word & is_gene).T)
    if stray.size:
        gene, sample = stray[0]
        raise InputError(
            f"Gene {view.titles[gene]!r} has {view.text(gene)[sample]!r} in sample "
            f"{view.samples[sample]!r}, which is not a number ({view.place(gene)} of {path}). "
            "Correct the value, or remove the column if it is not a gene."
        )

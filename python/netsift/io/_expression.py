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
from netsift._checks import check_choice
from netsift._errors import InputError, listing
from netsift._table import distinct_names
from netsift._typing import Flags, Floats
from netsift.io._delimited import read_delimited
from netsift.io._grid import Grid

_ID = r"([ ._-]?(id|name|symbol|number|no|ref)s?)?"
_GENE_TITLE = re.compile(rf"(genes?|probes?([ ._-]?set)?|features?|symbol|id_ref|ensembl){_ID}")
_SAMPLE_TITLE = re.compile(rf"(samples?|patient|subject|cell|array|id|name|index|){_ID}")
# Titles of numeric columns that describe a sample. None is a human gene symbol.
_METADATA_TITLE = re.compile(
    r"(time([ ._-]?point)?|days?|hours?|replicate|rep|batch|age|sex|dose|group|condition|"
    rf"treatment|status|class|label|pair|subject|patient|donor|experiment|sample){_ID}"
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
    path: str | os.PathLike[str], *, genes_in: str | None = None, metadata: Iterable[str] = ()
) -> Expression:
    """Read a CSV or TSV file, gzipped or not.

    Names are kept as literal text. Columns that are wholly text, or have a title such as ``time``
    or ``batch``, become metadata. Missing values are read as NaN, which the estimators refuse.

    Parameters
    ----------
    path : str or path
    genes_in : {"rows", "columns"}, optional
        By default genes are in rows if the first column has a title such as ``gene`` or ``probe``,
        and in columns otherwise. `Expression.notes` states the decision.
    metadata : list of str
        Further columns that describe the samples, in any letter case.
    """
    path = Path(path)
    grid = read_delimited(path)
    _require_header(grid, path)
    in_rows, note = _orientation(grid, genes_in)
    view = _View(grid, in_rows)
    notes = [note]

    is_filled = np.array([bool(title) for title in view.titles])
    is_filled |= view.is_word.any(axis=0) | ~np.isnan(view.numbers).all(axis=0)
    is_text = view.is_word.any(axis=0) & ~np.isfinite(view.numbers).any(axis=0)
    is_metadata = np.array([bool(_METADATA_TITLE.fullmatch(t.lower())) for t in view.titles], bool)
    is_metadata |= is_text
    for name in [metadata] if isinstance(metadata, str) else metadata:
        if (title := find_column(view.titles, name)) is None:
            known = listing(np.array(view.titles)[is_metadata], 10) or "none"
            raise InputError(
                f"{path} has no column {name!r}. Those that describe samples: {known}."
            )
        is_metadata[view.titles.index(title)] = True
    is_gene = is_filled & ~is_metadata
    _refuse_words(view, is_gene, path)
    if not is_gene.any():
        raise InputError(
            f"{path} has no gene with numbers as its values. Check that the first line is the "
            "header, and that decimals are written with a point."
        )
    if untitled := [j for j in np.flatnonzero(is_gene).tolist() if not view.titles[j]]:
        raise InputError(f"The gene in {view.place(untitled[0])} of {path} has no name. Name it.")

    samples = pd.Index(view.samples, name="sample", dtype=str)
    genes = distinct_names(view.titles[j] for j in np.flatnonzero(is_gene))
    data = pd.DataFrame(view.numbers[:, is_gene], index=samples, columns=genes, copy=False)
    described = np.flatnonzero(is_metadata).tolist()
    about = pd.DataFrame([view.text(j) for j in described], columns=samples, dtype=str).T
    about.columns = pd.Index([view.titles[j] for j in described], dtype=str)
    if described:
        notes.append(f"Set aside as sample metadata: {listing(about.columns, 10)}.")
    if view.annotations:
        notes.append(f"Left out as gene annotation: {listing(view.annotations, 10)}.")
    return Expression(data, about, tuple(notes))


class _View:
    """The grid without its names, turned so that samples are in rows."""

    def __init__(self, grid: Grid, genes_in_rows: bool) -> None:
        self._grid = grid
        self._turned = genes_in_rows
        title = grid.header[0].lower()
        named = genes_in_rows or _SAMPLE_TITLE.fullmatch(title) or _holds_names(grid)
        self._columns = np.arange(1 if named else 0, len(grid.header))
        n_rows = len(grid.numbers)
        row_names = grid.column_text(0) if named else [str(i + 1) for i in range(n_rows)]
        self.annotations: list[str] = []
        if genes_in_rows:
            is_sample = np.isfinite(grid.numbers[:, self._columns]).any(axis=0)
            is_sample |= ~grid.is_word[:, self._columns].any(axis=0) & np.array(
                [bool(grid.header[j]) for j in self._columns]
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
    is_metadata = _METADATA_TITLE.fullmatch(grid.header[0].lower())
    return bool(is_text and not is_metadata and len(set(names)) == len(names))


def _require_header(grid: Grid, path: Path) -> None:
    """Whole numbers can be names (Entrez genes, sample numbers). A row of decimals cannot."""
    n_decimals = sum(bool(re.fullmatch(r"[+-]?\d*\.\d+([eE][+-]?\d+)?", x)) for x in grid.header)
    if n_decimals > len(grid.header) / 2:
        raise InputError(
            f"The first line of {path} holds numbers ({listing(grid.header, 3)}), not names. "
            "Add a header line that names each column."
        )


def _orientation(grid: Grid, genes_in: str | None) -> tuple[bool, str]:
    if genes_in is not None:
        check_choice("genes_in", genes_in, ("rows", "columns"))
        return genes_in == "rows", f"Genes are in {genes_in}, as asked."
    title = grid.header[0]
    # A first column of decimals is a gene that happens to be called "gene", not a list of genes.
    numbers = grid.numbers[:, 0]
    if _GENE_TITLE.fullmatch(title.lower()) and not (numbers % 1 > 0).any():
        return True, f"Genes are in rows, since the first column is headed {title!r}."
    return False, "Genes are taken to be in columns; if they are in rows, use --genes-in rows."


def _refuse_words(view: _View, is_gene: Flags, path: Path) -> None:
    stray = np.argwhere((view.is_word & is_gene).T)
    if stray.size:
        gene, sample = stray[0]
        raise InputError(
            f"Gene {view.titles[gene]!r} has {view.text(gene)[sample]!r} in sample "
            f"{view.samples[sample]!r}, which is not a number ({view.place(gene)} of {path}). "
            "Correct the value, or remove the column if it is not a gene."
        )

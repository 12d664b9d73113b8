"""Which cells of a grid are genes' values, which name samples, and which describe them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Flags
from netsift.io._grid import Grid
from netsift.io._orientation import ANNOTATION_TITLE, METADATA_TITLE, NAME_TITLE
from netsift.tables._annotation import find_column
from netsift.tables._cells import distinct_names


def genes_and_metadata(
    grid: Grid, genes_in_rows: bool, wanted: list[str], path: Path
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The values, what describes the samples, and notes. `wanted` are metadata in any case."""
    view = _View(grid, genes_in_rows)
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

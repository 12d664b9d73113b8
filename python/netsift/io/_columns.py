"""Which cells of a grid are genes' values, which name samples, and which describe them."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing, warn
from netsift._utils.typing import Flags, Integers
from netsift.expression._metadata import find_column
from netsift.io._grid import Grid
from netsift.io._names import GENE_TITLE, METADATA_TITLE, NAME_TITLE, SUMMARY_TITLE, shape_of
from netsift.io._request import Matrix, Request, matching_titles
from netsift.io._sample_columns import sample_columns
from netsift.io._values import (
    MARKED_NUMBER,
    beyond_genes,
    marked_thousand,
    near_edge,
    numberings,
    surveyed,
    whole_among_decimals,
)

_NO_GENE = re.compile(
    rf"{METADATA_TITLE.pattern}|{SUMMARY_TITLE.pattern}|unnamed: \d+|\.\.\.\d+|"
    r"((cell|sample|row|obs)[ ._-]?)?(index|idx)|(cell|row|obs)[ ._-]?(id|number)|"
    # What Seurat, scanpy and spatial platforms say of each cell.
    r"n(count|feature)_\w+|(log1p_)?(n_genes|n_counts|total_counts)\w*|pct_counts_\w+|"
    r"percent[._](mt|mito|ribo|rb|hb)|seurat_clusters|\w+_snn_res\..+|"
    r"leiden|louvain|(umap|tsne)_?\d|fov|"
    r"shannon|(inv)?simpson|chao1",  # a microbiome's diversity
    re.IGNORECASE,
)
_ALSO_A_GENE = "rep"  # a helicase of bacteria
_MOST_NAME_COLUMNS = 10


def split_grid(grid: Grid, genes_in_rows: bool, request: Request, where: object) -> Matrix:
    view = _View.by_rows(grid, request) if genes_in_rows else _View.by_columns(grid, request)
    titles = view.titles
    is_filled = np.array(list(map(bool, titles)), dtype=bool)
    is_filled |= view.is_word.any(axis=0) | ~np.isnan(view.numbers).all(axis=0)
    is_text = np.asarray(view.is_word.any(axis=0) & ~np.isfinite(view.numbers).any(axis=0))
    if request.gene_columns and not genes_in_rows:
        chosen = matching_titles(titles, request.gene_columns, "--gene-columns")
        is_metadata = is_filled & np.array([title not in chosen for title in titles])
    else:
        is_metadata = is_text | _titled_as_metadata(view, request) | numberings(view.numbers)
        is_metadata |= _traits(view, is_filled & ~is_metadata, is_metadata)
    is_gene = is_filled & ~is_metadata
    _refuse_words(view, is_gene, where)
    _refuse_marked_numbers(view, is_text, where)
    if not is_gene.any() or not view.samples:
        raise InputError(
            f"{where} has no gene with numbers as its values. Check that it has one header "
            "line, and that numbers have no marks of thousands."
        )
    if untitled := [j for j in np.flatnonzero(is_gene).tolist() if not titles[j]]:
        raise InputError(f"The gene in {view.place(untitled[0])} of {where} has no name. Name it.")

    described = np.flatnonzero(is_metadata).tolist()
    about = pd.DataFrame(
        [view.text(j) for j in described], columns=range(len(view.samples)), dtype=str
    ).T
    about.columns = pd.Index([titles[j] for j in described], dtype=str)
    left_out = (
        [f"Left out as gene annotation: {listing(view.left_out, 10)}."] if view.left_out else []
    )
    genes = [titles[j] for j in np.flatnonzero(is_gene)]
    values = view.numbers if is_gene.all() else view.numbers[:, is_gene]
    if (place := marked_thousand(values)) is not None:
        gene = int(np.flatnonzero(is_gene)[place[1]])
        raise _marked(view, gene, place[0], where)
    return Matrix(values, view.samples, genes, left_out, about)


@dataclass
class _View:
    """The grid without its names, turned so that samples are in rows."""

    grid: Grid
    turned: bool
    columns: Integers  # of the grid
    samples: list[str]
    titles: list[str]
    left_out: list[str]

    def __post_init__(self) -> None:
        columns = _without_a_copy(self.columns)
        numbers, is_word = self.grid.numbers[:, columns], self.grid.is_word[:, columns]
        self.numbers, self.is_word = (numbers.T, is_word.T) if self.turned else (numbers, is_word)

    @classmethod
    def by_rows(cls, grid: Grid, request: Request) -> "_View":
        is_sample = sample_columns(grid, request)
        titles = np.array(grid.header, dtype=object)
        left_out = list(dict.fromkeys(filter(None, titles[1:][~is_sample[1:]])))
        return cls(
            grid,
            True,
            np.flatnonzero(is_sample),
            list(titles[is_sample]),
            _gene_names(grid),
            left_out,
        )

    @classmethod
    def by_columns(cls, grid: Grid, request: Request) -> "_View":
        named = bool(
            request.id_column or NAME_TITLE.fullmatch(grid.header[0]) or _holds_names(grid)
        )
        samples = grid.column_text(0) if named else [str(i + 1) for i in range(len(grid.numbers))]
        columns = np.arange(int(named), len(grid.header))
        return cls(grid, False, columns, samples, grid.header[named:], [])

    def text(self, variable: int) -> list[str]:
        if self.turned:
            cells = self.grid.row_text(variable)
            return [cells[j] for j in self.columns]
        return self.grid.column_text(self.columns[variable])

    def place(self, variable: int) -> str:
        if self.turned:
            return f"row {variable + 1:,} under the header"
        return f"column {self.columns[variable] + 1:,}"


def _gene_names(grid: Grid) -> list[str]:
    """A gene without a symbol takes its identifier from the next column that has one."""
    names = pd.Series(grid.column_text(0), dtype=object)
    for j in range(1, min(len(grid.header), _MOST_NAME_COLUMNS)):
        lacks = (names == "") | (names.isin(("NA", "-", "---", "?")) & names.duplicated(keep=False))
        if lacks.any() and GENE_TITLE.fullmatch(grid.header[j]):
            others = pd.Series(grid.column_text(j), dtype=object)
            names = names.mask(lacks & (others != ""), others)
    return list(names)


def _without_a_copy(positions: Integers) -> Integers | slice:
    """Return a slice in place of rising positions, if they have no gap."""
    is_run = len(positions) and positions[-1] - positions[0] == len(positions) - 1
    return slice(positions[0], positions[-1] + 1) if is_run else positions


def _holds_names(grid: Grid) -> bool:
    """Whether the first column is text that differs in every row."""
    names = grid.column_text(0)
    is_text = grid.is_word[:, 0].any() and not np.isfinite(grid.numbers[:, 0]).any()
    is_metadata = METADATA_TITLE.fullmatch(grid.header[0])
    return bool(is_text and not is_metadata and len(set(names)) == len(names))


def _titled_as_metadata(view: _View, request: Request) -> Flags:
    titles = view.titles
    found = np.array([bool(_NO_GENE.fullmatch(title)) for title in titles], bool)
    for j in np.flatnonzero(found).tolist():
        values = view.numbers[:, j]
        counts_replicates = np.isin(values, np.arange(len(values) + 1)).all()
        found[j] = titles[j] != _ALSO_A_GENE or counts_replicates
    for name in request.metadata:
        if (title := find_column(titles, name)) is not None:
            found[titles.index(title)] = True
    return found


def _traits(view: _View, is_candidate: Flags, is_known: Flags) -> Flags:
    """Numeric traits that no title gives away, told by their values and their place."""
    positions = np.flatnonzero(is_candidate)
    found = np.zeros(len(is_candidate), dtype=bool)
    if not positions.size or not view.samples:
        return found
    numbers = view.numbers[surveyed(len(view.numbers)), _without_a_copy(positions)]
    names = np.array(view.titles, dtype=object)[positions]
    shapes = Counter(map(shape_of, names[surveyed(len(names))]))
    edge = near_edge(len(names))
    is_rare, is_numbered = np.zeros((2, len(names)), dtype=bool)
    is_rare[edge] = [shapes[shape_of(name)] <= shapes.total() / 10 for name in names[edge]]
    is_numbered[edge] = ["0" in shape_of(name) for name in names[edge]]
    stands_apart = is_rare & ~is_numbered
    is_whole = whole_among_decimals(numbers)
    is_beyond = beyond_genes(numbers)
    is_word = np.array(
        [bool(re.fullmatch(r"[A-Za-z][a-z]{5,}([ _.][A-Za-z]+)*", name)) for name in names]
    )
    is_empty = stands_apart & is_word
    is_empty[is_empty] = np.isnan(view.numbers[:, positions[is_empty]]).all(axis=0)
    is_trait = (is_beyond & ~is_numbered) | (is_whole & stands_apart) | is_empty
    is_trait |= _among_metadata(positions, is_rare, is_known) & (not view.turned)
    found[positions] = is_trait
    if is_trait.any():
        warn(
            "These have whole numbers, a scale or a place unlike the genes', so they were set aside"
            f" as metadata: {listing(names[is_trait])}. To keep them, use --gene-columns."
        )
    if (
        is_doubtful := (is_whole | (is_beyond & is_rare) | (stands_apart & is_word)) & ~is_trait
    ).any():
        warn(
            f"These were read as genes, but have whole numbers, an odd scale or an odd name: "
            f"{listing(names[is_doubtful])}. If they describe the samples, use --ignore-columns."
        )
    return found


def _among_metadata(positions: Integers, is_rare: Flags, is_known: Flags) -> Flags:
    """Of some columns: those that known metadata cut off from all that have a usual name."""
    usual, known = positions[~is_rare], np.flatnonzero(is_known)
    if not usual.size:
        return np.zeros_like(is_rare)
    before = known[known < usual[0]].max(initial=-1)
    after = known[known > usual[-1]].min(initial=len(is_known))
    is_cut_off: Flags = (positions < before) | (positions > after)
    return is_cut_off


def _refuse_marked_numbers(view: _View, is_text: Flags, where: object) -> None:
    """A gene whose every value has a mark of thousands must not pass for metadata."""
    for variable in np.flatnonzero(is_text).tolist():
        if all(map(MARKED_NUMBER.fullmatch, view.text(variable))):
            raise _marked(view, variable, 0, where)


def _marked(view: _View, variable: int, sample: int, where: object) -> InputError:
    return InputError(
        f"{view.titles[variable]!r} in {where} has numbers such as "
        f"{view.text(variable)[sample]!r}, whose points or commas could mean decimals or "
        "thousands. Save them without marks of thousands."
    )


def _refuse_words(view: _View, is_gene: Flags, where: object) -> None:
    if (is_stray := view.is_word.any(axis=0) & is_gene).any():
        gene = int(is_stray.argmax())
        sample = int(view.is_word[:, gene].argmax())
        raise InputError(
            f"Gene {view.titles[gene]!r} has {view.text(gene)[sample]!r} in sample "
            f"{view.samples[sample]!r}, which is not a number ({view.place(gene)} of {where}). "
            "Correct the value, or if that is no gene or no sample, use --ignore-columns."
        )

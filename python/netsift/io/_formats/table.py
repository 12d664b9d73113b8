"""Any table with a header: delimited text, a workbook or a Parquet file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress, islice

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift.expression._taxa import are_taxa
from netsift.io._columns import split_grid
from netsift.io._delimited import Row
from netsift.io._grid import Grid
from netsift.io._header import N_ROWS_TO_JUDGE, find_header, header_and_body, require_names
from netsift.io._long import pivoted
from netsift.io._nameless import numbered_if_asked, starts_with_values, unnamed_genes
from netsift.io._names import GENE_TITLE, SAMPLE_TITLE
from netsift.io._olink import olink_table, without_controls
from netsift.io._orientation import decide_orientation
from netsift.io._other_rows import COUNTER_ROW, RANK_TITLE, without_other_rows
from netsift.io._quantities import one_quantity
from netsift.io._request import Matrix, Request, matching_titles
from netsift.io._rows import number_rows
from netsift.io._source import Source
from netsift.io._titles import about_peaks, require_samples_among, stated_by

OPTIONS: frozenset[str] = frozenset(
    {"worksheet", "quantity", "id_column", "sample_columns", "gene_columns", "ignore_columns"}
)
_OTHER_NAME_TITLES = ("name", "phenotype_id", "pid", "accession")
# As nf-core names its tables. Counts that were scaled by length do not show what they are.
_NAME_OF_COUNTS = re.compile(r"(salmon|kallisto|rsem)\.merged\.\w+_counts")
_NAME_OF_LENGTHS = re.compile(r"(salmon|kallisto|rsem)\.merged\.\w+_lengths\.")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_THOUSANDS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_QUARTILES = re.compile(r"(?:[\d.]+,){2}([\d.]+)(?:,[\d.]+){2}")


def matches(source: Source) -> bool:
    return True


def read(source: Source, request: Request) -> Matrix:
    rows = number_rows(source, request.worksheet)
    first = list(islice(rows, N_ROWS_TO_JUDGE))
    if (olink := olink_table(first, rows)) is None:
        return read_rows(find_header(chain(first, rows), source), source, request)
    request = replace(request, gene_columns=request.gene_columns or olink[1])
    matrix = read_rows(olink[0], source, request)
    notes = ["Genes are in columns, since these are Olink's assays.", *matrix.notes[1:]]
    return replace(matrix, notes=notes, stated="log" if "NPX" in str(first[:2]) else None)


def read_rows(
    rows: Iterator[Row], source: Source, request: Request, format: str | None = None
) -> Matrix:
    """`rows` start with the header. `format` is a known one that has genes in rows."""
    if _NAME_OF_LENGTHS.search(source.path.name):
        raise InputError(f"{source} has the genes' lengths. Give the file of counts beside it.")
    notes: list[str] = []
    grid = _grid(*header_and_body(rows, source), notes)
    require_names(grid, request, source)
    if request.ignore_columns:
        ignored = matching_titles(grid.header, request.ignore_columns, "--ignore-columns")
        if len(kept := [j for j, title in enumerate(grid.header) if title not in ignored]) < 2:
            raise InputError("--ignore-columns leaves fewer than two columns.")
        grid = grid.part(kept)
        notes.append(f"Left out as asked: {listing(sorted(ignored), 10)}.")
    grid = without_controls(grid, notes)
    if format is None and (long := pivoted(grid, request, source)):
        return replace(long, notes=[*long.notes, *notes])

    if grid.header[:3] == ["label", "Group", "numOtus"]:  # from mothur
        request = replace(request, id_column=request.id_column or "Group")
    grid = numbered_if_asked(_names_first(grid, request), request)
    if any(map(COUNTER_ROW.fullmatch, grid.column_text(0))):
        format = format or "a table of read counts"
    grid = without_other_rows(grid, notes, source)
    if len(grid.header) < 2:
        raise InputError(f"{source} has names, but no column of values. Give the whole table.")
    quantity, is_free = None, not (request.sample_columns or request.gene_columns)
    if is_free and request.quantity is None:
        is_numeric = np.isfinite(grid.numbers[:N_ROWS_TO_JUDGE, 1:]).sum(axis=0) > 0
        require_samples_among(list(compress(grid.header[1:], is_numeric)), source)
    stated = stated_by(grid.header[:1]) or ("microbiome" if _has_taxonomy(grid) else None)
    stated = "intensities" if about_peaks(grid.header) else stated
    stated = "bulk" if _NAME_OF_COUNTS.search(source.path.name) else stated
    if is_free and request.genes_in != "columns" and (one := one_quantity(grid, request, source)):
        (grid, quantity), format = one, format or "a table of each sample's quantities"
        notes.append(f"The values are the quantity {quantity!r}.")
    in_rows, decision = decide_orientation(grid, request, format)
    if in_rows and starts_with_values(grid, request):
        raise unnamed_genes(grid)
    matrix = split_grid(grid, in_rows, request, source)
    stated = (stated_by(matrix.samples) or stated) if in_rows else None
    notes = [decision, *notes, *matrix.notes]
    return replace(matrix, notes=notes, quantity=quantity, stated=stated)


def _has_taxonomy(grid: Grid) -> bool:
    outer = (j for j in (1, len(grid.header) - 1) if grid.is_word[:, j].any())
    return any(map(RANK_TITLE.fullmatch, grid.header)) or any(
        are_taxa(pd.Index(grid.column_text(j))) for j in outer
    )


def _grid(header: list[str], body: Iterator[Sequence[str]], notes: list[str]) -> Grid:
    first = list(islice(body, N_ROWS_TO_JUDGE))
    cells = [cell.strip() for row in first for cell in row[1:200]]
    rows: Iterator[Sequence[str]] = chain(first, body)
    if sum(bool(_QUARTILES.fullmatch(cell)) for cell in cells) > len(cells) / 4:
        notes.append("Each cell holds five quartiles, of which the median was read.")
        rows = ([_QUARTILES.sub(r"\1", cell) for cell in row] for row in rows)
    elif _has_decimal_commas(cells):
        notes.append("Commas in numbers were read as decimal points.")
        return Grid.from_rows(header, rows, decimal_comma=True)
    return Grid.from_rows(header, rows, decimal_comma=False)


def _has_decimal_commas(cells: list[str]) -> bool:
    """Not where they could all be marks of thousands: those are refused later, as no numbers."""
    decimals = list(filter(_DECIMAL_COMMA.fullmatch, cells))
    if not decimals or any(re.fullmatch(r"[+-]?\d*\.\d+", cell) for cell in cells):
        return False
    n_whole = sum(cell.lstrip("+-").isdigit() for cell in cells)
    return not all(map(_THOUSANDS_COMMA.fullmatch, decimals)) or n_whole <= len(decimals) / 100


def _names_first(grid: Grid, request: Request) -> Grid:
    """Moves a later column of names to the front, and drops R's or pandas's row numbers."""
    titles = grid.header
    if request.id_column is not None:
        column = titles.index(min(matching_titles(titles, [request.id_column], "--id-column")))
    else:
        column = _name_column(grid, request)
    if column == 0:
        return grid
    others = range(int(_is_numbered(grid)), len(titles))
    return grid.part([column, *(j for j in others if j != column)])


def _is_numbered(grid: Grid) -> bool:
    return grid.header[0].lower() in ("", "id") and bool((np.diff(grid.numbers[:, 0]) >= 1).all())


def _name_column(grid: Grid, request: Request) -> int:
    def has_names(column: int, share_distinct: float) -> bool:
        n_rows = len(grid.numbers)
        is_text = grid.is_word[:, column].sum() > n_rows / 2
        return bool(is_text and len(set(grid.column_text(column))) >= share_distinct * n_rows)

    titles = grid.header
    is_position = titles[0].lower() in ("chr", "chrom", "chromosome")
    is_titled = GENE_TITLE.fullmatch(titles[0]) or SAMPLE_TITLE.fullmatch(titles[0])
    if is_titled or (has_names(0, 0.9) and not is_position):
        return 0
    texts: list[int] = np.flatnonzero(grid.is_word.any(axis=0)).tolist()
    for j in texts:
        is_gene = GENE_TITLE.fullmatch(titles[j]) or titles[j].lower() in _OTHER_NAME_TITLES
        is_sample = SAMPLE_TITLE.fullmatch(titles[j]) or not titles[j]
        if (is_gene and has_names(j, 0.5)) or (is_sample and has_names(j, 1)):
            return j
    for j, numbers in enumerate(grid.numbers.T):  # as Entrez genes and OTUs are named
        is_titled = GENE_TITLE.fullmatch(titles[j])
        if is_titled and (numbers.round() == numbers).all() and pd.Index(numbers).is_unique:
            return j
    if not (_is_numbered(grid) and request.listed_samples):
        return 0
    listed = set(request.listed_samples)
    return next((j for j in texts if has_names(j, 1) and listed >= {*grid.column_text(j)}), 0)

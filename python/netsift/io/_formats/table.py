"""Any table with a header: delimited text, a workbook or a Parquet file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from netsift._utils.errors import InputError, counted, listing
from netsift.io._columns import split_grid
from netsift.io._delimited import Row
from netsift.io._grid import Grid
from netsift.io._header import N_ROWS_TO_JUDGE, find_header, header_and_body, require_names
from netsift.io._long import pivoted
from netsift.io._names import GENE_TITLE, SAMPLE_TITLE, SUMMARY_TITLE
from netsift.io._orientation import decide_orientation
from netsift.io._quantities import one_quantity
from netsift.io._request import Matrix, Request, matching_titles
from netsift.io._rows import number_rows
from netsift.io._source import Source

COUNTER_ROW = re.compile(r"__\w+|N_(unmapped|multimapping|noFeature|ambiguous)")
_DECOY_ROW = re.compile(r"(REV|CON)__.*")  # MaxQuant's reversed sequences and contaminants
_DECOY_TITLES = ("reverse", "potential contaminant", "contaminant", "only identified by site")
_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+,(\d+)([eE][+-]?\d+)?\s*")
_QUARTILES = re.compile(r"(?:[\d.]+,){2}([\d.]+)(?:,[\d.]+){2}")


def matches(source: Source) -> bool:
    return True


def read(source: Source, request: Request) -> Matrix:
    return read_rows(find_header(number_rows(source, request.worksheet), source), source, request)


def read_rows(
    rows: Iterator[Row], source: Source, request: Request, format: str | None = None
) -> Matrix:
    """`rows` start with the header. `format` is a known one that has genes in rows."""
    notes: list[str] = []
    grid = _grid(*header_and_body(rows, source), notes)
    require_names(grid, request, source)
    if request.ignore_columns:
        ignored = matching_titles(grid.header, request.ignore_columns, "--ignore-columns")
        if len(kept := [j for j, title in enumerate(grid.header) if title not in ignored]) < 2:
            raise InputError("--ignore-columns leaves fewer than two columns.")
        grid = grid.part(kept)
        notes.append(f"Left out as asked: {listing(sorted(ignored), 10)}.")
    if format is None and (long := pivoted(grid, request, source)):
        return replace(long, notes=[*long.notes, *notes])

    grid = _names_first(grid, request)
    if any(map(COUNTER_ROW.fullmatch, grid.column_text(0))):
        format = format or "a table of read counts"
    grid = _without_other_rows(grid, notes, source)
    is_free = request.genes_in != "columns" and not (request.sample_columns or request.gene_columns)
    if is_free and (single := one_quantity(grid, request, source)):
        grid, format = single[0], format or "a table of each sample's quantities"
        notes.append(single[1])
    elif request.quantity is not None:
        raise InputError(f"{source} has one value for each sample and gene. Leave out --quantity.")
    in_rows, decision = decide_orientation(grid, request, format)
    matrix = split_grid(grid, in_rows, request, source)
    return replace(matrix, notes=[decision, *notes, *matrix.notes])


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
    decimals = [match for match in map(_DECIMAL_COMMA.fullmatch, cells) if match]
    if not decimals or any(re.fullmatch(r"[+-]?\d*\.\d+", cell) for cell in cells):
        return False
    n_whole = sum(cell.lstrip("+-").isdigit() for cell in cells)
    return any(len(match[1]) != 3 for match in decimals) or n_whole <= len(decimals) / 100


def _names_first(grid: Grid, request: Request) -> Grid:
    """Moves a later column of names to the front, and drops R's or pandas's row numbers."""
    titles = grid.header
    if request.id_column is not None:
        column = titles.index(min(matching_titles(titles, [request.id_column], "--id-column")))
    else:
        column = _name_column(grid)
    if column == 0:
        return grid
    is_numbering = titles[0].lower() in ("", "id") and (np.diff(grid.numbers[:, 0]) == 1).all()
    return grid.part([column, *(j for j in range(int(is_numbering), len(titles)) if j != column)])


def _name_column(grid: Grid) -> int:
    def has_names(column: int, share_distinct: float) -> bool:
        n_rows = len(grid.numbers)
        is_text = grid.is_word[:, column].sum() > n_rows / 2
        return bool(is_text and len(set(grid.column_text(column))) >= share_distinct * n_rows)

    titles = grid.header
    is_position = titles[0].lower() in ("chr", "chrom", "chromosome")
    is_titled = GENE_TITLE.fullmatch(titles[0]) or SAMPLE_TITLE.fullmatch(titles[0])
    if is_titled or (has_names(0, 0.9) and not is_position):
        return 0
    for j in np.flatnonzero(grid.is_word.any(axis=0)).tolist():
        is_gene = GENE_TITLE.fullmatch(titles[j]) or titles[j].lower() in (
            "name",
            "phenotype_id",
            "pid",
        )
        if (is_gene and has_names(j, 0.5)) or (
            SAMPLE_TITLE.fullmatch(titles[j]) and has_names(j, 1)
        ):
            return int(j)
    return 0


def _without_other_rows(grid: Grid, notes: list[str], source: Source) -> Grid:
    names = np.array(grid.column_text(0), dtype=object)
    is_summary = np.array(
        [bool(COUNTER_ROW.fullmatch(x) or SUMMARY_TITLE.fullmatch(x)) for x in names]
    )
    is_decoy = np.array([bool(_DECOY_ROW.fullmatch(name)) for name in names])
    marks = [j for j, title in enumerate(grid.header) if j and title.lower() in _DECOY_TITLES]
    if marks := [j for j in marks if set(grid.column_text(j)) <= {"", "+"}]:
        is_decoy |= (np.array([grid.column_text(j) for j in marks]) == "+").any(axis=0)
        grid = grid.part([j for j in range(len(grid.header)) if j not in marks])
    if is_summary.any():
        notes.append(f"Left out as summaries: the rows {listing(names[is_summary], 6)}.")
    if is_decoy.any():
        notes.append(f"Left out {counted(is_decoy.sum(), 'row')} of decoys and contaminants.")
    if (is_other := is_summary | is_decoy).all():
        raise InputError(f"{source} has no data: every row under its header is a summary.")
    return grid.part(None, np.flatnonzero(~is_other)) if is_other.any() else grid

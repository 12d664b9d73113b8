"""Finds the table among a file's rows: under titles and comments, or in a known format."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from netsift._utils.errors import InputError, counted, listing
from netsift.io._delimited import Row
from netsift.io._grid import Grid
from netsift.io._orientation import GENE_TITLE

_N_ROWS_TO_JUDGE = 60
_FEATURE_COUNTS = ["chr", "start", "end", "strand", "length"]
_COUNTER_ROW = re.compile(r"__\w+|N_(unmapped|multimapping|noFeature|ambiguous)")
_SUMMARY_ROW = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+,(\d+)([eE][+-]?\d+)?\s*")


@dataclass
class Layout:
    grid: Grid = field(init=False)
    format: str | None = None  # where it is one that has genes in rows
    about_samples: dict[str, dict[str, str]] = field(default_factory=dict)  # by title, then sample
    notes: list[str] = field(default_factory=list)


def find_table(rows: Iterator[Row], path: Path) -> Layout:
    layout = Layout()
    first = list(islice(rows, _N_ROWS_TO_JUDGE))
    if len(first) < 2:
        raise InputError(f"{path} has no data: it needs a header and at least one row under it.")
    opening = first[0][1][0].strip()
    if opening.startswith(("^Annotation", "^PLATFORM", "^DATABASE")):
        raise InputError(
            f"{path} is a GEO annotation or SOFT file, which goes after --gene-names. The "
            "expression values are in the study's series matrix."
        )
    if opening in ("#1.2", "#1.3"):
        rows = _gct(chain(first, rows), opening, layout, path)
    elif opening.startswith(("!Series_", "!Sample_", "!series_matrix")):
        rows = _geo(chain(first, rows), layout, path)
    else:
        rows = chain(first[_header_position(first) :], rows)
    header, body = _header_and_body(rows, path)

    header, body = _gene_names_first(header, body)
    dropped = []
    if [title.lower() for title in header[1:6]] == _FEATURE_COUNTS:
        layout.format, dropped = "featureCounts output", header[1:6]
        layout.notes.append(f"Left out as gene annotation: {listing(dropped)}.")
    sample = list(islice(body, _N_ROWS_TO_JUDGE))
    if decimal_comma := _has_decimal_commas(sample):
        layout.notes.append("Commas in numbers were read as decimal points.")
    kept = _without_summaries(chain(sample, body), layout)
    start = len(dropped) + 1
    cells = (row[:1] + row[start:] for row in kept)
    layout.grid = Grid.from_rows(header[:1] + header[start:], cells, decimal_comma)
    if len(layout.grid.numbers) == 0:
        raise InputError(f"{path} has no data: every row under its header is a summary.")
    return layout


def _width(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _header_position(rows: list[Row]) -> int:
    """The first row that is about as full as the data under it. Titles and comments are not."""
    widths = sorted(_width(cells) for _, cells in rows[len(rows) // 2 :])
    width = widths[len(widths) // 2]

    def is_header(cells: list[str]) -> bool:
        if cells[0].lstrip().startswith("#"):  # only "#gene", not "# a remark"
            return _width(cells) == width and not re.match(r"\s*#+(\s|$)", cells[0])
        return _width(cells) >= max(2, min(width - 1, 0.75 * width + 1))

    return next((k for k, (_, cells) in enumerate(rows) if is_header(cells)), 0)


def _header_and_body(rows: Iterator[Row], path: Path) -> tuple[list[str], Iterator[list[str]]]:
    _, cells = next(rows, (0, []))
    header = [name.strip() for name in cells]

    def is_remark(cells: list[str]) -> bool:
        is_short = _width(cells) == 1 or len(cells) != len(header)
        return cells[0].lstrip().startswith(("#", "```")) and is_short

    body = (row for row in rows if not is_remark(row[1]))
    if (second := next(body, None)) is None:
        raise InputError(f"{path} has no data: it needs a header and at least one row under it.")
    if len(second[1]) == len(header) + 1 and second[1][-1].strip():
        header.insert(0, "")  # R's write.table leaves out the title of the row names
    if len(header) < 2:
        raise InputError(
            f"{path} has only one column. Save it with commas or tabs between the values."
        )
    header[0] = header[0].removeprefix("#")
    return header, (_fitted(row, header, path) for row in chain([second], body))


def _gene_names_first(
    header: list[str], body: Iterator[list[str]]
) -> tuple[list[str], Iterator[list[str]]]:
    """Moves a later column of gene names to the front, and drops R's or pandas's row numbers."""
    first = next(body)
    body = chain([first], body)
    is_number = [bool(re.fullmatch(r"[-+\d.,eE\s]*", cell)) for cell in first]
    named = [
        j
        for j, title in enumerate(header)
        if GENE_TITLE.fullmatch(title.lower()) and not is_number[j]
    ]
    if not named or not is_number[0] or GENE_TITLE.fullmatch(header[0].lower()):
        return header, body
    order = [named[0], *(j for j in range(0 if header[0] else 1, len(header)) if j != named[0])]
    return [header[j] for j in order], ([row[j] for j in order] for row in body)


def _fitted(row: Row, header: list[str], path: Path) -> list[str]:
    """Only empty fields at the end of a line may differ in number from the header's."""
    line, cells = row
    if any(cell.strip() for cell in cells[len(header) :]) or any(header[len(cells) :]):
        raise InputError(
            f"Line {line:,} of {path} has {counted(len(cells), 'field')}, but the header has "
            f"{len(header):,}. Every line needs one field per column."
        )
    return (cells + [""] * len(header))[: len(header)]


def _has_decimal_commas(rows: list[list[str]]) -> bool:
    """Not where they could all be marks of thousands: those are refused later, as no numbers."""
    cells = [cell.strip() for row in rows for cell in row[1:200]]
    decimals = [match for match in map(_DECIMAL_COMMA.fullmatch, cells) if match]
    if not decimals or any(re.fullmatch(r"[+-]?\d*\.\d+", cell) for cell in cells):
        return False
    n_whole = sum(cell.lstrip("+-").isdigit() for cell in cells)
    return any(len(match[1]) != 3 for match in decimals) or n_whole <= len(decimals) / 100


def _without_summaries(rows: Iterator[list[str]], layout: Layout) -> Iterator[list[str]]:
    skipped = []
    for row in rows:
        if is_counter := _COUNTER_ROW.fullmatch(name := row[0].strip()):
            layout.format = layout.format or "a table of read counts"
        if is_counter or _SUMMARY_ROW.fullmatch(name):
            skipped.append(name)
        else:
            yield row
    if skipped:
        layout.notes.append(f"Left out as summaries: the rows {listing(skipped, 6)}.")


def _gct(rows: Iterator[Row], version: str, layout: Layout, path: Path) -> Iterator[Row]:
    layout.format = "a GCT file"
    try:
        _, (_, sizes), top = islice(rows, 3)
        n_genes, _, *extras = (int(size) for cell in sizes for size in cell.split())
        n_gene_columns, n_sample_rows = extras if version == "#1.3" else (1, 0)
    except ValueError as error:
        raise InputError(
            f"{path} starts as GCT {version[1:]}, but line 2 lacks its sizes."
        ) from error
    header, start = top[1], 1 + n_gene_columns
    for _, cells in islice(rows, n_sample_rows):
        layout.about_samples[cells[0]] = dict(zip(header[start:], cells[start:], strict=False))
    n_read = -1
    for line, cells in chain([top], rows):
        n_read += 1
        yield line, cells[:1] + cells[start:]
    if n_read != n_genes:
        raise InputError(f"{path} announces {n_genes:,} genes but has {n_read:,}. Is it cut short?")


def _geo(rows: Iterator[Row], layout: Layout, path: Path) -> Iterator[Row]:
    layout.format = "a GEO series matrix"
    described = []
    for line, cells in rows:
        if not cells[0].startswith("!"):
            yield line, cells
            break
        described.append(cells)
    else:
        raise InputError(f"{path} has no table of values. GEO often has them in a supplement.")
    for key, *values in described:
        for sample, value in zip(cells[1:], values, strict=False):
            title, colon, detail = value.partition(":")
            if key.startswith("!Sample_characteristics") and value:
                title, detail = (title, detail) if colon else ("characteristics", value)
                layout.about_samples.setdefault(title.strip(), {})[sample] = detail.strip()
            elif key in ("!Sample_title", "!Sample_source_name_ch1"):
                title = key.removeprefix("!Sample_").removesuffix("_ch1")
                layout.about_samples.setdefault(title, {})[sample] = value
    for row in rows:
        if row[1][0].startswith("!series_matrix_table_end"):
            return
        yield row
    raise InputError(f"{path} ends before its table does. Download it again.")

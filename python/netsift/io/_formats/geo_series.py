"""A series matrix from GEO."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count

import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift.io._delimited import Row
from netsift.io._formats import table
from netsift.io._request import Matrix, Request, described
from netsift.io._rows import first_cell, number_rows
from netsift.io._source import Source

OPTIONS = table.OPTIONS
_END = "!series_matrix_table_end"
_TRAIT_ROW = re.compile(r"!Sample_(title|source_name|characteristics)(?:_ch(\d))?")
_DESCRIPTION_ROW = re.compile(r"!Sample_(description)(?:_ch(\d))?")


def matches(source: Source) -> bool:
    return first_cell(source).startswith(("!Series_", "!Sample_", "!series_matrix"))


def read(source: Source, request: Request) -> Matrix:
    rows = number_rows(source, request.worksheet)
    header, samples, lines = _preamble(rows)
    first = next(rows, None)
    if header is None or first is None or first[1][0].startswith(_END):
        raise InputError(
            f"{source} describes its samples but has no values, as is usual for RNA-seq. The "
            "counts are in a separate file on the series' GEO page, among its supplementary files "
            "or NCBI's RNA-seq counts. Give that file as the data, and this one as --samples."
        )

    def body() -> Iterator[Row]:
        for row in chain([header, first], rows):
            if row[1][0].startswith(_END):
                return
            yield row
        raise InputError(f"{source} ends before its table does. Download it again.")

    about = _by_sample(samples, lines, _TRAIT_ROW)
    matrix = described(table.read_rows(body(), source, request, "a GEO series matrix"), about)
    if further := [title for title in about if re.search(r" \((ch)?\d+\)$", title)]:
        note = f"Some characteristics repeat, so the later ones are called {listing(further)}."
        return replace(matrix, notes=[*matrix.notes, note])
    return matrix


def read_sheet(source: Source) -> pd.DataFrame:
    """What a series matrix says of its samples, with their accessions in the first column."""
    _, samples, lines = _preamble(number_rows(source, None))
    about = _by_sample(samples, lines, _TRAIT_ROW)
    for title, texts in _by_sample(samples, lines, _DESCRIPTION_ROW).items():
        names = {sample: text.removeprefix("Library name: ") for sample, text in texts.items()}
        if len(set(names.values())) == len(names):  # what the supplementary files call them
            about.setdefault(title, names)
    return (
        pd.DataFrame(about)
        .fillna("")
        .rename_axis("geo_accession")
        .reset_index(allow_duplicates=True)
        .astype(str)
    )


def _preamble(rows: Iterator[Row]) -> tuple[Row | None, list[str], list[Sequence[str]]]:
    """The table's header, the samples, and the lines above the table."""
    lines, header = [], None
    for row in rows:
        if not row[1][0].startswith("!"):
            header = row
            break
        lines.append(row[1])
    accessions = next((cells[1:] for cells in lines if cells[0] == "!Sample_geo_accession"), [])
    samples = [name.strip() for name in (header[1][1:] if header else accessions)]
    return header, samples, lines


def _by_sample(
    samples: list[str], lines: list[Sequence[str]], wanted: re.Pattern[str]
) -> dict[str, dict[str, str]]:
    """Each trait's value by sample. No value takes another's place."""
    about: dict[str, dict[str, str]] = {}
    for key, *values in lines:
        if not (match := wanted.fullmatch(key)):
            continue
        kind, channel = match[1], "" if match[2] in (None, "1") else f" (ch{match[2]})"
        for sample, value in zip(samples, values, strict=False):
            for name, detail in _traits(value) if kind == "characteristics" else [(kind, value)]:
                titles = (name + channel + f" ({k})" * (k > 1) for k in count(1))
                title = next(title for title in titles if sample not in about.get(title, ()))
                about.setdefault(title, {})[sample] = detail.strip()
    return about


def _traits(cell: str) -> list[tuple[str, str]]:
    """One "key: value", several with semicolons between, or a value without a key."""
    pieces = [piece for piece in cell.split(";") if piece.strip()]
    if not all(":" in piece for piece in pieces):
        pieces = [cell]
    split = (piece.partition(":") for piece in pieces)
    return [
        (key.strip(), value) if colon else ("characteristics", key) for key, colon, value in split
    ]

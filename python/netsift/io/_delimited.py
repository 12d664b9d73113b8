"""Reads CSV and TSV files, gzipped or not, into a grid."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from netsift._errors import InputError, counted
from netsift.io._grid import Grid


def read_delimited(path: Path) -> Grid:
    """The first row that is not blank is the header."""
    text = read_text(path)
    rows = _rows(text, _separator(text), path)
    first, second = next(rows, None), next(rows, None)
    if first is None or second is None:
        raise InputError(f"{path} has no data: it needs a header and at least one row under it.")
    header = [name.strip() for name in first[1]]
    if len(second[1]) == len(header) + 1 and second[1][-1].strip():
        header.insert(0, "")  # R's write.table leaves out the title of the row names
    if len(header) < 2:
        raise InputError(
            f"{path} has only one column. Save it with commas or tabs between the values."
        )
    return Grid.from_rows(header, (_fitted(row, header, path) for row in chain([second], rows)))


def read_rows(path: Path) -> list[list[str]]:
    """The cells of each line that is neither blank nor a comment."""
    text = read_text(path)
    rows = ([cell.strip() for cell in cells] for _, cells in _rows(text, _separator(text), path))
    return [row for row in rows if not row[0].startswith("#")]


def read_text(path: Path) -> str:
    """The file's text, unzipped and without its byte-order mark."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path} is a damaged gzip file ({error}). Copy it again.") from error
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    remedy = "Save the table as CSV or TSV in UTF-8."
    try:
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line:,} of {path} is not UTF-8 text. {remedy}") from error
    if "\0" in text:
        raise InputError(f"{path} is not a text file. {remedy}")
    return text


def _separator(text: str) -> str:
    """The one that splits the header into most fields. Names may hold commas, but seldom tabs."""

    def n_fields(separator: str) -> int:
        try:
            return len(next(filter(any, csv.reader(_lines(text), delimiter=separator)), []))
        except csv.Error:
            return 0

    return "\t" if n_fields("\t") > 2 else max("\t,;", key=n_fields)


def _lines(text: str) -> io.StringIO:
    return io.StringIO(text, newline="")


def _rows(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"Cannot split line {reader.line_num:,} of {path} into fields ({error}). Look for a "
            "quotation mark that is never closed."
        ) from error


def _fitted(row: tuple[int, list[str]], header: list[str], path: Path) -> list[str]:
    """Only empty fields at the end of a line may differ in number from the header's."""
    line, cells = row
    if any(cell.strip() for cell in cells[len(header) :]) or any(header[len(cells) :]):
        raise InputError(
            f"Line {line:,} of {path} has {counted(len(cells), 'field')}, but the header has "
            f"{len(header):,}. Every line needs one field per column."
        )
    return (cells + [""] * len(header))[: len(header)]

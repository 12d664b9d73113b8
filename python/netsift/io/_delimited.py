"""Splits text into rows of cells, whatever its separator."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from netsift._utils.errors import InputError
from netsift.io._packed import JOIN, PackedCells
from netsift.io._source import Source
from netsift.io._text import opening_text, text_lines

Row = tuple[int, Sequence[str]]  # a line number and its cells

_SEPARATORS = "\t;,| "  # names hold tabs least often, and spaces most
_NUMBER = re.compile(r"[+-]?(\d+([.\xa0\u202f]\d{3})*([.,]\d+)?|\.\d+)([eE][+-]?\d+)?")
_N_LINES_TO_JUDGE = 12
_BYTES_TO_JUDGE = 1_000_000
_SHORTEST_PACKED = 200  # characters, below which a line is quicker to split


def split_rows(source: Source, cell_bytes: int) -> Iterator[Row]:
    """Every line that is not blank. `cell_bytes` is what the caller will hold for each cell."""
    separator = _separator(opening_text(source, _BYTES_TO_JUDGE))
    lines, number = iter(text_lines(source, separator, cell_bytes)), 0
    for line in lines:
        number += 1
        if len(line) >= _SHORTEST_PACKED and (wide := _packed_line(line, separator)):
            yield number, wide
            continue
        if '"' in line or " " in line:
            # A quoted cell may go on in the next lines, which the reader then takes.
            reader = csv.reader(chain([line], lines), delimiter=separator, skipinitialspace=True)
            try:
                cells = next(reader)
            except csv.Error as error:
                raise InputError(
                    f"Cannot split line {number + reader.line_num - 1:,} of {source} into fields "
                    f"({error}). Look for a quotation mark that is never closed."
                ) from error
            number += reader.line_num - 1
        else:
            cells = line.rstrip("\r\n").split(separator)  # twice as quick
        if any(cell.strip() for cell in cells):
            yield number, cells[:-1] if separator == " " and not cells[-1] else cells


def _packed_line(line: str, separator: str) -> PackedCells | None:
    """Leave a line in one piece, if it starts with a name and ends in cells that need no care."""
    cut = line.find(separator, 1 + max(line.rfind('"'), line.rfind(" ")))
    if cut <= 0 or separator == " ":
        return None
    reader = csv.reader([line[:cut], ""], delimiter=separator, skipinitialspace=True)
    try:
        first = next(reader)
    except csv.Error:
        return None
    if reader.line_num > 1 or not first[0].strip():  # a quotation is still open, or no name
        return None
    return PackedCells(JOIN.join(first) + line[cut:].rstrip("\r\n").replace(separator, JOIN))


def _separator(text: str) -> str:
    """The one that frees most numbers in the later lines, since the first may be a title."""
    lines = re.split(r"[\r\n]+", text)
    lines = [line[:2000] for line in lines if line.strip() and line[0] not in "#!`^"]
    lines = lines[-_N_LINES_TO_JUDGE:]
    common = [mark for mark in _SEPARATORS if 2 * sum(mark in line for line in lines) > len(lines)]
    if not common or common[0] == "\t":
        return "\t"

    def n_numbers(separator: str) -> int:
        return sum(
            bool(_NUMBER.fullmatch(cell.strip(' "')))
            for line in lines
            for cell in line.split(separator)
        )

    return max(common, key=n_numbers)

"""Splits text into rows of cells, whatever its separator."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from netsift._utils.errors import InputError

Row = tuple[int, list[str]]  # a line number and its cells

_SEPARATORS = "\t;,| "  # names hold tabs least often, and spaces most
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d+)?|\.\d+)([eE][+-]?\d+)?")
_N_LINES_TO_JUDGE = 12


def split_rows(text: str, path: Path) -> Iterator[Row]:
    """Every line that is not blank."""
    separator = _separator(text)
    reader = _reader(text, separator)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, cells[:-1] if separator == " " and not cells[-1] else cells
    except csv.Error as error:
        raise InputError(
            f"Cannot split line {reader.line_num:,} of {path} into fields ({error}). Look for a "
            "quotation mark that is never closed."
        ) from error


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """Judged on the last lines, since the first may be a title: the one that frees most numbers."""
    lines = re.split(r"[\r\n]+", text[-2_000_000:])[len(text) > 2_000_000 :] or [text[-2_000_000:]]
    lines = [line[:2000] for line in lines if line.strip() and line[0] not in "#!`"]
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

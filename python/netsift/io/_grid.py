"""A rectangle of cells, whatever file it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netsift import _core
from netsift._utils.typing import Flags, Floats, Integers
from netsift.io._packed import JOIN, cell_of, packed

_MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "filtered", "undetermined"})


@dataclass(frozen=True)
class Grid:
    """The cells under a header, as numbers where they are numbers and as text on request."""

    header: list[str]
    numbers: Floats  # NaN where a cell is missing or a word
    is_word: Flags
    _rows: list[str]  # packed
    _places: Integers  # of each column, in those strings

    @classmethod
    def from_rows(
        cls, header: list[str], rows: Iterable[Sequence[str]], decimal_comma: bool
    ) -> "Grid":
        """Each row is as long as the header."""
        texts, numbers, words = [], [], []
        for cells in rows:
            texts.append(packed(cells))
            plain = texts[-1].replace("\N{MINUS SIGN}", "-")
            plain = plain.replace(",", ".") if decimal_comma else plain
            values, is_word = _parse_row(plain, len(header))
            numbers.append(values)
            words.append(is_word)
        shape = len(texts), len(header)
        is_word = np.array(words, dtype=bool).reshape(shape)
        return cls(header, np.reshape(numbers, shape), is_word, texts, np.arange(len(header)))

    def part(self, columns: Sequence[int] | None, rows: Any = slice(None)) -> "Grid":
        """These columns, or all, of these rows."""
        chosen: Any = slice(None) if columns is None else list(columns)
        return Grid(
            np.array(self.header, dtype=object)[chosen].tolist(),
            self.numbers[rows][:, chosen],
            self.is_word[rows][:, chosen],
            np.array(self._rows, dtype=object)[rows].tolist(),
            self._places[chosen],
        )

    def titled(self, header: list[str]) -> "Grid":
        return replace(self, header=header)

    def numbered(self) -> "Grid":
        """With an untitled first column that counts the rows from 1."""
        counts = np.arange(1, len(self._rows) + 1)
        return Grid(
            ["", *self.header],
            np.column_stack([counts, self.numbers]),
            np.pad(self.is_word, ((0, 0), (1, 0))),
            [f"{count}{JOIN}{row}" for count, row in zip(counts, self._rows, strict=True)],
            np.r_[0, self._places + 1],
        )

    def row_text(self, row: int) -> list[str]:
        cells = self._rows[row].split(JOIN)
        return [cells[place].strip() for place in self._places]

    def column_text(self, column: int) -> list[str]:
        place = self._places[column]
        return [cell_of(row, place).strip() for row in self._rows]


def _parse_row(text: str, width: int) -> tuple[Floats, Flags]:
    """The core reads the plain numbers, and leaves the other cells to Python."""
    values, is_word = np.empty(width), np.zeros(width, dtype=bool)
    unread = _core.parse_numbers(text.encode("utf-8", "replace"), values)
    cells = text.split(JOIN, unread[-1] + 1) if unread else []
    for column in unread:
        if (cell := cells[column]).strip().lower() in _MISSING:
            values[column] = np.nan
            continue
        try:
            values[column] = float(cell.replace("_", "?"))  # Python reads 1_2 as twelve
        except ValueError:
            values[column], is_word[column] = np.nan, True
    return values, is_word

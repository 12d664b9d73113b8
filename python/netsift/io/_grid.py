"""A rectangle of cells, whatever file it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netsift._utils.typing import Flags, Floats, Integers

_MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none"})
_JOIN = "\0"  # no text file holds it


@dataclass(frozen=True)
class Grid:
    """The cells under a header, as numbers where they are numbers and as text on request."""

    header: list[str]
    numbers: Floats  # NaN where a cell is missing or a word
    is_word: Flags
    _rows: list[str]  # one string per row takes a tenth of the memory of one per cell
    _places: Integers  # of each column, in those strings

    @classmethod
    def from_rows(
        cls, header: list[str], rows: Iterable[Sequence[str]], decimal_comma: bool
    ) -> "Grid":
        """Each row is as long as the header."""
        texts, numbers, words = [], [], []
        awkward: list[int] = []
        for cells in rows:
            texts.append(_JOIN.join(cells))
            plain = texts[-1].replace("\N{MINUS SIGN}", "-")
            plain = plain.replace(",", ".") if decimal_comma else plain
            same = plain == texts[-1]
            values, is_word, awkward = _parse_row(cells if same else plain.split(_JOIN), awkward)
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

    def row_text(self, row: int) -> list[str]:
        cells = self._rows[row].split(_JOIN)
        return [cells[place].strip() for place in self._places]

    def column_text(self, column: int) -> list[str]:
        place = self._places[column]
        return [row.split(_JOIN, place + 1)[place].strip() for row in self._rows]


def _parse_row(cells: Sequence[str], awkward: list[int]) -> tuple[Floats, Flags, list[int]]:
    """Converts the row in one go, apart from the cells that were not numbers in the row above."""
    plain = list(cells)
    for column in awkward:
        plain[column] = "0"
    try:
        if "_" in "".join(plain):  # Python reads 1_2 as twelve
            raise ValueError
        values = np.array(plain, dtype=float)
    except ValueError:
        values, awkward = np.empty(len(cells)), list(range(len(cells)))
    is_word = np.zeros(len(cells), dtype=bool)
    still_awkward = []
    for column in awkward:
        cell = cells[column]
        try:
            values[column] = float(cell.replace("_", "?"))
        except ValueError:
            values[column] = np.nan
            is_word[column] = cell.strip().lower() not in _MISSING
            still_awkward.append(column)
    return values, is_word, still_awkward

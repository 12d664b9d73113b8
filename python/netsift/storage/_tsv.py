"""Result tables that are safe to open in a spreadsheet and can be read back exactly."""

import csv
import functools
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# A spreadsheet runs a cell that starts like a formula. An apostrophe in front keeps it text; one
# that is already there gets another, so that reading can always strip exactly one.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
_CELLS_PER_CHUNK = 1_000_000


def guard(text: str) -> str:
    return "'" + text if text.startswith(_GUARDED) or text.lstrip().startswith(_GUARDED) else text


def column_types(table: pd.DataFrame) -> dict[str, str]:
    """What `read_tsv` needs to know, since a gene may be called 1 or NA."""
    kinds = {"b": "boolean", "i": "integer", "u": "integer", "f": "number"}
    return {str(name): kinds.get(dtype.kind, "text") for name, dtype in table.dtypes.items()}


def are_singles(table: pd.DataFrame) -> bool:
    """Tell whether a table is a column of names and then numbers in single precision."""
    return table.shape[1] > 1 and bool((table.dtypes.iloc[1:] == np.float32).all())


def format_tsv(table: pd.DataFrame) -> Iterator[str]:
    """Yield the text in parts, since that of a million cells can be larger than the table."""
    yield "\t".join(_quoted(guard(str(name))) for name in table.columns) + "\n"
    step = 1 + _CELLS_PER_CHUNK // max(1, table.shape[1])
    for first in range(0, len(table), step):
        part = table.iloc[first : first + step]
        if are_singles(table):
            columns = [_texts(part.iloc[:, 0]), _rows_of_numbers(part.iloc[:, 1:].to_numpy())]
        else:
            columns = [
                _texts(part[name])
                if kind == "text"
                else [repr(cell) if cell == cell else "" for cell in part[name].tolist()]
                for name, kind in column_types(table).items()
            ]
        yield "".join("\t".join(row) + "\n" for row in zip(*columns, strict=True))


def _rows_of_numbers(numbers: np.ndarray) -> list[str]:
    """Rounded numbers repeat, so each is turned into text only once."""
    codes, distinct = pd.factorize(numbers.ravel())
    texts = np.array([*(f"{x!s}\t" for x in distinct), "\t"], dtype=bytes)  # -1 is for NaN
    cells = np.c_[texts[codes].reshape(numbers.shape), np.full(len(numbers), b"\n")]
    text: str = cells.tobytes().translate(None, b"\0").decode()
    return text.split("\t\n")[:-1]


def read_singles(path: Path, types: dict[str, str]) -> pd.DataFrame:
    """As `read_tsv`, for a table that `are_singles`."""
    names, *numbers = types
    kinds: Any = {names: str} | dict.fromkeys(numbers, np.float32)
    gaps = {name: [""] for name in numbers}
    with path.open(encoding="utf-8", newline="") as file:
        _require_header(next(csv.reader(file, delimiter="\t"), []), types)
    options: Any = {"keep_default_na": False, "na_values": gaps, "skip_blank_lines": False}
    table: pd.DataFrame = pd.read_csv(
        path, sep="\t", header=0, names=list(types), dtype=kinds, **options
    )
    table[names] = _parsed(table[names], types[names])
    return table


def read_tsv(path: Path, types: dict[str, str]) -> pd.DataFrame:
    """Raises ValueError if the file does not have these columns."""
    text = io.StringIO(path.read_bytes().decode("utf-8"), newline="")
    header, *rows = csv.reader(text, delimiter="\t")
    _require_header(header, types)
    columns = zip(*rows, strict=True) if rows else [()] * len(types)
    return pd.DataFrame(
        {
            name: _parsed(cells, kind)
            for (name, kind), cells in zip(types.items(), columns, strict=True)
        }
    )


def _require_header(header: list[str], types: dict[str, str]) -> None:
    if [name.removeprefix("'") for name in header] != list(types):
        raise ValueError(f"its columns are not {', '.join(types)}")


def _texts(column: "pd.Series[Any]") -> list[str]:
    safe = functools.cache(lambda text: _quoted(guard(text)))  # a ranking repeats a few names
    return [safe(str(cell)) for cell in column.tolist()]


def _quoted(cell: str) -> str:
    # Commas and semicolons too, since a spreadsheet may be set to split at those.
    if any(mark in cell for mark in '\t\r\n",;'):
        return '"' + cell.replace('"', '""') + '"'
    return cell


def _parsed(cells: Any, kind: str) -> Any:
    if kind == "number":
        return pd.Series([float(cell or "nan") for cell in cells], dtype="float64")
    if kind == "integer":
        return pd.Series([int(cell) for cell in cells], dtype="int64")
    if kind == "boolean":
        return pd.Series([cell == "True" for cell in cells], dtype=bool)
    return pd.Series([cell.removeprefix("'") for cell in cells], dtype=str)

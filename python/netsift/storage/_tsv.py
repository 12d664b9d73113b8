"""Result tables that are safe to open in a spreadsheet and can be read back exactly."""

import csv
import functools
import io
from pathlib import Path
from typing import Any

import pandas as pd

# A spreadsheet runs a cell that starts like a formula. An apostrophe in front keeps it text; one
# that is already there gets another, so that reading can always strip exactly one.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def guard(text: str) -> str:
    return "'" + text if text.startswith(_GUARDED) or text.lstrip().startswith(_GUARDED) else text


def column_types(table: pd.DataFrame) -> dict[str, str]:
    """What `read_tsv` needs to know, since a gene may be called 1 or NA."""
    kinds = {"b": "boolean", "i": "integer", "u": "integer", "f": "number"}
    return {str(name): kinds.get(dtype.kind, "text") for name, dtype in table.dtypes.items()}


def format_tsv(table: pd.DataFrame) -> str:
    columns = [
        _texts(table[name])
        if kind == "text"
        else [repr(cell) if cell == cell else "" for cell in table[name].tolist()]
        for name, kind in column_types(table).items()
    ]
    header = [_quoted(guard(str(name))) for name in table.columns]
    return "".join("\t".join(row) + "\n" for row in [header, *zip(*columns, strict=True)])


def read_tsv(path: Path, types: dict[str, str]) -> pd.DataFrame:
    """Raises ValueError if the file does not have these columns."""
    text = io.StringIO(path.read_bytes().decode("utf-8"), newline="")
    header, *rows = csv.reader(text, delimiter="\t")
    if [name.removeprefix("'") for name in header] != list(types):
        raise ValueError(f"its columns are not {', '.join(types)}")
    columns = zip(*rows, strict=True) if rows else [()] * len(types)
    return pd.DataFrame(
        {
            name: _parsed(cells, kind)
            for (name, kind), cells in zip(types.items(), columns, strict=True)
        }
    )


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

"""The rows of cells in a text file, a workbook or a Parquet file."""

import datetime
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from netsift._utils.errors import InputError, listing, optional_module, warn
from netsift.io._delimited import Row, split_rows
from netsift.io._text import decode, read_bytes


def file_rows(path: Path) -> Iterator[Row]:
    """The kind of file is told from its content, not its name."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook_rows(data, path)
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return _parquet_rows(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel file. Save it as plain .xlsx or CSV.")
    return split_rows(decode(data, path), path)


def plain_rows(path: Path) -> list[list[str]]:
    """For small files: trimmed, and without comments."""
    rows = ([cell.strip() for cell in cells] for _, cells in file_rows(path))
    return [row for row in rows if not row[0].startswith("#")]


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None or value is pd.NA else str(value)


def _workbook_rows(data: bytes, path: Path) -> Iterator[Row]:
    openpyxl = optional_module("openpyxl", f"Reading {path}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers declare too few cells
                lines = enumerate(([*map(_text, row)] for row in sheet.values), 1)
                sheets[sheet.title] = [line for line in lines if any(map(str.strip, line[1]))]
    except Exception as error:  # a damaged workbook fails in its zip, XML or number layer alike
        raise InputError(
            f"{path} is not a readable .xlsx file ({error}). Save it again."
        ) from error
    filled = {title: rows for title, rows in sheets.items() if rows}
    largest = max(
        filled, key=lambda title: sum(len(cells) for _, cells in filled[title]), default=""
    )
    if len(filled) > 1:
        warn(f"{path.name} has the sheets {listing(filled)}. The largest, {largest!r}, was read.")
    rows = filled.get(largest, [])
    width = max((len(cells) for _, cells in rows), default=0)
    margin = min(
        (next(j for j, x in enumerate(cells) if x.strip()) for _, cells in rows), default=0
    )
    return ((line, (cells + [""] * width)[margin:width]) for line, cells in rows)


def _parquet_rows(data: bytes, path: Path) -> Iterator[Row]:
    arrow = optional_module("pyarrow", f"Reading {path}")
    try:
        frame = pd.read_parquet(io.BytesIO(data))
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"{path} is not a readable Parquet file ({error}).") from error
    header = [str(name) for name in frame.columns]
    if not isinstance(frame.index, pd.RangeIndex):
        header = [_text(name) for name in frame.index.names] + header
        frame = frame.reset_index(allow_duplicates=True)
    yield 1, header
    for line, row in enumerate(frame.to_numpy(dtype=object), 2):
        yield line, [*map(_text, row)]

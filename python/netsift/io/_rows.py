"""The rows of cells in a text file, a workbook, a Parquet file or a file of R."""

import datetime
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from netsift._utils.errors import InputError, listing, optional_module, warn
from netsift._utils.memory import require_memory
from netsift.expression._metadata import find_column
from netsift.io._delimited import SEPARATORS, Row, split_rows
from netsift.io._foreign import refuse_foreign
from netsift.io._r_objects import is_from_r, read_r_table
from netsift.io._source import LESS_DATA, ZIP_MARK, Source
from netsift.io._text import BYTES_PER_FRAME_CELL, BYTES_PER_NUMBER, BYTES_PER_WORD, opening_text

_BYTES_PER_BYTE_OF_XML = 5
_CELLS_PER_BLOCK = 200_000


def number_rows(source: Source, worksheet: str | None) -> Iterator[Row]:
    """For a table that will be held as numbers."""
    return _rows(source, worksheet, BYTES_PER_NUMBER, SEPARATORS)


def word_rows(source: Source, separators: str = SEPARATORS) -> Iterator[Row]:
    """For a table that will be held as text."""
    return _rows(source, None, BYTES_PER_WORD, separators)


def plain_rows(
    path: Path, keep_header: bool = False, separators: str = SEPARATORS
) -> list[list[str]]:
    """For small files: trimmed, and without comments. `keep_header` spares one such as "#id"."""
    rows = ([cell.strip() for cell in cells] for _, cells in word_rows(Source.at(path), separators))
    comment = re.compile(r"(#(?!id$)|```|sep=.?$)" if keep_header else "(#|```|sep=.?$)")
    return [row for row in rows if not comment.match(row[0])]


def first_cell(source: Source) -> str:
    """Of a text file."""
    return re.split(r'[\s",;]', opening_text(source).lstrip().lstrip('"'), maxsplit=1)[0]


def _rows(source: Source, worksheet: str | None, cell_bytes: int, separators: str) -> Iterator[Row]:
    """The kind of file is told from its content, not its name."""
    head = source.head
    if source.is_archive:
        raise InputError(f"{source} holds several files, and one is needed here. Unpack it.")
    refuse_foreign(source)
    if head.startswith(ZIP_MARK):
        return _workbook_rows(source, worksheet)
    if worksheet is not None:
        raise InputError(f"{source} is no workbook. Leave out --worksheet.")
    if head.startswith(b"PAR1\x15"):
        return _parquet_rows(source)
    if is_from_r(source):
        if not isinstance(frame := read_r_table(source), pd.DataFrame):
            raise InputError(f"{source} holds a sparse matrix, and a data frame is needed here.")
        return frame_rows(frame)
    return split_rows(source, cell_bytes, separators)


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value)


def _workbook_rows(source: Source, worksheet: str | None) -> Iterator[Row]:
    unpacked = sum(entry.file_size for entry in source.zip_entries())
    require_memory(_BYTES_PER_BYTE_OF_XML * float(unpacked), f"Reading {source}", LESS_DATA)
    path, data = source.path, source.in_memory()
    openpyxl = optional_module("openpyxl", f"Reading {path}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            book = openpyxl.load_workbook(data, read_only=True, data_only=True)
            sheets = {sheet.title: _filled_rows(sheet, source) for sheet in book.worksheets}
    except MemoryError:
        raise
    except Exception as error:  # a damaged workbook fails in its zip, XML or number layer alike
        raise InputError(
            f"{path} is not a readable .xlsx file ({error}). Save it again."
        ) from error
    filled = {title: rows for title, rows in sheets.items() if rows}
    if worksheet is None:
        title = max(
            filled, key=lambda name: sum(len(cells) for _, cells in filled[name]), default=""
        )
        if len(filled) > 1:
            warn(
                f"{path.name} has the sheets {listing(filled)}. The largest, {title!r}, was read; "
                "--worksheet chooses another."
            )
    elif (title := find_column(filled, worksheet) or "") == "":
        raise InputError(f"{path} has no sheet {worksheet!r}; it has {listing(filled, 10)}.")
    rows = filled.get(title, [])
    width = max((len(cells) for _, cells in rows), default=0)
    require_memory(float(BYTES_PER_NUMBER * width * len(rows)), f"Reading {source}", LESS_DATA)
    margin = min(
        (next(j for j, x in enumerate(cells) if x.strip()) for _, cells in rows), default=0
    )
    return ((line, [*cells, *[""] * width][margin:width]) for line, cells in rows)


def _filled_rows(sheet: Any, source: Source) -> list[Row]:
    """A few bytes can place a cell far to the right, so the cells are counted as well."""
    sheet.reset_dimensions()  # some writers declare too few cells
    rows: list[Row] = []
    n_cells = 0
    for line, values in enumerate(sheet.values, 1):
        if any(map(str.strip, cells := [*map(_text, values)])):
            rows.append((line, cells))
            n_cells += len(cells)
            if n_cells % _CELLS_PER_BLOCK < len(cells):
                require_memory(float(BYTES_PER_NUMBER * n_cells), f"Reading {source}", LESS_DATA)
    return rows


def _parquet_rows(source: Source) -> Iterator[Row]:
    arrow = optional_module("pyarrow", f"Reading {source}")
    try:
        file = optional_module("pyarrow.parquet", f"Reading {source}").ParquetFile(
            source.in_memory()
        )
        n_cells = file.metadata.num_rows * file.metadata.num_columns
        require_memory(float(BYTES_PER_FRAME_CELL * n_cells), f"Reading {source}", LESS_DATA)
        frame = file.read().to_pandas(integer_object_nulls=True)
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"{source} is not a readable Parquet file ({error}).") from error
    return frame_rows(frame)


def frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    header = [str(name) for name in frame.columns]
    if frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame))):
        header = [_text(name) for name in frame.index.names] + header
        frame = frame.reset_index(allow_duplicates=True)
    yield 1, header
    step = 1 + _CELLS_PER_BLOCK // max(1, len(header))
    for first in range(0, len(frame), step):
        for line, row in enumerate(frame[first : first + step].to_numpy(dtype=object), first + 2):
            yield line, [*map(_text, row)]

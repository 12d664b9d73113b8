"""The matrix or data frame in a file that R has saved."""

import re
import warnings
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing, optional_module
from netsift._utils.memory import require_memory
from netsift.io._source import LESS_DATA, Source
from netsift.io._text import BYTES_PER_FRAME_CELL

_MARK = re.compile(rb"(RD[AX][23]\n)?(X\n\0\0\0[\2\3]|A\n[23]\n\d+\n)")
_SPARSE = ("dgCMatrix", "dgTMatrix")


def is_from_r(source: Source) -> bool:
    return bool(_MARK.match(source.head))


def read_r_table(source: Source) -> pd.DataFrame | SimpleNamespace:
    """A sparse matrix comes as its slots."""
    optional_module("rdata.parser._xdr", f"Reading {source}", '"rdata>=1.0,<1.2"')
    from netsift.io._r_parser import unserialize

    is_workspace = source.head.startswith(b"RD")
    data = source.in_memory().getvalue()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of classes and encodings that it does not know
            saved = unserialize(memoryview(data)[len(b"RDX3\n") if is_workspace else 0 :])
            objects = dict(saved) if is_workspace else {"": saved}
            tables = {name: _table(each) for name, each in objects.items()}
    except MemoryError:
        raise
    except Exception as error:  # a damaged file fails anywhere in the parser
        raise InputError(
            f"{source} is no readable R file ({type(error).__name__}). In R, save just the matrix "
            "or the data frame, with saveRDS. netsift's R package takes whole objects."
        ) from error
    found = {name: table for name, table in tables.items() if table is not None}
    if len(found) == 1:
        if isinstance(table := found.popitem()[1], pd.DataFrame):
            require_memory(float(BYTES_PER_FRAME_CELL * table.size), f"Reading {source}", LESS_DATA)
        return table
    if found:
        raise InputError(f"{source} has the tables {listing(found)}. Save one with saveRDS.")
    raise InputError(
        f"{source} holds {listing(map(_class_of, objects.values())) or 'nothing'}, and no plain "
        "matrix or data frame. netsift's R package takes a SummarizedExperiment, a DESeqDataSet or "
        "a Seurat object as it is. Or save only its matrix of counts, with saveRDS."
    )


def _table(saved: Any) -> pd.DataFrame | SimpleNamespace | None:
    if isinstance(saved, pd.DataFrame):
        is_numbered = saved.index.equals(pd.RangeIndex(1, len(saved) + 1))  # it has no row names
        return saved.reset_index(drop=True) if is_numbered else saved
    if isinstance(saved, SimpleNamespace):
        return saved if _class_of(saved) in _SPARSE else None
    if getattr(saved, "ndim", 0) != 2 or not saved.size:
        return None
    has_names = hasattr(saved, "to_pandas")
    cells = saved.to_pandas() if has_names else np.ma.filled(np.ma.asarray(saved, object), None)
    frame = pd.DataFrame(cells).rename_axis(index=None, columns=None)
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = pd.Index([f"V{j + 1}" for j in frame.columns])  # as R calls them
    return frame.set_axis(frame.index + 1) if isinstance(frame.index, pd.RangeIndex) else frame


def _class_of(saved: Any) -> str:
    if isinstance(saved, SimpleNamespace):
        return str(np.ravel(getattr(saved, "class", "S4"))[0])
    return "list" if isinstance(saved, dict | list) else "vector"

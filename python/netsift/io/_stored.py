"""A sparse matrix of many cells that stays in its HDF5 file or zarr folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, optional_module
from netsift._utils.memory import require_memory
from netsift.expression import _held
from netsift.expression._rows import Piece
from netsift.expression._streamed import sparse_values
from netsift.expression._values import Values
from netsift.io._chunks import read_part

_LARGEST_LOADED = 1e9  # bytes, unless the user has said which way to read
_BYTES_PER_CELL = 500.0  # the least for its name, its labels, its depth and its factors


@dataclass(frozen=True)
class StoredRows:
    """The group `member` has the arrays of a matrix that is compressed by cells."""

    path: Path
    member: str
    shape: tuple[int, int]
    n_entries: int
    stamp: tuple[int, int]
    is_on_disk = True

    def read(self, first: int, last: int) -> Piece:
        with self._opened() as group:
            starts = group["indptr"][first : last + 1].astype(np.int64)
            data, indices = (
                read_part(group[name], *starts[[0, -1]].tolist()) for name in ("data", "indices")
            )
            indices = indices.astype(indices.dtype.newbyteorder("="), copy=False)
            is_whole = len(starts) == last - first + 1 and (np.diff(starts) >= 0).all()
            if not (is_whole and len(data) == len(indices) == starts[-1] - starts[0]):
                raise ValueError("its cells and its entries do not match")
            if indices.view(f"u{indices.itemsize}").max(initial=0) >= self.shape[1]:  # or negative
                raise ValueError("an entry lies beyond the last gene")
        return Piece(data, indices.astype(np.int32, copy=False), starts - starts[0])

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            if _stamp(self.path, self.member) != self.stamp:
                raise InputError(f"{self.path} has changed since it was opened. Read it again.")
            with opened_store(self.path) as store:
                yield store[self.member]
        except (InputError, MemoryError):
            raise
        except FileNotFoundError as error:
            raise InputError(
                f"Cannot find {self.path}, whose cells are read as they are needed. It must stay "
                "in place, and the workers of a cluster must see it under the same path."
            ) from error
        except Exception as error:  # h5py and zarr each have many kinds of their own
            raise InputError(f"{self.path} is damaged ({error}). Copy it again.") from error


@contextmanager
def opened_store(path: Path) -> Iterator[Any]:
    if path.is_dir():
        yield optional_module("zarr", f"Reading {path}").open_group(path, mode="r")
        return
    import h5py  # slow to load

    with h5py.File(path, "r", rdcc_nbytes=0) as file:  # a cache would copy each chunk twice
        yield file


def stored_values(
    path: Path, member: str, group: Any, shape: tuple[int, int], backed: bool | None
) -> Values | None:
    """Return values with numbers for names, or None if the matrix is better loaded."""
    data, n_cells, n_genes = group["data"], int(shape[0]), int(shape[1])
    if backed is None:
        backed = data.size * (data.dtype.itemsize + 4) > _LARGEST_LOADED
    if not (backed and n_cells > _held.MOST_HELD and data.dtype.kind in "biuf" and path.exists()):
        return None
    remedy = "Split the file by type of cell or by donor, or use a machine with more memory."
    require_memory(_BYTES_PER_CELL * n_cells, f"Keeping track of {n_cells:,} cells", remedy)
    path = path.resolve()
    rows = StoredRows(path, member, (n_cells, n_genes), int(data.size), _stamp(path, member))
    return sparse_values(rows, pd.RangeIndex(n_cells), pd.RangeIndex(n_genes))


def stored_by_cells(path: Path, member: str, matrix: Any, backed: bool | None) -> Values | None:
    """The same for any matrix of an AnnData."""
    if matrix.attrs.get("encoding-type") != "csr_matrix":
        return None
    return stored_values(path, member, matrix, matrix.attrs["shape"], backed)


def _stamp(path: Path, member: str) -> tuple[int, int]:
    """A size and a time of change, which stand in for a checksum that would take a pass."""
    status = (path / member.strip("/") / "data" if path.is_dir() else path).stat()
    return 0 if path.is_dir() else status.st_size, status.st_mtime_ns

"""A matrix of many cells, mostly zeros, that stays in its HDF5 file or zarr folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.errors import InputError, optional_module
from netsift._utils.memory import require_memory
from netsift.expression import _held
from netsift.expression._rows import Piece
from netsift.expression._streamed import sparse_values
from netsift.expression._values import Values
from netsift.io._chunks import read_part

_LARGEST_LOADED = 1e9  # bytes, unless the user has said which way to read
_BYTES_PER_CELL = 500.0  # the least for its name, its labels, its depth and its factors
_ENTRIES_PER_SLAB = 1 << 22  # of a dense matrix
_N_SURVEYED = 5  # slabs
_MOST_DENSE = 0.5  # beyond which the entries take more room with their places than without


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


@dataclass(frozen=True)
class StoredDenseRows(StoredRows):
    """`member` is an array with all zeros written out, and `n_entries` is an estimate."""

    def read(self, first: int, last: int) -> Piece:
        with self._opened() as array:
            step = _rows_per_slab(array)
            starts = range(first, last, step)
            slabs = [_compressed(array[start : min(start + step, last)]) for start in starts]
        whole = sparse.vstack(slabs, format="csr")
        return Piece(whole.data, whole.indices.astype(np.int32, copy=False), whole.indptr)


def _rows_per_slab(array: Any) -> int:
    """At least a chunk, since each one that is touched is inflated whole."""
    return int(max(1, _ENTRIES_PER_SLAB // array.shape[1], (array.chunks or [1])[0]))


def _density(array: Any) -> float:
    starts = np.linspace(0, array.shape[0], _N_SURVEYED, endpoint=False).astype(int).tolist()
    return float(np.mean([np.mean(array[k : k + _rows_per_slab(array)] != 0) for k in starts]))


def _compressed(slab: np.ndarray) -> sparse.csr_array:
    """Several times as quick as SciPy's own conversion."""
    (n, p), places = slab.shape, np.flatnonzero(slab != 0)
    data = slab.ravel()[places].astype(np.result_type(slab.dtype, np.float32))
    starts = np.searchsorted(places, np.arange(n + 1) * p).astype(np.int32)
    return sparse.csr_array((data, (places % p).astype(np.int32), starts), (n, p))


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
    data, shape = group["data"], (int(shape[0]), int(shape[1]))
    if not _stays(path, data, shape[0], data.dtype.itemsize + 4, backed):
        return None
    return _values(StoredRows(path.resolve(), member, shape, int(data.size), _stamp(path, member)))


def stored_by_cells(path: Path, member: str, matrix: Any, backed: bool | None) -> Values | None:
    """The same for any matrix of an AnnData."""
    if matrix.attrs.get("encoding-type") == "csr_matrix":
        return stored_values(path, member, matrix, matrix.attrs["shape"], backed)
    if getattr(matrix, "ndim", 0) != 2 or not matrix.size:
        return None
    if not _stays(path, matrix, matrix.shape[0], matrix.dtype.itemsize, backed):
        return None
    if (density := _density(matrix)) > _MOST_DENSE:
        return None
    n_entries, stamp = int(density * matrix.size), _stamp(path, member)
    return _values(StoredDenseRows(path.resolve(), member, matrix.shape, n_entries, stamp))


def _stays(path: Path, entries: Any, n_cells: int, entry_size: int, backed: bool | None) -> bool:
    if backed is None:
        backed = entries.size * entry_size > _LARGEST_LOADED
    return backed and n_cells > _held.MOST_HELD and entries.dtype.kind in "biuf" and path.exists()


def _values(rows: StoredRows) -> Values:
    n_cells, n_genes = rows.shape
    remedy = "Split the file by type of cell or by donor, or use a machine with more memory."
    require_memory(_BYTES_PER_CELL * n_cells, f"Keeping track of {n_cells:,} cells", remedy)
    return sparse_values(rows, pd.RangeIndex(n_cells), pd.RangeIndex(n_genes))


def _stamp(path: Path, member: str) -> tuple[int, int]:
    """A size and a time of change, which stand in for a checksum that would take a pass."""
    if not path.is_dir():
        return path.stat().st_size, path.stat().st_mtime_ns
    folder = path / member.strip("/")
    return 0, (folder / "data" if (folder / "data").exists() else folder).stat().st_mtime_ns

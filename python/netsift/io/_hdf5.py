"""What the formats inside HDF5 files share, and the others whose orientation is fixed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from netsift._utils.errors import InputError, warn
from netsift._utils.memory import require_memory
from netsift.io._names import gene_likeness
from netsift.io._orientation import stated
from netsift.io._request import Matrix, Request
from netsift.io._source import LESS_DATA, Source
from netsift.io._stored import opened_store

_MARK = b"\x89HDF"


def is_hdf5(source: Source) -> bool:
    return source.head.startswith(_MARK)


def is_zarr(source: Source) -> bool:
    return any((source.path / name).is_file() for name in (".zgroup", "zarr.json"))


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    import h5py  # slow to load

    is_plain = _is_plain(source)
    try:
        with opened_store(source.path) if is_plain else h5py.File(source.in_memory(), "r") as file:
            yield file
    except (InputError, MemoryError):
        raise
    except Exception as error:  # h5py and anndata each have many kinds of their own
        kind = "zarr folder of an AnnData" if is_zarr(source) else "h5ad, 10x or loom file"
        raise InputError(f"{source} is not a readable {kind} ({error}).") from error


def has_member(source: Source, *names: str) -> bool:
    """Whether this is an HDF5 file with one of these paths. * stands for any group at the top."""
    if not is_hdf5(source):
        return False
    with opened(source) as file:
        return any(name.replace("*", top) in file for name in names for top in file)


def require_room(matrix: Any, source: Source) -> None:
    """For a data set, or a group of them, as it is stored and once more in double precision."""
    parts = [matrix[name] for name in matrix] if hasattr(matrix, "keys") else [matrix]
    require_memory(
        sum(part.size * (part.dtype.itemsize + 8.0) for part in parts),
        f"Reading {source}",
        f"{LESS_DATA} Cells that are stored as a CSR matrix are read in blocks instead.",
    )


def may_stay_stored(source: Source, request: Request, in_rows: bool) -> bool | None:
    """Return `request.backed`, but False for a compressed file or one that is to be turned."""
    is_turned = request.genes_in == ("columns" if in_rows else "rows")
    return request.backed if _is_plain(source) and not is_turned else False


def _is_plain(source: Source) -> bool:
    """Whether it can be opened in place, which a compressed file or a pipe cannot."""
    import h5py  # slow to load

    return is_zarr(source) or (source.path.is_file() and bool(h5py.is_hdf5(source.path)))


def texts(names: Any) -> list[str]:
    return [x.decode("utf-8", "replace") if isinstance(x, bytes) else str(x) for x in names[()]]


def oriented(
    matrix: Matrix, request: Request, in_rows: bool, format: str, about_genes: Any = None
) -> Matrix:
    """`matrix` is as the format has it, which is with genes `in_rows` of the file or not."""
    asked = in_rows if request.genes_in is None else request.genes_in == "rows"
    _, decision = stated(asked, "as asked" if request.genes_in else f"since this is {format}")
    notes = [decision, *matrix.notes]
    if asked != in_rows:
        turned = matrix.values.T, matrix.genes, matrix.samples, notes
        return Matrix(*turned) if about_genes is None else Matrix(*turned, about_genes)
    if (
        request.genes_in is None
        and gene_likeness(matrix.samples) - gene_likeness(matrix.genes) >= 1
    ):
        warn(
            f"The samples are called {matrix.samples[0]!r} and so on, and the genes "
            f"{matrix.genes[0]!r}, so the table may be the wrong way round. If so, use --genes-in "
            f"{'columns' if in_rows else 'rows'}."
        )
    return Matrix(matrix.values, matrix.samples, matrix.genes, notes, matrix.metadata)

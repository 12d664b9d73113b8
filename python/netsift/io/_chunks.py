"""Part of a long array in a file. HDF5 itself would inflate its chunks on one thread."""

import zlib
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from netsift._utils.runtime import thread_count
from netsift.scheduling._passes import present_jobs

_GZIP, _SHUFFLE = 1, 2  # HDF5's numbers for these filters


def read_part(array: Any, start: int, stop: int) -> np.ndarray:
    """Return `array[start:stop]`, of an HDF5 or zarr array."""
    filters, n_threads = _filters(array), thread_count(present_jobs())
    if filters not in ([_GZIP], [_SHUFFLE, _GZIP]) or not 0 <= start < stop <= array.shape[0]:
        return np.asarray(array[start:stop])
    (size,), dtype = array.chunks, array.dtype
    firsts = range(start - start % size, stop, size)
    try:
        chunks = [array.id.read_direct_chunk((first,)) for first in firsts]
    except (OSError, RuntimeError, ValueError):  # as for a chunk that was never written
        chunks = []
    if not chunks or any(skipped_filters for skipped_filters, _ in chunks):
        return np.asarray(array[start:stop])
    out = np.empty((len(chunks), size * dtype.itemsize), np.uint8)

    def inflate(numbers: np.ndarray) -> None:
        for k in numbers:
            plain = np.frombuffer(zlib.decompress(chunks[k][1], bufsize=out.shape[1]), np.uint8)
            planes = plain.reshape(dtype.itemsize if _SHUFFLE in filters else 1, -1)
            for place, plane in enumerate(planes):
                out[k, place :: len(planes)] = plane

    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(inflate, np.array_split(np.arange(len(chunks)), n_threads)))
    return np.asarray(out.reshape(-1).view(dtype)[start - firsts[0] : stop - firsts[0]])


def _filters(array: Any) -> list[int]:
    if getattr(array, "compression", None) != "gzip" or not hasattr(array, "id"):
        return []
    properties = array.id.get_create_plist()
    return [properties.get_filter(k)[0] for k in range(properties.get_nfilters())]

"""Which of the matrices of a single-cell object holds its counts."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import sparse

AUTO_LAYER = "auto"  # the main matrix, or the counts behind it if it is log-normalised
MAIN_LAYER = "X"
N_ROWS_SURVEYED = 200
_LARGEST_LOG = 20  # log2 of a million
_OTHER_COUNTS = re.compile("spliced|ambiguous|nascent|mature|protein|adt", re.IGNORECASE)


def looks_log_normalized(rows: Any) -> bool:
    """Tell whether some rows have small, positive fractions and many zeros."""
    entries = _entries(rows)
    return bool(
        0 < len(entries) < 0.7 * np.prod(rows.shape)
        and 0 < entries.min() <= entries.max() < _LARGEST_LOG
        and (entries % 1 > 0).mean() > 0.5
    )


def layer_of_counts(
    layers: Iterable[str], first_rows: Callable[[str], Any], had_logarithms: bool
) -> tuple[str, str]:
    """Return the layer to analyse, and a sentence that says why if it is not the main one.

    `had_logarithms` is scanpy's own record of that step, which still holds once genes are scaled.
    """
    main = first_rows(MAIN_LAYER)
    is_logged = looks_log_normalized(main)
    is_scaled = had_logarithms and bool((_entries(main) < 0).any())
    names = [name for name in layers if not _OTHER_COUNTS.search(name)]
    names.sort(key=lambda name: ("count" not in name.lower(), name != "raw"))
    for fits in [_are_whole, *[looks_log_normalized] * is_scaled] if is_logged or is_scaled else ():
        for name in names:
            if fits(first_rows(name)):
                place = ".raw" if name == "raw" else f"the layer {name!r}"
                return name, (
                    f"The main matrix is log-normalised, so the counts were taken from {place}. "
                    f"--layer {MAIN_LAYER} --counts none keeps it."
                )
    return MAIN_LAYER, ""


def _entries(rows: Any) -> Any:
    entries = rows.data if sparse.issparse(rows) else np.asarray(rows).ravel()
    return entries[np.isfinite(entries) & (entries != 0)]


def _are_whole(rows: Any) -> bool:
    entries = _entries(rows)
    return bool(
        entries.size and entries.min() > 0 and entries.max() > 1 and not (entries % 1).any()
    )

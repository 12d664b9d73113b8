"""Refuses work on all pairs of genes in many cells as soon as it is clear that it cannot fit."""

import numpy as np

from netsift._utils.memory import require_memory
from netsift.expression import _held
from netsift.expression._expression import Expression

# Fewer are read in seconds. With more, filling them in takes more room than the test of rates.
_SLOW_TO_READ = 200_000
_N_RUNS, _CELLS_PER_RUN = 20, 200
_SURELY_KEPT = 0.0125  # of those cells, where a gene needs a count in 1% of all


def require_room_for_rates(shape: tuple[int, int], n_models: int = 1) -> None:
    """Refuse a test of all pairs now, and not after the search for factors."""
    require_memory(_bytes(shape, n_models), f"The test of {shape[1]:,} genes in {shape[0]:,} cells")


def require_room_before_reading(table: Expression, most_genes: int | None = None) -> None:
    """The same for raw cells in a file, from the genes that a few of them express."""
    n, is_raw = table.shape[0], not table.measurement.kind and table.design.subjects is None
    if not is_raw or not table.values.is_on_disk or n < _SLOW_TO_READ:
        return
    starts = np.linspace(0, n - _CELLS_PER_RUN, _N_RUNS).astype(int)
    some = table.values.take(samples=(starts[:, None] + np.arange(_CELLS_PER_RUN)).ravel())
    p = int((some.count_above(0) >= _SURELY_KEPT * some.shape[0]).sum())
    p = min(p, most_genes or p)
    require_memory(_bytes((n, p), 1), f"Relating at least {p:,} genes in {n:,} cells")


def _bytes(shape: tuple[int, int], n_models: int) -> float:
    (n, p), n_held = shape, min(shape[0], _held.MOST_HELD)
    n_pairs = p * p if n > n_held or p <= n else 0
    return (4 + 12.0 * n_models) * n_held * p + (24 + 12.0 * n_models) * n_pairs

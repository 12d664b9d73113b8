"""The correlations of the genes in many cells, from one pass over those."""

from functools import cached_property

import numpy as np
from scipy import fft, linalg

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.typing import Arrays, Floats
from netsift.expression._held import held_samples
from netsift.expression._scores import ScoredValues, scores_in_blocks
from netsift.scheduling._passes import over_cells

_LEAST_RIDGE = 1e-5  # what rounding in single precision can take from an eigenvalue
_BYTES_PER_PAIR = 64  # for the root and the search's copies of it


class CellSums:
    """Unless `of_all`, the cells that are held stand for all."""

    def __init__(self, values: ScoredValues, of_all: bool, n_jobs: int | None) -> None:
        self.values, self.rows, self._n_jobs = values, held_samples(values.shape[0]), n_jobs
        n_held, p = len(self.rows), values.shape[1]
        self._n_cells = values.shape[0] if of_all else n_held
        needed = 12.0 * n_held * p + _BYTES_PER_PAIR * p * min(self._n_cells, p)
        require_memory(needed, f"The search for modules among {p:,} genes")
        some = values.take(self.rows) if n_held < values.shape[0] else values
        with execution(n_jobs) as run:
            self.held = some.singles(np.arange(n_held), run)  # and then centred, at unit length
        self.held -= self.held.mean(axis=0)
        self.lengths = np.sqrt(np.einsum("ij,ij->j", self.held, self.held))
        self.held /= np.where(self.lengths > 0, self.lengths, 1)

    @cached_property
    def root(self) -> Floats:
        """A standardised table of few rows, whose correlations are those of the cells."""
        (n, p), held = self.values.shape, self.held
        if self._n_cells == len(held) <= p:
            return standardized(held.astype(float))
        if self._n_cells == len(held):
            products = np.zeros((p, p), np.float32, order="F")
            with execution(self._n_jobs) as run:
                _core.add_pair_products(held, False, products, run)
            return _root_of(products.astype(float))
        values, label = self.values.unnamed(), "Summing products"
        sums = over_cells(_of_cells, values, n, label, is_on_disk=values.is_on_disk)
        return _root_of(sums["products"] - np.outer(sums["totals"], sums["totals"] / n))


def _of_cells(values: ScoredValues, cells: range, run: _core.Execution) -> Arrays:
    p = values.shape[1]
    products, totals = np.zeros((p, p), np.float32, order="F"), np.zeros(p)
    for _, (scores,) in scores_in_blocks(values, cells, run):
        _core.add_pair_products(scores, False, products, run)
        totals += scores.sum(axis=0)
    return {"products": products, "totals": totals}


def _root_of(products: Floats) -> Floats:
    """From the upper triangle. A cosine transform centres the rows, and spreads them evenly."""
    sizes = np.sqrt(np.maximum(products.diagonal(), 0))
    scales = np.divide(1, sizes, np.zeros(len(sizes)), where=sizes > 0)
    products *= scales * scales[:, None]
    for ridge in _LEAST_RIDGE * 10.0 ** np.arange(5):
        np.fill_diagonal(products, 1 + ridge)
        try:
            upper = linalg.cholesky(products, check_finite=False) * (sizes > 0)
        except linalg.LinAlgError:
            continue
        n_rows = fft.next_fast_len(len(upper) + 1, real=True)
        padded = np.zeros((n_rows, len(upper)), order="F")
        padded[1 : len(upper) + 1] = upper
        return standardized(np.asfortranarray(fft.idct(padded, axis=0, norm="ortho")))
    raise AssertionError("Sums of products always have a root.")

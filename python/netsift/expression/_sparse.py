"""A sparse table with names, which is filled in only when a step needs it dense."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.memory import require_memory
from netsift._utils.runtime import single_threaded_blas
from netsift._utils.typing import Floats

# Turns samples x genes into samples x genes, each gene by itself. It can be pickled.
GeneStep: TypeAlias = Callable[[Floats], Floats]

_CELLS_PER_BLOCK = 500_000


@dataclass(frozen=True)
class SparseFrame:
    """Samples x genes. `index`, `columns` and `shape` are as for a DataFrame.

    Its cells are what the `steps` make of the `values`. Those would fill in the zeros, so they wait
    until genes are asked for, and are then taken a block of genes at a time.
    """

    values: sparse.csr_array
    index: pd.Index
    columns: pd.Index
    steps: tuple[GeneStep, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.index), len(self.columns)

    def part(self, rows: Any, columns: Any) -> "SparseFrame":
        """Each of the two is a mask, a list of positions, or None for all."""
        frame = self
        if rows is not None and self.steps:
            frame = frame.then(itemgetter(rows), frame.index[rows])
        elif rows is not None:
            frame = replace(frame, values=frame.values[rows], index=frame.index[rows])
        if columns is not None:
            frame = replace(frame, values=frame.values[:, columns], columns=frame.columns[columns])
        return frame

    def then(self, step: GeneStep, index: pd.Index) -> "SparseFrame":
        """`index` names the rows that the step leaves."""
        return replace(self, steps=(*self.steps, step), index=index)

    def with_entries(self, entries: Floats) -> "SparseFrame":
        """Other values in the places of those that are stored."""
        old = self.values
        return replace(self, values=sparse.csr_array((entries, old.indices, old.indptr), old.shape))

    def blocks(self) -> Iterator[Floats]:
        by_gene = self.values.tocsc()
        for genes in gene_blocks(by_gene.shape):
            block = by_gene[:, genes].astype(float).toarray(order="F")
            for step in self.steps:
                block = step(block)
            yield block

    def variances(self) -> Floats:
        if self.steps:
            return np.concatenate([block.var(axis=0, ddof=1) for block in self.blocks()])
        n, p = self.shape
        entries = self.values.data.astype(float, copy=False)
        sums, squares = (np.bincount(self.values.indices, x, p) for x in (entries, entries**2))
        variances: Floats = (squares - sums**2 / n) / max(1, n - 1)
        return variances

    def dense(self) -> pd.DataFrame:
        _require_room(self.shape)
        return frame_of(self.blocks(), self.index, self.columns)


def gene_blocks(shape: tuple[int, int]) -> list[slice]:
    width = max(1, _CELLS_PER_BLOCK // max(1, shape[0]))
    return [slice(first, first + width) for first in range(0, shape[1], width)]


def frame_of(blocks: Iterable[Floats], index: pd.Index, columns: pd.Index) -> pd.DataFrame:
    values, first = np.empty((len(index), len(columns)), order="F"), 0
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        for block in blocks:
            values[:, first : first + block.shape[1]] = block
            first += block.shape[1]
    return pd.DataFrame(values, index, columns, copy=False)


def as_csr(matrix: Any) -> sparse.csr_array:
    rows = sparse.csr_array(matrix)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def densified(values: Any) -> Floats:
    _require_room(values.shape)
    dense: Floats = values.astype(float).toarray()
    return dense


def _require_room(shape: tuple[int, ...]) -> None:
    """For the table and a copy."""
    require_memory(
        16.0 * math.prod(shape),
        f"Filling in the sparse {' x '.join(f'{length:,}' for length in shape)} matrix",
        "Keep fewer genes or samples, with --genes, a lower --top or --where.",
    )

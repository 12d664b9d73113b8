"""The values of a sparse table, such as single cells' counts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.typing import Arrays, Floats, Integers, Singles
from netsift.expression._values import GeneStep, Selection, Values, gene_blocks, indicators
from netsift.scheduling._passes import present_jobs


@dataclass(frozen=True, eq=False)
class SparseValues(Values):
    matrix: sparse.csr_array  # without duplicate entries
    samples: pd.Index
    genes: pd.Index

    def blocks(self) -> Iterator[Floats]:
        by_gene = self.matrix.tocsc()
        return (
            by_gene[:, part].astype(float).toarray(order="F") for part in gene_blocks(self.shape)
        )

    def take(self, samples: Selection = None, genes: Selection = None) -> Values:
        part = self
        if samples is not None:
            part = replace(part, matrix=part.matrix[samples], samples=part.samples[samples])
        every = np.arange(self.shape[1])
        if genes is not None and not np.array_equal(every[genes], every):
            part = replace(part, matrix=part.matrix[:, genes], genes=part.genes[genes])
        return part

    def renamed(self, genes: pd.Index) -> Values:
        return replace(self, genes=genes)

    def singles(self, rows: Integers, run: _core.Execution, /) -> Singles:
        return _core.fill_in(self.matrix, rows, np.arange(self.shape[1]), self.shape[1], run)

    def entries(self) -> Floats:
        return np.asarray(self.matrix.data, dtype=float)

    def totals(self, axis: int) -> Floats:
        return self.weighted_totals(np.ones(self.shape[axis]), axis)

    def weighted_totals(self, weights: Floats, axis: int) -> Floats:
        if axis:  # which SciPy would first copy in double precision
            return np.asarray(self._surveyed(weights)["row_totals"])
        matrix = (
            self.matrix if self.is_finite() else self._with(np.nan_to_num(self.entries())).matrix
        )
        return np.asarray(weights @ matrix)

    def to_sparse(self) -> sparse.csr_array:
        return self.matrix

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.matrix.data).all())

    def has_negatives(self) -> bool:
        return bool((self.matrix.data < 0).any())

    def count_above(self, levels: float | Floats) -> Integers:
        if not np.any(levels) and self.is_finite():
            return np.asarray(self._surveyed(np.ones(self.shape[1]))["n_positive"])
        is_above = self.matrix.data > self._per_entry(np.broadcast_to(levels, self.shape[0]))
        return np.bincount(self.matrix.indices[is_above], minlength=self.shape[1])

    def by_falling_variance(self) -> Integers:
        (n, p), entries = self.shape, self.entries()
        sums, squares = (np.bincount(self.matrix.indices, x, p) for x in (entries, entries**2))
        return np.argsort(sums**2 / n - squares, kind="stable")

    def map_entries(self, function: Callable[[Floats], Floats]) -> Values:
        return self._with(function(self.entries()))

    def map_rows(self, step: Callable[[sparse.csr_array], sparse.csr_array]) -> Values:
        return replace(self, matrix=step(self.matrix))

    def divide_samples(self, divisors: Floats) -> Values:
        return self._with(self.entries() / self._per_entry(divisors))

    def sum_samples(self, groups: Integers, names: pd.Index) -> Values:
        return SparseValues(indicators(groups) @ self.matrix, names, self.genes)

    def with_columns(self, columns: Floats, names: pd.Index) -> Values:
        joined = sparse.hstack([self.matrix, sparse.csr_array(columns)], format="csr")
        return SparseValues(sparse.csr_array(joined), self.samples, self.genes.append(names))

    def _surveyed(self, weights: Floats) -> Arrays:
        rows, places = map(np.arange, self.shape)
        with execution(present_jobs()) as run:
            return _core.survey(self.matrix, rows, places, weights, run)

    def _per_entry(self, per_sample: Floats) -> Floats:
        return np.repeat(per_sample, np.diff(self.matrix.indptr))

    def _with(self, entries: Floats) -> "SparseValues":
        old = self.matrix
        return replace(self, matrix=sparse.csr_array((entries, old.indices, old.indptr), old.shape))


class SparseFrame:
    """The form in which pickles of the second release hold a sparse table."""

    values: sparse.csr_array
    index: pd.Index
    columns: pd.Index
    steps: tuple[GeneStep, ...]

    def migrated(self) -> Values:
        rows = pd.RangeIndex(self.values.shape[0]) if self.steps else self.index
        values: Values = SparseValues(self.values, rows, self.columns)
        for step in self.steps:
            values = values.map_genes(step, self.index)
        return values

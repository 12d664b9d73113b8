"""The numbers of a table, behind one interface that yields them in blocks of genes or cells."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from netsift import _core
from netsift._utils.columns import is_constant
from netsift._utils.memory import require_memory
from netsift._utils.runtime import single_threaded_blas
from netsift._utils.typing import Flags, Floats, Integers, Singles
from netsift.expression._numbers import column_major

# Turns a samples x genes block into another, each gene by itself. It can be pickled.
GeneStep: TypeAlias = Callable[[Floats], Floats]
# A mask, a list of positions, or None for all.
Selection: TypeAlias = Flags | Integers | None

_CELLS_PER_BLOCK = 500_000


class Values(ABC):
    """A samples x genes matrix with its names, however it is stored.

    A subclass needs only `blocks`, `take` and `renamed`. It overrides the rest where it is faster.
    """

    samples: pd.Index
    genes: pd.Index

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.samples), len(self.genes)

    @property
    def is_on_disk(self) -> bool:
        return False

    @property
    def is_filled_in(self) -> bool:
        return isinstance(self, DenseValues)

    @abstractmethod
    def blocks(self) -> Iterator[Floats]:
        """Yield the matrix as dense arrays of all samples and a few genes."""

    @abstractmethod
    def take(self, samples: Selection = None, genes: Selection = None) -> "Values":
        """Select samples and genes."""

    @abstractmethod
    def renamed(self, genes: pd.Index) -> "Values":
        """Give the genes other names."""

    def unnamed(self) -> "Values":
        """Return the same values for a pass, which need not send a million names."""
        return self

    def singles(self, rows: Integers, _run: _core.Execution, /) -> Singles:
        """Return these rows as a new column-major array, in single precision."""
        return np.array(self.take(samples=rows).to_numpy(), np.float32, order="F")

    def to_numpy(self) -> Floats:
        """Return the whole matrix as a column-major array, which must not be written to."""
        require_memory(
            16.0 * math.prod(self.shape),  # for the table and a copy
            f"Filling in the sparse {self.shape[0]:,} x {self.shape[1]:,} matrix",
            "Keep fewer genes or samples, with --genes, a lower --top or --where.",
        )
        return _joined(self.blocks(), self.shape)

    def dense(self) -> "DenseValues":
        """Fill in the matrix, so that `to_numpy` costs nothing from then on."""
        return DenseValues(self.to_numpy(), self.samples, self.genes)

    def entries(self) -> Floats:
        """Return the values in no particular order. Zeros may be left out."""
        return self.to_numpy().ravel("K")

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.entries()).all())

    def has_negatives(self) -> bool:
        return bool((self.entries() < 0).any())

    def per_gene(self, measure: Callable[[Floats], Any]) -> Any:
        """Apply `measure` to each block, and join the results along their last axis."""
        with single_threaded_blas:
            return np.concatenate([measure(block) for block in self.blocks()], axis=-1)

    def are_constant(self) -> Flags:
        return np.asarray(self.per_gene(is_constant))

    def totals(self, axis: int) -> Floats:
        """Sum over the samples (0) or the genes (1), passing over missing values."""
        return np.asarray(np.nansum(self.to_numpy(), axis=axis))

    def weighted_totals(self, weights: Floats, axis: int) -> Floats:
        """The same, with a weight for each sample (0) or each gene (1)."""
        values = np.nan_to_num(self.to_numpy())
        with single_threaded_blas:
            return np.asarray(values @ weights if axis else weights @ values)

    def to_sparse(self) -> sparse.csr_array:
        return sparse.csr_array(self.to_numpy())

    def count_above(self, levels: float | Floats) -> Integers:
        """Count, for each gene, the samples above a level of 0 or more. Each may have its own."""
        column = np.reshape(levels, (-1, 1))
        return np.asarray(self.per_gene(lambda block: (block > column).sum(axis=0)))

    def by_falling_variance(self) -> Integers:
        """Return the genes' positions, the most variable first."""
        return np.argsort(-self.per_gene(lambda block: block.var(axis=0, ddof=1)), kind="stable")

    def map_genes(self, step: GeneStep, samples: pd.Index | None = None) -> "Values":
        """Apply a step to every gene. `samples` names the rows that it leaves, if they change."""
        return DeferredValues(self, step, self.samples if samples is None else samples, self.genes)

    def map_entries(self, function: Callable[[Floats], Floats]) -> "Values":
        """Apply a function that keeps zero at zero to every value."""
        return DenseValues(function(self.to_numpy()), self.samples, self.genes)

    def map_rows(self, step: Callable[[sparse.csr_array], sparse.csr_array]) -> "Values":
        """Apply a step that takes each sample by itself, and keeps zero at zero."""
        return DenseValues(step(self.to_sparse()).toarray(), self.samples, self.genes)

    def divide_samples(self, divisors: Floats) -> "Values":
        return DenseValues(self.to_numpy() / divisors[:, None], self.samples, self.genes)

    def sum_samples(self, groups: Integers, names: pd.Index) -> "Values":
        """Add up the samples of each group. Missing values count as zero."""
        return DenseValues(indicators(groups) @ np.nan_to_num(self.to_numpy()), names, self.genes)

    def with_columns(self, columns: Floats, names: pd.Index) -> "Values":
        """Append further columns after the genes."""
        joined = np.hstack([self.to_numpy(), columns])
        return DenseValues(joined, self.samples, self.genes.append(names))


@dataclass(frozen=True, eq=False)
class DenseValues(Values):
    array: Floats
    samples: pd.Index
    genes: pd.Index

    def blocks(self) -> Iterator[Floats]:
        return (np.asfortranarray(self.array[:, genes]) for genes in gene_blocks(self.shape))

    def take(self, samples: Selection = None, genes: Selection = None) -> "DenseValues":
        rows, columns = as_index(samples), as_index(genes)
        return DenseValues(self.array[:, columns][rows], self.samples[rows], self.genes[columns])

    def renamed(self, genes: pd.Index) -> "DenseValues":
        return replace(self, genes=genes)

    def to_numpy(self) -> Floats:
        return column_major(self.array)

    def singles(self, rows: Integers, _run: _core.Execution, /) -> Singles:
        if self.array.flags.c_contiguous:
            return np.array(self.array[rows], np.float32, order="F")
        taken = np.empty((len(rows), self.shape[1]), np.float32, order="F")
        for genes in gene_blocks(taken.shape):
            taken[:, genes] = np.take(self.array.T[genes], rows, axis=1).T
        return taken

    def entries(self) -> Floats:
        return self.array.ravel("K")

    def totals(self, axis: int) -> Floats:
        return np.asarray(np.nansum(self.array, axis=axis))

    def by_falling_variance(self) -> Integers:
        """Return the genes' positions, the most variable first, passing over missing values."""
        scale = np.nanmax(np.abs(self.array), initial=0) or 1.0  # keeps squares finite
        variances = pd.DataFrame(self.array / scale, copy=False).var()
        return np.argsort(-variances.to_numpy(), kind="stable")

    def map_genes(self, step: GeneStep, samples: pd.Index | None = None) -> "DenseValues":
        """Apply the step at once, since waiting would save no memory."""
        deferred = super().map_genes(step, samples)
        return DenseValues(_joined(deferred.blocks(), deferred.shape), deferred.samples, self.genes)


@dataclass(frozen=True, eq=False)
class DeferredValues(Values):
    """Other values after a step, which is taken a block at a time whenever they are read.

    This is how a sparse table stays sparse through steps that would fill in its zeros.
    """

    source: Values
    step: GeneStep
    samples: pd.Index
    genes: pd.Index

    def blocks(self) -> Iterator[Floats]:
        return map(self.step, self.source.blocks())

    def take(self, samples: Selection = None, genes: Selection = None) -> Values:
        part: Values = replace(
            self, source=self.source.take(genes=genes), genes=self.genes[as_index(genes)]
        )
        if samples is None:
            return part
        # The step may need all samples, so they are chosen after it.
        return part.map_genes(itemgetter(samples), self.samples[samples])

    def renamed(self, genes: pd.Index) -> Values:
        return replace(self, genes=genes)

    def is_finite(self) -> bool:
        return self.source.is_finite()


def as_index(selection: Selection | slice) -> Any:
    return slice(None) if selection is None else selection


def gene_blocks(shape: tuple[int, int]) -> list[slice]:
    width = max(1, _CELLS_PER_BLOCK // max(1, shape[0]))
    return [slice(first, first + width) for first in range(0, shape[1], width)]


def indicators(groups: Integers) -> sparse.csr_array:
    """Return the groups x samples matrix that has a 1 where a sample is in a group."""
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))


def group_means(groups: Integers, values: Floats) -> Floats:
    # Less a gene's first value, so that a constant one stays exactly constant.
    sums = indicators(groups) @ (values - values[0])
    means: Floats = values[0] + sums / np.bincount(groups)[:, None]
    return means


def _joined(blocks: Iterator[Floats], shape: tuple[int, int]) -> Floats:
    values, first = np.empty(shape, order="F"), 0
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        for block in blocks:
            values[:, first : first + block.shape[1]] = block
            first += block.shape[1]
    return values

"""The one checked form of an expression table."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, counted, listing, warn
from netsift._utils.typing import Flags, Floats, TableLike
from netsift.expression._adjustments import NO_ADJUSTMENTS, Adjustments
from netsift.expression._gene_names import distinct_names
from netsift.io._expression import read_expression
from netsift.tables._cells import as_numbers, refuse_gaps, unpack

FEWEST_SAMPLES = 3  # two samples correlate every pair of genes perfectly
MOST_GENES = 1_000_000  # keeps sums of squared ranks within 64 bits


@dataclass(frozen=True)
class Table:
    """Finite values, samples x genes in column-major order, with a distinct name for each gene."""

    values: Floats
    genes: list[str]
    samples: Any  # their names, by position
    named: bool  # whether the names came with the data
    adjustments: Adjustments = NO_ADJUSTMENTS

    paired = False
    directed = False
    n_networks = 1

    @property
    def n_samples(self) -> int:
        return int(self.values.shape[0])

    @property
    def n_independent(self) -> int:
        """The samples, less the covariates and factors that were regressed out."""
        return self.n_samples - self.adjustments.lost_dof

    @property
    def n_genes(self) -> int:
        return int(self.values.shape[1])

    @property
    def parts(self) -> list[Floats]:
        """The values of each condition, of which this is the only one."""
        return [self.values]

    def standardized(self) -> Floats:
        return standardized(self.values)

    @cached_property
    def mean_and_spread(self) -> tuple[Floats, Floats]:
        """Each gene's mean and standard deviation. A constant gene's is exactly zero."""
        size = np.maximum(np.abs(self.values).max(axis=0), np.finfo(float).tiny)
        scaled = self.values / size  # keeps squares finite
        spread = np.where(self.constant_genes(), 0, scaled.std(axis=0, ddof=1) * size)
        return scaled.mean(axis=0) * size, spread

    def constant_genes(self) -> Flags:
        return is_constant(self.values)


class CorrelationTable(Table):
    """Its values are the genes' correlations, and the samples are unknown."""


def opened(X: TableLike, columns: Iterable[Any] = ()) -> TableLike:
    """A path is read, with any names among `columns` as its metadata. Anything else stays."""
    if not isinstance(X, str | os.PathLike):
        return X
    return read_expression(X, metadata=[name for name in columns if isinstance(name, str)])


def as_table(
    X: TableLike,
    *,
    fewest_samples: int = FEWEST_SAMPLES,
    name: str = "X",
    fewest_genes: int = 2,
    note_constant: bool = True,
    allow_missing: bool = False,
) -> Table:
    """Check a samples x genes table. Genes without names are called "0", "1" and so on."""
    table = X if isinstance(X, Table) else _convert(opened(X), name, fewest_genes, allow_missing)
    require_samples(table.n_samples, fewest_samples)
    if note_constant and table is not X:
        warn_of_constant_genes(table)
    return table


def require_samples(n_samples: int, fewest_samples: int) -> None:
    if n_samples < fewest_samples:
        raise InputError(
            f"The table has {counted(n_samples, 'sample')}, and this method needs at least "
            f"{fewest_samples}. Samples must be in rows and genes in columns."
        )


def warn_of_constant_genes(table: Table) -> None:
    warn_of_constant(np.array(table.genes)[table.constant_genes()])


def warn_of_constant(genes: Collection[str]) -> None:
    if len(genes):
        warn(f"Genes with the same value in every sample stay unconnected: {listing(genes)}.")


def warn_of_lost_dof(table: Table) -> None:
    """For the methods whose error rates take every row for a whole sample."""
    if table.adjustments.lost_dof > table.n_samples / 10:
        warn(
            f"Covariates and factors use up {table.adjustments.lost_dof} of the {table.n_samples} "
            "samples, which this method's error rates do not allow for."
        )


def standardized(values: Floats) -> Floats:
    """Centred columns of unit length, in a table or a stack of them. A constant gene's is zero."""
    constant = is_constant(values)[..., None, :]
    scaled = values / np.where(constant, np.inf, np.abs(values).max(axis=-2, keepdims=True))
    scaled -= scaled.mean(axis=-2, keepdims=True)
    scaled /= np.where(constant, 1, np.linalg.norm(scaled, axis=-2, keepdims=True))
    return scaled


def is_constant(values: Floats) -> Flags:
    """Genes whose values differ by rounding at most, by the same rule as the core's."""
    high, low = values.max(axis=-2), values.min(axis=-2)
    size = np.maximum(np.abs(high), np.abs(low))
    limits = np.finfo(float)
    constant: Flags = (size < limits.tiny) | (high / 2 - low / 2 <= 2 * limits.eps * size)
    return constant


def as_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame(table.values, index=table.samples, columns=table.genes)


def _convert(X: TableLike, name: str, fewest_genes: int, allow_missing: bool) -> Table:
    cells, labels, samples = unpack(X, name)
    if cells.dtype.kind == "c":
        raise InputError("Complex data not supported: expression values must be real numbers.")
    if cells.ndim == 1 and name == "Y":  # a single response
        cells = cells[:, None]
    if cells.ndim != 2:
        raise InputError(
            f"{name} must be a 2-D table of samples x genes; got an array of shape {cells.shape}. "
            "Reshape your data."
        )
    if cells.shape[1] < fewest_genes:
        raise InputError(
            f"The table has {cells.shape[1]} feature(s) (shape={cells.shape}) while a minimum of "
            f"{fewest_genes} is required: a network needs two genes or more, in columns."
        )
    if cells.shape[1] > MOST_GENES:
        raise InputError(
            f"The table has {cells.shape[1]:,} genes, and the limit is {MOST_GENES:,}. Keep the "
            "most variable ones, or transpose the table if its genes are in rows."
        )
    genes = distinct_names(range(cells.shape[1]) if labels is None else labels)
    sample_names = range(cells.shape[0]) if samples is None else samples
    values = as_numbers(cells, genes, sample_names)
    checked = np.where(np.isnan(values), 0, values) if allow_missing else values
    refuse_gaps(checked, genes, sample_names)
    adjustments = X.adjustments if hasattr(X, "__netsift_table__") else NO_ADJUSTMENTS
    return Table(values, genes, sample_names, labels is not None, adjustments)

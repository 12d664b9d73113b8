"""An expression table with what is known about its samples."""

import zlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import counted
from netsift._utils.typing import Floats
from netsift.expression._adjustments import NO_ADJUSTMENTS, Adjustments
from netsift.expression._design import Design
from netsift.expression._measurement import Measurement
from netsift.expression._numbers import as_numbers
from netsift.expression._values import DenseValues, Values


@dataclass(frozen=True, repr=False)
class _Fields:
    """What the constructor takes, and what `dataclasses.replace` carries over."""

    data: pd.DataFrame
    metadata: pd.DataFrame
    notes: tuple[str, ...] = ()
    identifiers: dict[str, str] = field(default_factory=dict)
    adjustments: Adjustments = NO_ADJUSTMENTS


class Expression(_Fields):
    """A table of samples x genes. Every function and estimator takes it as ``X``.

    Attributes
    ----------
    data : DataFrame of shape (n_samples, n_genes)
        That of a sparse file is filled in on first use, so `prepare` can choose genes before.
        It may be edited in place.
    samples, genes : Index
        The names of the rows and of the columns. Reading them fills in nothing.
    metadata : DataFrame
        What the file says about the samples, as text, with the same index as `data`.
    notes : tuple of str
        The decisions that were taken in reading and preparing it.
    identifiers : dict
        For each gene that `prepare` has named, the probe or identifier that it had.
    adjustments
        What `prepare` has averaged or regressed out. Estimators need to know how many degrees of
        freedom are left, so give them the Expression and not just its `data`.
    values, measurement, design
        The three parts that netsift's steps work on; see docs/architecture.md. Their own attributes
        may change between releases.

    Examples
    --------
    >>> example = netsift.load_example()
    >>> example.shape, list(example.metadata)
    ((128, 300), ['lineage'])
    """

    # Set by `assemble`. A table from the constructor has only its fields.
    _values: Values
    _measurement: Measurement | None = None
    _design: Design | None = None
    _names: tuple[pd.Index, pd.Index] | None = None  # that the two above were made for
    _checksum: int | None = None  # of `data` when it was first read
    _has_gene_names = True  # False where they are only the positions in an array

    @cached_property
    def data(self) -> pd.DataFrame:
        values = vars(self)["_values"] = self._values.dense()
        vars(self)["_checksum"] = _checksum(values.array)
        is_shared = not values.array.flags.writeable  # with a DataFrame of pandas 3
        return pd.DataFrame(values.array, values.samples, values.genes, copy=is_shared)

    @property
    def values(self) -> Values:
        if not self._has_frame:
            return self._values
        numbers = as_numbers(self._frame.to_numpy(), self.samples, self.genes)
        return DenseValues(numbers, self.samples, self.genes)

    @property
    def measurement(self) -> Measurement:
        if self._measurement is not None and self._is_aligned and not self._is_edited:
            return self._measurement
        return Measurement(kind=self.adjustments.counts, note=self.adjustments.counts_note)

    @property
    def design(self) -> Design:
        if self._design is not None and self._is_aligned:
            return self._design
        n_samples, done = len(self.samples), self.adjustments
        factors = done.factors
        if factors and len(factors.scores) != n_samples:  # the user has chosen rows
            factors = replace(factors, scores=np.zeros((n_samples, 0)))
        return Design(
            n_samples, covariate_dof=done.covariate_dof, sample_check=done.samples, factors=factors
        )

    @property
    def samples(self) -> pd.Index:
        return self._frame.index if self._has_frame else self._values.samples

    @property
    def genes(self) -> pd.Index:
        return self._frame.columns if self._has_frame else self._values.genes

    @property
    def shape(self) -> tuple[int, int]:
        """(n_samples, n_genes)"""
        return len(self.samples), len(self.genes)

    @property
    def factors(self) -> pd.DataFrame:
        """The scores of the hidden factors that were taken out, as samples x factors."""
        return replace(self.adjustments, factors=self.design.factors).factor_scores(self.samples)

    @property
    def _has_frame(self) -> bool:
        """Once the user has seen `data` it may have been edited, so it counts from then on."""
        return "data" in vars(self)

    @property
    def _frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.data, copy=False)  # a user may have given an array

    @property
    def _is_edited(self) -> bool:
        """What is known of the scale, the counts and the gaps does not hold for other values."""
        return self._has_frame and self._checksum != _checksum(self.values.to_numpy())

    @property
    def _is_aligned(self) -> bool:
        names = self._names
        return names is not None and names[0].equals(self.samples) and names[1].equals(self.genes)

    def __repr__(self) -> str:
        size = f"{counted(self.shape[0], 'sample')} x {counted(self.shape[1], 'gene')}"
        is_dense = self._has_frame or isinstance(self._values, DenseValues)
        return f"<Expression: {size}{'' if is_dense else ', sparse'}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.data, dtype=dtype, copy=copy)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_sparse" in state:  # a pickle of the second release
            vars(self)["_values"] = vars(self).pop("_sparse").migrated()


def _checksum(values: Floats) -> int:
    return zlib.crc32(np.asfortranarray(values).T.data)


_SparseExpression = Expression  # its name in pickles of the second release


def assemble(
    values: Values,
    metadata: pd.DataFrame,
    notes: tuple[str, ...] = (),
    identifiers: dict[str, str] | None = None,
    measurement: Measurement | None = None,
    design: Design | None = None,
    has_gene_names: bool = True,
) -> Expression:
    """Make a table from its parts, without filling in sparse values."""
    measurement, design = measurement or Measurement(), design or Design(values.shape[0])
    table = Expression.__new__(Expression)
    vars(table).update(
        metadata=metadata,
        notes=notes,
        identifiers=identifiers or {},
        adjustments=Adjustments(
            design.covariate_dof,
            design.sample_check,
            design.factors,
            measurement.kind,
            measurement.note,
            measurement.drawn_gaps,
        ),
        _values=values,
        _measurement=measurement,
        _design=design,
        _names=(values.samples, values.genes),
        _has_gene_names=has_gene_names,
    )
    return table

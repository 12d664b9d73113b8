"""One table, split by condition."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, counted, listing, warn
from netsift._utils.typing import Floats, Integers, TableLike
from netsift.tables._annotation import annotated_table, in_natural_order
from netsift.tables._table import FEWEST_SAMPLES, Table, warn_of_lost_dof
from netsift.tables._transitions import Transitions


@dataclass(frozen=True)
class Conditions:
    """A table for each label. Rows are in an order that does not depend on the input's.

    If paired, row r is the same subject in every table.
    """

    labels: list[Any]
    tables: list[Table]
    paired: bool

    directed = False

    @property
    def n_networks(self) -> int:
        return len(self.labels)

    @property
    def genes(self) -> list[str]:
        return self.tables[0].genes

    @property
    def named(self) -> bool:
        return self.tables[0].named

    @property
    def n_genes(self) -> int:
        return len(self.genes)

    @property
    def sizes(self) -> Integers:
        return np.array([table.n_samples for table in self.tables])

    @property
    def n_samples(self) -> int:
        return int(self.sizes.sum())

    @property
    def parts(self) -> list[Floats]:
        return [table.values for table in self.tables]

    def by_label(self, values: Iterable[Any]) -> dict[Any, Any]:
        return dict(zip(self.labels, values, strict=True))

    def with_genes(self, positions: Integers) -> "Conditions":
        genes = [self.genes[j] for j in positions]
        tables = [
            replace(table, values=np.asfortranarray(table.values[:, positions]), genes=genes)
            for table in self.tables
        ]
        return replace(self, tables=tables)


Data: TypeAlias = Table | Conditions | Transitions


def as_conditions(
    X: TableLike,
    y: Any,
    pairs: Any = None,
    *,
    only: Iterable[Any] | None = None,
    fewest_samples: int = FEWEST_SAMPLES,
) -> Conditions:
    """`only` picks conditions, by their labels or those as text, and gives their order."""
    if isinstance(X, Conditions):
        _require_samples(X.labels, X.sizes, fewest_samples, X.paired)
        return X
    if y is None:
        raise InputError(
            "This method requires y to be passed, but the target y is None. Give the condition "
            "of each sample."
        )
    table, (y, pairs) = annotated_table(X, y=y, pairs=pairs)
    warn_of_lost_dof(table)
    labels = _labels(y, only)
    rows = rows_by_label(table, y, labels)
    if pairs is not None:  # counted before matching too, where a mistyped label shows
        _require_samples(labels, map(len, rows), fewest_samples, True)
        rows = _by_subject(rows, labels, pairs)
    _require_samples(labels, map(len, rows), fewest_samples, pairs is not None)

    samples = np.asarray(table.samples)
    tables = [
        replace(table, values=np.asfortranarray(table.values[each]), samples=samples[each])
        for each in rows
    ]
    for label, part in zip(labels, tables, strict=True):
        if (constant := part.constant_genes()).any():
            warn(
                f"Genes with the same value in every sample of condition {str(label)!r} have no "
                f"correlation there: {listing(np.array(table.genes)[constant])}."
            )
    return Conditions(labels, tables, pairs is not None)


def rows_by_label(table: Table, y: "pd.Series[Any]", labels: list[Any] | None = None) -> list[Any]:
    """Each label's rows. Resamples pick rows by number, so they are sorted by their values."""
    rows = [np.flatnonzero(y == label) for label in labels or in_natural_order(y)]
    return [each[_by_content(table.values[each])] for each in rows]


def _labels(y: "pd.Series[Any]", only: Iterable[Any] | None) -> list[Any]:
    labels = in_natural_order(y)
    by_text = {str(label): label for label in labels}
    if len(by_text) < len(labels):
        raise InputError(f"Conditions differ only in their type: {labels!r}. Use one type for all.")
    if only is not None:
        wanted = [only] if isinstance(only, str) else list(only)
        as_given = {label: label for label in labels} | by_text
        if unknown := [label for label in wanted if label not in as_given]:
            raise InputError(
                f"No sample has the condition {listing(unknown)}. There are {listing(labels, 12)}."
            )
        labels = list(dict.fromkeys(as_given[label] for label in wanted))
    if len(labels) < 2:
        raise InputError(
            "Comparing needs two conditions or more, and there is only "
            f"{listing(labels) or 'none'}. For one set of samples, use infer."
        )
    return labels


def _by_content(values: Floats) -> Integers:
    if len(np.unique(values[:, 0])) == len(values):
        return np.argsort(values[:, 0])
    return np.lexsort(values.T[::-1])


def _by_subject(rows: list[Any], labels: list[Any], pairs: "pd.Series[Any]") -> list[Any]:
    row_of = []
    for label, each in zip(labels, rows, strict=True):
        subjects = pairs.iloc[each]
        if subjects.duplicated().any():
            raise InputError(
                f"Subjects have more than one sample in condition {str(label)!r}: "
                f"{listing(subjects[subjects.duplicated()].unique())}. Keep one each, or average "
                "them."
            )
        row_of.append(dict(zip(subjects.tolist(), each, strict=True)))
    subjects_in_order = in_natural_order(pairs.iloc[np.concatenate(rows)])
    complete = [s for s in subjects_in_order if all(s in known for known in row_of)]
    if alone := [s for s in subjects_in_order if not all(s in known for known in row_of)]:
        if not complete:
            raise InputError(
                f"No subject has a sample in every condition: {listing(alone)} each lack a "
                "partner. Check the column that names the pairs, or treat the samples as unpaired."
            )
        warn(f"Subjects without a partner in every condition were left out: {listing(alone, 20)}.")
    return [np.array([known[subject] for subject in complete]) for known in row_of]


def _require_samples(labels: list[Any], sizes: Iterable[Any], fewest: int, paired: bool) -> None:
    small = [
        f"{str(label)!r} has {counted(size, 'paired sample' if paired else 'sample')}"
        for label, size in zip(labels, sizes, strict=True)
        if size < fewest
    ]
    if small:
        others = f" (and {len(small) - 5:,} more have too few)" if len(small) > 5 else ""
        raise InputError(
            f"Each condition needs at least {fewest} samples, but {', '.join(small[:5])}{others}. "
            "Leave such conditions out, or merge them."
        )

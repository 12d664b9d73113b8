"""A table of several conditions."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.columns import is_constant
from netsift._utils.errors import InputError, counted, listing, warn
from netsift._utils.typing import Floats, Integers, TableLike
from netsift.expression._expression import Expression
from netsift.expression._steps import filled_in, subset
from netsift.tables._checks import FEWEST_SAMPLES, warn_of_lost_dof
from netsift.tables._input import checked_table
from netsift.tables._labels import in_natural_order
from netsift.tables._layout import Layout


@dataclass(frozen=True, eq=False)
class Conditions(Layout):
    """A part for each condition. If they are paired, row r is the same subject in every part."""

    labels: list[Any]

    @property
    def paired(self) -> bool:
        return self.design.is_paired

    @property
    def n_networks(self) -> int:
        return len(self.labels)

    @property
    def sizes(self) -> Integers:
        return np.array([len(part) for part in self.parts])

    @property
    def samples_per_network(self) -> float:
        return self.n_samples / self.n_networks

    def require_samples(self, fewest: int) -> None:
        _require_samples(self.labels, self.sizes, fewest, self.paired)

    def by_label(self, values: Iterable[Any]) -> dict[Any, Any]:
        return dict(zip(self.labels, values, strict=True))

    def with_genes(self, positions: Integers) -> "Conditions":
        parts = [np.asfortranarray(part[:, positions]) for part in self.parts]
        return replace(self, parts=parts, genes=[self.genes[j] for j in positions])


def as_conditions(
    X: TableLike, y: Any, pairs: Any = None, *, fewest_samples: int = FEWEST_SAMPLES
) -> Conditions:
    """Lay out the arguments of an estimator's `fit`."""
    if isinstance(X, Conditions):  # `compare` hands these to a user's subclass
        X.require_samples(fewest_samples)
        return X
    table = checked_table(X, y=required_conditions(y), pairs=pairs)
    return split_conditions(sorted_by_condition(table, fewest_samples=fewest_samples))


def required_conditions(y: Any) -> Any:
    if y is None:
        raise InputError(
            "This method requires y to be passed, but the target y is None. Give the condition "
            "of each sample."
        )
    return y


def sorted_by_condition(
    table: Expression,
    *,
    only: Iterable[Any] | None = None,
    fewest_samples: int = FEWEST_SAMPLES,
    are_many: bool = False,
) -> Expression:
    """Put the rows of each condition together, in an order that does not depend on the input's.

    `only` picks conditions, by their labels or those as text, and gives their order. Paired
    subjects come in the same order in each, and those without a partner are left out. Cells that
    `are_many` are not read, and so keep their order within a condition.
    """
    table = table if are_many else filled_in(table)
    y, pairs = table.design.conditions, table.design.pairs
    assert y is not None
    warn_of_lost_dof(table)
    labels = _labels(y, only)
    rows: list[Integers]
    if are_many:
        rows = [np.flatnonzero(y == label) for label in labels]
    else:
        rows = rows_by_label(table.values.to_numpy(), y, labels)
    if pairs is not None:  # counted before matching too, where a mistyped label shows
        _require_samples(labels, map(len, rows), fewest_samples, True)
        rows = _by_subject(rows, labels, pairs)
    _require_samples(labels, map(len, rows), fewest_samples, pairs is not None)
    table = subset(table, samples=np.concatenate(rows))
    if not are_many:
        table = filled_in(table)
        warn_of_constant_genes_by_condition(table)
    return table


def warn_of_constant_genes_by_condition(table: Expression) -> None:
    data = split_conditions(table)
    for label, part in zip(data.labels, data.parts, strict=True):
        if (constant := is_constant(part)).any():
            warn(
                f"Genes with the same value in every sample of condition {str(label)!r} have no "
                f"correlation there: {listing(table.genes[constant])}."
            )


def split_conditions(table: Expression) -> Conditions:
    """Lay out a table that is sorted by condition."""
    assert table.design.conditions is not None
    labels = table.design.conditions.drop_duplicates().tolist()
    parts = np.split(table.values.to_numpy(), np.cumsum(table.design.condition_sizes())[:-1])
    return Conditions.of(table, list(map(np.asfortranarray, parts)), labels=labels)


def rows_by_label(
    values: Floats, y: "pd.Series[Any]", labels: list[Any] | None = None
) -> list[Integers]:
    """Return each label's rows. Resamples pick rows by number, so they are sorted by value."""
    rows = [np.flatnonzero(y == label) for label in labels or in_natural_order(y)]
    return [each[_by_content(values[each])] for each in rows]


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
    """Order rows by their extremes, which no order of the genes changes, and then by all values."""
    extremes = values.max(axis=1) + 1j * values.min(axis=1)
    if len(np.unique(extremes)) == len(values):
        return np.argsort(extremes)
    return np.lexsort(values.T[::-1])


def _by_subject(rows: list[Any], labels: list[Any], pairs: "pd.Series[Any]") -> list[Any]:
    row_of = []
    for label, each in zip(labels, rows, strict=True):
        subjects = pairs.iloc[each]
        if subjects.duplicated().any():
            raise InputError(
                f"Subjects have more than one sample in condition {str(label)!r}: "
                f"{listing(subjects[subjects.duplicated()].unique())}. Keep one each, or average "
                "them. For the cells of donors, use --donor in place of --paired."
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

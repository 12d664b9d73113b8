"""Averages the samples of one subject, so that each subject counts once."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.errors import warn
from netsift._utils.runtime import execution
from netsift._utils.typing import Integers
from netsift.expression._adjustments import SampleCheck
from netsift.expression._expression import Expression
from netsift.expression._metadata import as_text
from netsift.preprocess._sample_check import near_duplicate_groups, outlying
from netsift.tables._annotation import annotated_table
from netsift.tables._table import FEWEST_SAMPLES, Table, standardized

_FEWEST_TELLING_GENES = 50


def average_subjects(
    expression: Expression, subject: Any, design: Iterable[Any], n_jobs: int | None
) -> Expression:
    if subject is None:
        return expression
    return check_samples(expression, subject, design, n_jobs=n_jobs)


def check_samples(
    expression: Expression,
    subject: Any = None,
    design: Iterable[Any] = (),
    average: bool = True,
    n_jobs: int | None = None,
) -> Expression:
    """Average by subject, or without one the near-duplicates, and look for outliers.

    Samples that differ in one of the `design` columns stay apart. Without `average`,
    near-duplicates are only named.
    """
    if subject is None and expression.adjustments.samples is not None:
        return expression
    design = [design] if isinstance(design, str) else list(design)
    table, (subjects, *columns) = annotated_table(
        expression,
        fewest_samples=FEWEST_SAMPLES,
        subject=subject,
        **{f"design {k}": x for k, x in enumerate(design)},
    )
    names = expression.data.index.to_flat_index().map(str)
    is_given = subjects is not None
    genes = _telling_genes(table, n_jobs)
    keys = [
        subjects if is_given else near_duplicate_groups(standardized(table.values[:, genes])),
        *columns,
    ]
    groups = pd.DataFrame(dict(enumerate(keys))).groupby(
        list(range(len(keys))), sort=False, observed=True
    )
    members = sorted(groups.indices.values(), key=min)
    if (is_given or average) and len(members) < len(names):
        labels = subjects.astype(str) if is_given and not columns else names
        expression = _averaged(expression, groups.ngroup().to_numpy(), np.asarray(labels))
    is_outlier = outlying(standardized(expression.data.to_numpy(float)[:, genes]))
    check = SampleCheck(
        n_samples=len(names),
        n_left=len(expression.data),
        by_subject=is_given,
        near_duplicates=[list(names[rows]) for rows in members if len(rows) > 1 and not is_given],
        outliers=list(map(str, expression.data.index[is_outlier])),
    )
    if check.near_duplicates:
        warn(f"{check.duplicates_note} To say which samples belong together, use --subject.")
    adjustments = replace(expression.adjustments, samples=check)
    return expression._after(check.note, expression.data, adjustments=adjustments)


def related_genes(table: Table, n_jobs: int | None) -> Integers:
    """Those that correlate with some other beyond chance."""
    with execution(n_jobs) as run:
        sample = _core.Sample(table.values, run, _core.GramStorage.on_demand)
        return _core.related_genes(sample, table.adjustments.lost_dof, run).astype(int)


def _telling_genes(table: Table, n_jobs: int | None) -> Integers:
    """Those by which samples are compared. Genes that are mere noise would make all look alike."""
    related = related_genes(table, n_jobs)
    return related if len(related) >= _FEWEST_TELLING_GENES else np.arange(table.n_genes)


def _averaged(expression: Expression, groups: Integers, labels: Any) -> Expression:
    """`groups` are numbered in the order of their first rows. Metadata that vary become blank."""
    first = np.unique(groups, return_index=True)[1]
    index = pd.Index(labels[first], name=expression.data.index.name, dtype=str)
    means = expression.data.groupby(groups).mean().set_axis(index)
    text = as_text(expression.metadata)
    is_shared = (text == text.to_numpy()[first][groups]).groupby(groups).all().to_numpy(dtype=bool)
    metadata = text.iloc[first].where(is_shared, "").set_axis(index)
    # The scores of factors that were taken out earlier follow their samples.
    adjustments = expression.adjustments
    if factors := adjustments.factors:
        scores = pd.DataFrame(factors.scores).groupby(groups).mean().to_numpy()
        adjustments = replace(adjustments, factors=replace(factors, scores=scores))
    return expression._after(None, means, metadata=metadata, adjustments=adjustments)

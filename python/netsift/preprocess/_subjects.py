"""Averages the samples of one subject, so that each subject counts once."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift import _core
from netsift._utils.errors import InputError, listing, warn
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, Integers
from netsift.expression._adjustments import SampleCheck
from netsift.expression._expression import Expression
from netsift.expression._metadata import as_text, is_blank
from netsift.expression._sparse import SparseFrame
from netsift.preprocess._sample_check import near_duplicate_groups, outlying
from netsift.preprocess._variance import reference_genes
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
        reference_genes(expression),
        fewest_samples=FEWEST_SAMPLES,
        subject=subject,
        **{f"design {k}": x for k, x in enumerate(design)},
    )
    names = expression._cells.index.to_flat_index().map(str)
    is_given = subjects is not None
    values = table.values[:, _telling_genes(table, n_jobs)]
    keys = [subjects if is_given else _replicates(expression, values), *columns]
    groups = pd.DataFrame(dict(enumerate(keys))).groupby(
        list(range(len(keys))), sort=False, observed=True
    )
    members = sorted(groups.indices.values(), key=min)
    if (is_given or average) and len(members) < len(names):
        labels = subjects.astype(str) if is_given and not columns else names
        expression = _averaged(expression, numbers := groups.ngroup().to_numpy(), labels)
        values = _group_means(numbers, values)
    is_outlier = outlying(standardized(values))
    check = SampleCheck(
        n_samples=len(names),
        n_left=len(values),
        by_subject=is_given,
        near_duplicates=[list(names[rows]) for rows in members if len(rows) > 1 and not is_given],
        outliers=list(map(str, expression._cells.index[is_outlier])),
    )
    if check.near_duplicates:
        warn(f"{check.duplicates_note} To say which samples belong together, use --subject.")
    adjustments = replace(expression.adjustments, samples=check)
    return expression._after(check.note, adjustments=adjustments)


def _replicates(expression: Expression, values: Floats) -> Integers:
    if expression.adjustments.counts == "umi":  # two cells with few counts are alike by chance
        return np.arange(len(values))
    return near_duplicate_groups(standardized(values))


def related_genes(table: Table, n_jobs: int | None) -> Integers:
    """Those that correlate with some other beyond chance."""
    with execution(n_jobs) as run:
        sample = _core.Sample(table.values, run, _core.GramStorage.on_demand)
        return _core.related_genes(sample, table.adjustments.lost_dof, run).astype(int)


def _telling_genes(table: Table, n_jobs: int | None) -> Integers:
    """Those by which samples are compared. Genes that are mere noise would make all look alike."""
    related = related_genes(table, n_jobs)
    return related if len(related) >= _FEWEST_TELLING_GENES else np.arange(table.n_genes)


def pool_cells(counts: Expression, columns: list[str], averaged: list[str]) -> Expression:
    """Sum the counts of the cells that agree in all these columns. The first is the donor."""
    keys = [counts._column(name, "column {} to pool cells by") for name in columns]
    cells = counts._cells
    if (blank := is_blank(keys[0])).any():
        raise InputError(
            f"The column {keys[0].name!r} is missing for the cells {listing(cells.index[blank])}. "
            "Fill it in, or drop them."
        )
    groups = keys[0].groupby([key.to_numpy() for key in keys], sort=False).ngroup().to_numpy()
    is_whole = groups.max() + 1 == keys[0].nunique()
    metadata = _shared_metadata(counts, groups, keys[0] if is_whole else cells.index)
    for column in (counts._column(name, "covariate {}") for name in averaged):
        metadata[column.name] = column.astype(float).groupby(groups).mean().astype(str).to_numpy()
    stored = (
        cells.values if isinstance(cells, SparseFrame) else np.nan_to_num(cells.to_numpy(float))
    )
    sums = _membership(groups) @ stored
    pooled = (
        SparseFrame(sums, metadata.index, cells.columns)
        if isinstance(cells, SparseFrame)
        else pd.DataFrame(sums, metadata.index, cells.columns)
    )
    note = f"Summed the {len(groups):,} cells by {keys[0].name!r} into {len(metadata):,} samples."
    return counts._after(note, pooled, metadata=metadata)


def _membership(groups: Integers) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))


def _group_means(groups: Integers, values: Floats) -> Floats:
    # Less a gene's first value, so that a constant one stays exactly constant.
    sums = _membership(groups) @ (values - values[0])
    means: Floats = values[0] + sums / np.bincount(groups)[:, None]
    return means


def _shared_metadata(expression: Expression, groups: Integers, labels: Any) -> pd.DataFrame:
    """`groups` are numbered in the order of their first rows. What varies in one becomes blank."""
    first = np.unique(groups, return_index=True)[1]
    index = pd.Index(np.asarray(labels)[first], name=expression._cells.index.name, dtype=str)
    text = as_text(expression.metadata)
    is_shared = (text == text.to_numpy()[first][groups]).groupby(groups).all().to_numpy(dtype=bool)
    return text.iloc[first].where(is_shared, "").set_axis(index)


def _averaged(expression: Expression, groups: Integers, labels: Any) -> Expression:
    metadata = _shared_metadata(expression, groups, labels)
    # The scores of factors that were taken out earlier follow their samples.
    adjustments = expression.adjustments
    if factors := adjustments.factors:
        scores = _group_means(groups, factors.scores)
        adjustments = replace(adjustments, factors=replace(factors, scores=scores))
    step = partial(_group_means, groups)
    return expression._gene_by_gene(
        None, step, metadata.index, metadata=metadata, adjustments=adjustments
    )

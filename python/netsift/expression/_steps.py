"""The ways to make one table from another. Each keeps the three parts in line."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.typing import Floats, Integers
from netsift.expression._design import Design
from netsift.expression._expression import Expression, assemble
from netsift.expression._measurement import Measurement
from netsift.expression._metadata import as_text
from netsift.expression._values import (
    DenseValues,
    GeneStep,
    Selection,
    Values,
    as_index,
    group_means,
)


def updated(
    table: Expression,
    note: str | None = None,
    *,
    values: Values | None = None,
    metadata: pd.DataFrame | None = None,
    identifiers: dict[str, str] | None = None,
    measurement: Measurement | None = None,
    design: Design | None = None,
    has_gene_names: bool = True,
) -> Expression:
    """Replace some parts of a table, and add the sentence that tells of it to the notes."""
    return assemble(
        table.values if values is None else values,
        table.metadata if metadata is None else metadata,
        (*table.notes, note) if note else table.notes,
        table.identifiers if identifiers is None else identifiers,
        measurement or table.measurement,
        design or table.design,
        has_gene_names and table._has_gene_names,
    )


def has_gene_names(table: Expression) -> bool:
    return table._has_gene_names


def filled_in(table: Expression) -> Expression:
    """Make the values one dense array, for the methods that need all genes at once."""
    return updated(table, values=table.values.dense())


def subset(
    table: Expression,
    note: str | None = None,
    *,
    samples: Selection = None,
    genes: Selection = None,
) -> Expression:
    """Keep some samples and genes, given as masks or as positions."""
    values, design = table.values.take(samples, genes), table.design.take(samples)
    if samples is not None and (check := design.sample_check):
        left = set(map(str, values.samples))
        outliers = [name for name in check.outliers if name in left]
        design = replace(design, sample_check=replace(check, outliers=outliers))
    return updated(
        table,
        note,
        values=values,
        metadata=table.metadata.iloc[as_index(samples)],
        measurement=table.measurement.take(samples, genes),
        design=design,
    )


def with_values(
    table: Expression, values: Floats, note: str | None = None, **measured: Any
) -> Expression:
    """Give a table other dense values, and change these fields of its measurement."""
    dense = DenseValues(np.asfortranarray(values), table.samples, table.genes)
    return updated(table, note, values=dense, measurement=replace(table.measurement, **measured))


def with_gene_labels(table: Expression, genes: pd.Index) -> Expression:
    measurement = table.measurement.renamed(genes)
    return updated(table, values=table.values.renamed(genes), measurement=measurement)


def adjusted(
    table: Expression, note: str | None, step: GeneStep, design: Design | None = None
) -> Expression:
    """Apply a step to every gene. A sparse table is not filled in for it."""
    measurement = replace(table.measurement, scale="adjusted")
    values = table.values.map_genes(step)
    return updated(table, note, values=values, measurement=measurement, design=design)


def shrink_factors(scores: Floats, kept: Sequence[float], values: Floats) -> Floats:
    """Multiply each gene's part along each orthonormal column by that one's entry in `kept`."""
    return _core.shrink_factors(values, scores, kept)


def merge_samples(
    table: Expression, groups: Integers, labels: Any, *, add: bool = False
) -> Expression:
    """Average the samples of each group, or add them up.

    Groups are numbered in the order of their first samples, and take those samples' `labels` as
    their names. Metadata that vary within a group become blank.
    """
    first = np.unique(groups, return_index=True)[1]
    names = pd.Index(np.asarray(labels)[first], name=table.samples.name, dtype=str)
    text = as_text(table.metadata)
    is_shared = (text == text.to_numpy()[first][groups]).groupby(groups).all().to_numpy(dtype=bool)
    measurement = table.measurement.merged(groups, names)
    if add:
        values = table.values.sum_samples(groups, names)
    else:
        values = table.values.map_genes(partial(group_means, groups), names)
        measurement = replace(measurement, scale="adjusted")
    return updated(
        table,
        values=values,
        metadata=text.iloc[first].where(is_shared, "").set_axis(names),
        measurement=measurement,
        design=table.design.merged(groups),
    )

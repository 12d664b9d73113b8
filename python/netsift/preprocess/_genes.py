"""Naming genes, and keeping those of a list."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, counted, listing
from netsift.preprocess._variance import by_falling_variance
from netsift.tables._expression import Expression
from netsift.tables._gene_lists import gene_flags


def listed_names(data: pd.DataFrame, genes: Iterable[Any]) -> list[str]:
    return list(data.columns[gene_flags("listed genes", genes, list(data.columns))])


def drop_unneeded_genes(
    expression: Expression, genes: Any, gene_names: Any, log_cpm: bool, normalize: bool
) -> Expression:
    """Drop unlisted genes early where no step needs them, so that their gaps do not matter."""
    if genes is None or gene_names is not None or log_cpm or normalize:
        return expression
    return expression._after(None, expression.data[genes])


def keep_listed_genes(expression: Expression, genes: Any, gene_names: Any) -> Expression:
    if genes is None:
        return expression
    data = expression.data
    data = data.loc[
        :, data.columns.isin(genes if gene_names is None else listed_names(data, genes))
    ]
    return expression._after(f"Kept the {counted(data.shape[1], 'listed gene')}.", data)


def name_genes(expression: Expression, gene_names: Any) -> Expression:
    """Keep each gene's most variable probe only, or its probes would be each other's best edges."""
    if gene_names is None:
        return expression
    data = expression.data
    if not isinstance(gene_names, Mapping | pd.Series):
        raise InputError(
            "gene_names must map the table's identifiers to names. read_gene_names reads a file."
        )
    known = {str(key): str(name) for key, name in gene_names.items() if pd.notna(name) and name}
    n_named = sum(column in known for column in data.columns)
    if n_named == 0:
        raise InputError(
            f"The gene names are for {listing(known, 3) or 'nothing'}, but the table has "
            f"{listing(data.columns, 3)}. Use the annotation of this table's platform."
        )
    names = pd.Index([known.get(column, column) for column in data.columns])
    order = by_falling_variance(data)
    kept = np.sort(order[~names[order].duplicated()])
    probes = {names[k]: data.columns[k] for k in kept if data.columns[k] in known}
    note = f"Found names for {n_named:,} of {counted(len(names), 'identifier')}."
    if len(kept) < len(names):
        note += f" Kept the most variable of each name, which leaves {len(kept):,}."
    named = data.iloc[:, kept].set_axis(names[kept], axis=1)
    return expression._after(note, named, identifiers=probes)

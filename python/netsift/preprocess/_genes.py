"""Naming genes, and keeping those of a list."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from netsift._utils.errors import InputError, counted
from netsift.expression._expression import Expression
from netsift.expression._gene_names import with_gene_names
from netsift.tables._gene_lists import gene_flags


def listed_names(expression: Expression, genes: Iterable[Any]) -> list[str]:
    names = expression._cells.columns
    return list(names[gene_flags("listed genes", genes, list(names))])


def drop_unneeded_genes(
    expression: Expression,
    genes: Any,
    gene_names: Any,
    counts: str | None,
    log_cpm: bool,
    normalize: bool,
) -> Expression:
    """Drop unlisted genes early where no step needs them, so that their gaps do not matter."""
    if (
        genes is None
        or gene_names is not None
        or log_cpm
        or normalize
        or counts not in (None, "none")
    ):
        return expression
    return expression._part(None, genes=expression._cells.columns.isin(genes))


def keep_listed_genes(expression: Expression, genes: Any, gene_names: Any) -> Expression:
    if genes is None:
        return expression
    names = genes if gene_names is None else listed_names(expression, genes)
    is_listed = expression._cells.columns.isin(names)
    return expression._part(f"Kept the {counted(is_listed.sum(), 'listed gene')}.", genes=is_listed)


def name_genes(expression: Expression, gene_names: Any) -> Expression:
    if gene_names is None:
        return expression
    if not isinstance(gene_names, Mapping | pd.Series):
        raise InputError(
            "gene_names must map the table's identifiers to names. read_gene_names reads a file."
        )
    return with_gene_names(expression, dict(gene_names.items()))

"""Keeping the most variable genes."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from netsift._utils.checks import check_count
from netsift._utils.typing import Floats, TableLike
from netsift.expression._expression import Expression
from netsift.expression._history import Step
from netsift.expression._steps import subset
from netsift.preprocess._count_model import some_cells
from netsift.tables._gene_lists import without_versions
from netsift.tables._input import as_expression, checked_table

_FEWEST_REFERENCE_GENES = 2000
_MOST_REFERENCE_CELLS = 5_000_000


def most_variable(X: TableLike, n_genes: int) -> pd.DataFrame:
    """The `n_genes` genes of largest variance, in their original order.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    n_genes : int
        If the table has no more than this, all are kept.

    Examples
    --------
    >>> list(netsift.most_variable(netsift.load_example(), 2))
    ['38355_at', '36638_at']
    """
    n_genes = check_count("n_genes", n_genes, at_least=2)
    return checked_table(keep_most_variable(as_expression(X), n_genes)).data


def keep_most_variable(table: Expression, top: int, always_keep: Iterable[str] = ()) -> Expression:
    if check_count("top", top, at_least=2) >= table.shape[1]:
        return table
    named = np.flatnonzero(without_versions(table.genes).isin(without_versions(always_keep)))
    kept = np.union1d(some_cells(table)[0].values.by_falling_variance()[:top], named)
    others = f", and {len(kept) - top:,} more from the list" * (len(kept) > top)
    facts = {"count": int(top), "n_before": table.shape[1], "n_others": int(len(kept) - top)}
    facts["of_scores"] = table.measurement.kind == "umi"
    note = Step(f"Kept the {top:,} most variable genes{others}.", "top", **facts)
    return subset(table, note, genes=kept)


def reference_values(table: Expression) -> Floats:
    """Return enough genes to show how the samples relate: of a large table, the most variable."""
    values, count = (
        table.values,
        max(_FEWEST_REFERENCE_GENES, _MOST_REFERENCE_CELLS // table.shape[0]),
    )
    if count < table.shape[1]:
        values = values.take(genes=np.sort(values.by_falling_variance()[:count]))
    return values.to_numpy()

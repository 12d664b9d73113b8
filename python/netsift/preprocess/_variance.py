"""Keeping the most variable genes."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from netsift._utils.checks import check_count
from netsift._utils.typing import TableLike
from netsift.expression._expression import Expression
from netsift.tables._conversion import as_expression
from netsift.tables._table import as_frame, as_table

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
    kept = keep_most_variable(as_expression(X), n_genes)
    return as_frame(as_table(kept, note_constant=False))


def keep_most_variable(
    expression: Expression, top: int | None, always_keep: Iterable[str] = ()
) -> Expression:
    if top is None or check_count("top", top, at_least=2) >= expression.shape[1]:
        return expression
    named = np.flatnonzero(expression._cells.columns.isin(list(always_keep)))
    kept = np.union1d(expression._by_falling_variance()[:top], named)
    others = f", and {len(kept) - top:,} more from the list" * (len(kept) > top)
    return expression._part(f"Kept the {top:,} most variable genes{others}.", genes=kept)


def reference_genes(expression: Expression) -> Expression:
    """Enough genes to show how the samples relate: all, or of a large table the most variable."""
    return keep_most_variable(
        expression, max(_FEWEST_REFERENCE_GENES, _MOST_REFERENCE_CELLS // expression.shape[0])
    )

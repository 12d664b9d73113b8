"""Keeping the most variable genes."""

import numpy as np
import pandas as pd

from netsift._utils.checks import check_count
from netsift._utils.typing import Integers, TableLike
from netsift.tables._expression import Expression
from netsift.tables._table import as_frame, as_table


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
    frame = as_frame(as_table(X, note_constant=False))
    return frame.iloc[:, largest_variances(frame, n_genes)]


def keep_most_variable(expression: Expression, top: int | None) -> Expression:
    data = expression.data
    if top is None or check_count("top", top, at_least=2) >= data.shape[1]:
        return expression
    kept = data.iloc[:, largest_variances(data, top)]
    return expression._after(f"Kept the {top:,} most variable genes.", kept)


def largest_variances(data: pd.DataFrame, count: int) -> Integers:
    """Their positions, rising."""
    return np.sort(by_falling_variance(data)[:count])


def by_falling_variance(data: pd.DataFrame) -> Integers:
    """The genes' positions. Missing values are passed over."""
    scale = np.nanmax(np.abs(data.to_numpy()), initial=0) or 1.0  # keeps squares from overflowing
    return np.argsort(-(data / scale).var().to_numpy(), kind="stable")

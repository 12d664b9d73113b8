"""Keeping the most variable genes."""

import numpy as np
import pandas as pd

from netsift._checks import check_count
from netsift._table import as_frame, as_table
from netsift._typing import TableLike


def most_variable(X: TableLike, n_genes: int) -> pd.DataFrame:
    """The `n_genes` genes of largest variance, in their original order.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    n_genes : int
        If the table has no more than this, all are kept.
    """
    n_genes = check_count("n_genes", n_genes, at_least=2)
    table = as_table(X, note_constant=False)
    scale = np.abs(table.values).max() or 1.0  # keeps squares from overflowing
    variances = (table.values / scale).var(axis=0)
    return as_frame(table).iloc[:, np.sort(np.argsort(-variances, kind="stable")[:n_genes])]

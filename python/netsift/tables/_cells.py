"""Gets the values and names out of whatever holds them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.errors import InputError
from netsift._utils.typing import TableLike
from netsift.expression._expression import Expression
from netsift.expression._gene_names import distinct_names
from netsift.expression._numbers import as_numbers, column_major
from netsift.expression._sparse import sparse_values
from netsift.expression._values import DenseValues, Values


def values_of(X: TableLike, name: str) -> Values:
    """Read any table but an Expression. Genes without names are called "0", "1" and so on."""
    cells, samples, genes = _unpacked(X, name)
    if cells.ndim == 1 and name == "Y":  # a single response
        cells = cells[:, None]
    if cells.ndim != 2:
        raise InputError(
            f"{name} must be a 2-D table of samples x genes; got an array of shape {cells.shape}. "
            "Reshape your data."
        )
    samples = pd.RangeIndex(cells.shape[0]) if samples is None else samples
    genes = pd.Index(distinct_names(range(cells.shape[1]) if genes is None else genes), dtype=str)
    if not sparse.issparse(cells):
        return DenseValues(column_major(as_numbers(cells, samples, genes)), samples, genes)
    if cells.dtype.kind not in "biuf":
        raise InputError("Complex data not supported: expression values must be real numbers.")
    return sparse_values(cells, samples, genes)


def has_sample_names(X: TableLike) -> bool:
    return isinstance(X, Expression | pd.DataFrame) or _is_anndata(X) or _is_arrow(X)


def has_gene_names(X: TableLike) -> bool:
    return has_sample_names(X) or getattr(X, "columns", None) is not None


def _is_anndata(X: TableLike) -> bool:
    return hasattr(X, "var_names") and hasattr(X, "X")


def _is_arrow(X: TableLike) -> bool:
    return hasattr(X, "column_names") and hasattr(X, "to_pandas")


def _unpacked(X: TableLike, name: str) -> tuple[Any, Any, Any]:
    """Return the cells as a dense or sparse array, and any names of the samples and the genes."""
    if _is_anndata(X):
        if (matrix := X.X) is None:
            raise InputError("The AnnData has no main matrix. Put one of its layers in X.")
        matrix = matrix.to_memory() if hasattr(matrix, "to_memory") else matrix  # if it is backed
        return _unpacked(matrix, name)[0], X.obs_names, X.var_names
    if _is_arrow(X):
        X = X.to_pandas()
    if isinstance(X, pd.DataFrame):
        return X.to_numpy(), X.index, X.columns
    if sparse.issparse(X):
        return X, None, None
    if np.ma.isMaskedArray(X):
        return np.ma.filled(X.astype(float), np.nan), None, None
    try:
        return np.asarray(X), None, getattr(X, "columns", None)
    except ValueError as error:
        raise InputError(f"{name} must be a table whose rows are all of one length.") from error

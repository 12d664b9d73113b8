"""Gets the values and names out of whatever holds them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.errors import InputError, listing
from netsift._utils.typing import TableLike
from netsift.expression._expression import Expression
from netsift.expression._gene_names import distinct_names
from netsift.expression._layers import AUTO_LAYER, MAIN_LAYER, N_ROWS_SURVEYED, layer_of_counts
from netsift.expression._numbers import as_numbers, column_major
from netsift.expression._streamed import StreamedValues, sparse_values
from netsift.expression._values import DenseValues, Values
from netsift.io._stored import stored_by_cells


def values_of(X: TableLike, name: str) -> Values:
    """Read any table but an Expression. Genes without names are called "0", "1" and so on."""
    return _values(*_unpacked(X, name), name)


def layer_of(adata: Any, layer: str) -> tuple[Values | None, str]:
    """Return an AnnData's layer, or None for its main matrix, and a note if it chose one itself."""
    matrices, raw = dict(getattr(adata, "layers", {})), getattr(adata, "raw", None)
    matrices = {name: x for name, x in matrices.items() if isinstance(name, str)}
    is_raw = raw is not None and "raw" not in matrices
    matrices |= {"raw": raw.X} if raw is not None and is_raw else {}
    note = ""
    if layer == AUTO_LAYER and layer not in matrices:
        if adata.X is None or not matrices:
            return None, note
        layer, note = layer_of_counts(
            matrices,
            lambda name: matrices.get(name, adata.X)[:N_ROWS_SURVEYED],
        )
    if layer not in matrices:
        if layer == MAIN_LAYER:
            return None, note
        raise InputError(
            f"The AnnData has no layer {layer!r}. It has {listing(matrices) or 'none'}."
        )
    genes = raw.var_names if raw is not None and is_raw and layer == "raw" else adata.var_names
    values = _values(_cells(matrices[layer], "X"), adata.obs_names, genes, "X")
    if note and adata.var_names.isin(genes).all():  # the user has chosen these genes
        values = values.take(genes=genes.isin(adata.var_names))
    return values, note


def _cells(matrix: Any, name: str) -> Any:
    member = getattr(matrix, "group", matrix)  # of a backed AnnData, which is sparse or dense
    file = getattr(getattr(member, "file", None), "filename", None)
    if file and (stored := stored_by_cells(Path(file), member.name, member, backed=True)):
        return stored
    return _unpacked(matrix.to_memory() if hasattr(matrix, "to_memory") else matrix, name)[0]


def _values(cells: Any, samples: Any, genes: Any, name: str) -> Values:
    if isinstance(cells, StreamedValues):
        return replace(cells, samples=samples, genes=pd.Index(distinct_names(genes), dtype=str))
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
    return isinstance(X, Expression | pd.DataFrame) or is_anndata(X) or _is_arrow(X)


def has_gene_names(X: TableLike) -> bool:
    return has_sample_names(X) or getattr(X, "columns", None) is not None


def is_anndata(X: TableLike) -> bool:
    return hasattr(X, "var_names") and hasattr(X, "X")


def _is_arrow(X: TableLike) -> bool:
    return hasattr(X, "column_names") and hasattr(X, "to_pandas")


def _unpacked(X: TableLike, name: str) -> tuple[Any, Any, Any]:
    """Return the cells as a dense or sparse array, and any names of the samples and the genes."""
    if is_anndata(X):
        if (matrix := X.X) is None:
            raise InputError("The AnnData has no main matrix. Name one of its layers, with layer=.")
        return _cells(matrix, name), X.obs_names, X.var_names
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

"""Any kind of table as an Expression."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.typing import TableLike
from netsift.expression._expression import Expression, expression_of
from netsift.expression._gene_names import distinct_names
from netsift.expression._metadata import as_text
from netsift.expression._sparse import SparseFrame, as_csr
from netsift.tables._annotation import annotated_table
from netsift.tables._cells import in_memory
from netsift.tables._table import Table, as_frame, as_table, opened


def as_expression(X: TableLike, table: Table | None = None) -> Expression:
    """With the metadata of an Expression or AnnData. `table` is `X`, if that has been checked."""
    if table is None:
        if isinstance(X := opened(X), Expression):
            return X
        if (cells := _sparse_frame(X)) is not None:
            return expression_of(cells, _metadata(X, cells.index))
        table = as_table(X, fewest_samples=1, note_constant=False, allow_missing=True)
    data = as_frame(table)
    return Expression(data, _metadata(X, data.index), adjustments=table.adjustments)


def with_metadata(X: TableLike, column: Any) -> tuple[Expression, str | None]:
    """The table with `column` among its metadata, and its title there.

    `column` is None, a title, or a value for each sample. A sparse table stays sparse.
    """
    if column is None:
        return as_expression(X), None
    if isinstance(X := opened(X, [column]), pd.DataFrame):
        table, (values,) = annotated_table(X, fewest_samples=1, subject=column)
        expression = as_expression(X, table)
    else:
        expression = as_expression(X)
        two_genes = expression._part(None, genes=np.arange(min(2, expression.shape[1])))
        _, (values,) = annotated_table(two_genes, fewest_samples=1, subject=column)
    title = column if isinstance(column, str) else "subject"
    metadata = expression.metadata.assign(**{title: values.astype(str).to_numpy()})
    return expression._after(None, metadata=metadata), title


def _sparse_frame(X: TableLike) -> SparseFrame | None:
    is_annotated = hasattr(X, "var_names") and hasattr(X, "X")
    values = in_memory(X.X) if is_annotated else X
    if not (sparse.issparse(values) and values.ndim == 2 and values.dtype.kind in "biuf"):
        return None
    samples, genes = (X.obs_names, X.var_names) if is_annotated else map(range, values.shape)
    return SparseFrame(as_csr(values), pd.Index(samples), pd.Index(distinct_names(genes)))


def _metadata(X: TableLike, samples: pd.Index) -> pd.DataFrame:
    about = X.metadata if isinstance(X, Expression) else getattr(X, "obs", None)
    if isinstance(about, pd.DataFrame) and about.shape[1]:
        return as_text(about.set_axis(samples))
    return pd.DataFrame(index=samples)

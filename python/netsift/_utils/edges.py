"""Between lists of edges and genes x genes matrices."""

from typing import Any

import numpy as np
from scipy import sparse

from netsift._utils.typing import Edges


def edge_matrix(edges: Edges, n_genes: int, *, directed: bool = False) -> sparse.csr_array:
    """Indexed [source, target], and symmetric unless directed."""
    source, target, values = edges
    if not directed:
        apart = source != target
        source, target = np.r_[source, target[apart]], np.r_[target, source[apart]]
        values = np.r_[values, values[apart]]
    return sparse.csr_array((values, (source, target)), shape=(n_genes, n_genes))


def matrix_edges(matrix: Any, *, directed: bool = False) -> Edges:
    """The non-zero entries off the diagonal. An undirected edge gets the mean of its two."""
    entries = sparse.coo_array(matrix, dtype=float)
    entries.sum_duplicates()
    keep = (entries.row != entries.col) & (entries.data != 0)
    source, target, values = entries.row[keep], entries.col[keep], entries.data[keep]
    if directed:
        return source, target, values
    ends = np.minimum(source, target), np.maximum(source, target)
    folded = sparse.coo_array((values / 2, ends), shape=entries.shape)
    folded.sum_duplicates()
    return folded.row, folded.col, folded.data

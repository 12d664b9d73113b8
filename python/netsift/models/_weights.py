"""Per-edge penalty weights."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.errors import InputError, listing
from netsift._utils.memory import require_memory
from netsift._utils.typing import Floats
from netsift.tables._layout import Layout

_WEIGHT_COPIES = 4  # while they are checked


def check_edge_weights(
    weights: Any, data: Layout, name: str = "penalty_weights", *, symmetric: bool = True
) -> Floats | None:
    """A genes x genes array in [0, inf]. A DataFrame is matched to named genes by its labels."""
    if weights is None:
        return None
    genes = data.genes
    require_memory(_WEIGHT_COPIES * 8.0 * len(genes) ** 2, f"{name}, as a dense matrix,")
    if isinstance(weights, pd.DataFrame) and data.named:
        weights = _aligned(weights, genes, name)
    try:
        matrix = np.array(weights.toarray() if sparse.issparse(weights) else weights, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a genes x genes matrix of numbers.") from error
    if matrix.shape != (len(genes), len(genes)):
        raise InputError(
            f"{name} must have a row and a column for each of the {len(genes):,} genes; "
            f"got shape {matrix.shape}."
        )
    if not (matrix >= 0).all():
        i, j = np.argwhere(~(matrix >= 0))[0]
        raise InputError(
            f"{name} is {matrix[i, j]} for genes {genes[i]!r} and {genes[j]!r}. Use 0 to leave an "
            "edge unpenalised, inf to forbid it, or any number between."
        )
    if symmetric:
        if not (agree := np.isclose(matrix, matrix.T, rtol=1e-8, atol=0)).all():
            i, j = np.argwhere(~agree)[0]
            raise InputError(
                f"{name} must be symmetric, but for genes {genes[i]!r} and {genes[j]!r} it is "
                f"{matrix[i, j]:g} one way and {matrix[j, i]:g} the other."
            )
        matrix = np.maximum(matrix, matrix.T)
    return np.asfortranarray(matrix)


def _aligned(frame: pd.DataFrame, genes: list[str], name: str) -> pd.DataFrame:
    frame = frame.rename(index=str, columns=str)
    if missing := [gene for gene in genes if gene not in frame.index or gene not in frame.columns]:
        raise InputError(
            f"{name} has no row or no column for {listing(missing)}. Label both with the gene "
            "names, or pass an array in the order of the table's columns."
        )
    return frame.loc[genes, genes]

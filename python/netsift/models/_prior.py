"""A prior network, in any of its forms, as regression coefficients."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.columns import standardized
from netsift._utils.errors import InputError, listing, warn
from netsift.models._neighborhood import NeighborhoodSelection
from netsift.results._network import Network
from netsift.tables._conditions import Conditions
from netsift.tables._layout import Layout

# Keeps the regression on a prior's edges unique where a gene has more of them than samples.
_SLIGHT_PENALTY = 0.01


def prior_coefficients(prior: Any, data: Conditions) -> sparse.csc_array:
    """Indexed [source, target], with an empty diagonal."""
    if isinstance(prior, Network):
        matrix = _from_edges(prior.edges, data, prior.directed)
    elif isinstance(prior, pd.DataFrame) and {"source", "target"} <= set(prior.columns):
        matrix = _from_edges(prior, data)
    elif isinstance(prior, pd.DataFrame) and data.named:
        rows, columns = np.nonzero(values := _finite(prior))
        edges = pd.DataFrame({"source": prior.index[rows], "target": prior.columns[columns]})
        if values.dtype != bool:
            edges["weight"] = values[rows, columns]
        matrix = _from_edges(edges, data, directed=True)
    elif _is_list_of_edges(prior, data):
        edges = pd.DataFrame(list(prior))
        matrix = _from_edges(
            edges.set_axis(["source", "target", "weight"][: edges.shape[1]], axis=1), data
        )
    else:
        matrix = sparse.coo_array(_finite(prior))
        if matrix.shape != (data.n_genes, data.n_genes):
            raise InputError(
                f"A prior matrix needs a row and a column for each of the {data.n_genes:,} genes; "
                f"got shape {matrix.shape}. An edge list needs the columns 'source' and 'target'."
            )
    if matrix.dtype == bool:
        return _fitted(matrix, data)
    return sparse.csc_array(sparse.triu(matrix, 1) + sparse.tril(matrix, -1), dtype=float)


def _is_list_of_edges(prior: Any, data: Conditions) -> bool:
    if not isinstance(prior, list | tuple | set) or not prior:
        return False
    widths = {len(edge) if isinstance(edge, list | tuple) else 0 for edge in prior}
    square = widths == {data.n_genes} == {len(prior)}
    return widths in ({2}, {3}) and (not square or isinstance(next(iter(prior))[0], str))


def _finite(values: Any) -> Any:
    try:
        array = sparse.coo_array(values) if sparse.issparse(values) else np.asarray(values)
        array = array if array.dtype == bool else array.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(
            "The prior must be a matrix of numbers, or an edge list with the columns 'source', "
            "'target' and, as numbers, perhaps 'weight'."
        ) from error
    if array.ndim == 0 or not np.isfinite(array.data if sparse.issparse(array) else array).all():
        raise InputError("The prior has a missing or infinite weight. Give every edge a number.")
    return array


def _from_edges(edges: pd.DataFrame, data: Conditions, directed: bool = False) -> sparse.coo_array:
    """Boolean if the edges have no weights. A pair that is listed twice gets their mean."""
    names = edges[["source", "target"]].astype(str).to_numpy()
    ends = pd.Index(data.genes).get_indexer(pd.Index(names.ravel())).reshape(-1, 2)
    known = (ends >= 0).all(axis=1)
    unknown = listing(dict.fromkeys(names[ends < 0]))
    if not known.any():
        cause = f"it names {unknown}" if len(edges) else "it is empty"
        raise InputError(
            f"No edge of the prior joins two genes of the table: {cause}, while the table has "
            f"{listing(data.genes, 3)}. Use the same identifiers in both."
        )
    if not known.all():
        warn(
            f"{(~known).sum():,} of the prior's {len(edges):,} edges were left out, since the "
            f"table lacks their genes: {unknown}."
        )
    weighted = "weight" in edges.columns
    weights = _finite(edges["weight"]).astype(float)[known] if weighted else np.ones(known.sum())
    ends = ends[known]
    if not directed:
        ends, weights = np.r_[ends, ends[:, ::-1]], np.r_[weights, weights]
    pairs, inverse = np.unique(ends, axis=0, return_inverse=True)
    means = np.bincount(inverse.ravel(), weights) / np.bincount(inverse.ravel())
    return sparse.coo_array((means if weighted else means != 0, pairs.T), (data.n_genes,) * 2)


def _fitted(adjacency: sparse.coo_array, data: Conditions) -> sparse.csc_array:
    allowed = (adjacency + adjacency.T).toarray()
    pooled = np.vstack([standardized(part) * np.sqrt(len(part)) for part in data.parts])
    together = Layout([np.asfortranarray(pooled)], data.genes, False, data.design, data.adjustments)
    model = NeighborhoodSelection(_SLIGHT_PENALTY, penalty_weights=np.where(allowed, 1, np.inf))
    return model._fit(together).coef_

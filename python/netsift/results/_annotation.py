"""Puts the parts of a result into an AnnData, in forms that it can write and scanpy can plot."""

import json
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.errors import InputError, listing
from netsift.expression._gene_names import kept_apart
from netsift.tables._cells import is_anndata

_PREFIX = "netsift_"


def add_scores(adata: Any, name: str, scores: pd.DataFrame | None) -> None:
    """To `obsm`, and column by column to `obs`, from where scanpy takes its colours.

    They take the place of any earlier ones of that name.
    """
    table = pd.DataFrame(index=_checked(adata).obs_names)
    if scores is not None and scores.size:
        titles = kept_apart(str(x).replace("/", "_") for x in scores)  # HDF5 takes it for a path
        table = _aligned(scores.set_axis(titles, axis=1), adata.obs_names, "samples")
    earlier = getattr(adata.obsm.pop(_PREFIX + name, None), "columns", [])
    if table.size:
        adata.obsm[_PREFIX + name] = table
    replaced = [_PREFIX + title for title in (*table.columns, *earlier)]
    kept = adata.obs.drop(columns=replaced, errors="ignore")
    adata.obs = pd.concat([kept, table.add_prefix(_PREFIX)], axis=1)


def add_gene_columns(adata: Any, table: pd.DataFrame) -> None:
    """`table` has a column of genes. Any other gene gets 0, or NaN in a column of decimals."""
    own = table.set_index("gene")
    for title, column in _aligned(own, _gene_names(adata), "genes").items():
        kind = own[title].dtype
        whole = column if kind.kind == "f" else column.astype(float).fillna(0).astype(kind)
        adata.var[f"{_PREFIX}{title}"] = whole.to_numpy()


def add_edges(adata: Any, name: str, genes: list[str], weights: sparse.csr_array) -> None:
    places = _gene_names(adata).get_indexer(pd.Index(genes))
    found = np.flatnonzero(places >= 0)
    moved = sparse.csr_matrix(
        (np.ones(len(found)), (places[found], found)), (adata.n_vars, len(genes))
    )
    adata.varp[_PREFIX + name.replace("/", "_")] = sparse.csr_matrix(moved @ weights @ moved.T)


def add_record(adata: Any, name: str, info: dict[str, Any], **tables: pd.DataFrame | None) -> None:
    """The record is JSON, since an h5ad file cannot hold its lists of dictionaries."""
    entries = {title: _writable(x) for title, x in tables.items() if x is not None and len(x)}
    adata.uns[_PREFIX + name] = {"info": json.dumps(info, default=str), **entries}


def _checked(adata: Any) -> Any:
    if not is_anndata(adata):
        raise InputError(f"annotate needs an AnnData; got {type(adata).__name__}.")
    return adata


def _gene_names(adata: Any) -> pd.Index:
    """With repeats kept apart, as they were for the analysis."""
    return pd.Index(kept_apart(_checked(adata).var_names))


def _aligned(table: pd.DataFrame, names: pd.Index, what: str) -> pd.DataFrame:
    table = table.set_axis(table.index.astype(str))
    if table.index.equals(names.astype(str)):
        return table.set_axis(names)
    if table.index.has_duplicates or not table.index.isin(names).any():
        raise InputError(
            f"The result's {what} ({listing(table.index, 3)}) cannot be matched to the AnnData's "
            f"({listing(names, 3)}). Give the AnnData that was analysed, with distinct names."
        )
    return table.reindex(names)


def _writable(table: pd.DataFrame) -> pd.DataFrame:
    kinds = {title: object for title, kind in table.dtypes.items() if kind.kind not in "biuf"}
    plain = table.astype(kinds).reset_index(drop=True)
    return plain.rename(columns=lambda title: str(title).replace("/", "_"))

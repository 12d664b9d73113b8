"""The input with a result in it, as an h5ad file."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pandas as pd
from scipy import sparse

from netsift._utils.errors import optional_module
from netsift.expression._expression import Expression

_BYTES_PER_PART = 1 << 24


def anndata_module() -> Any:
    return optional_module("anndata", "Writing an h5ad file")


def annotated_h5ad(result: Any, source: Path, table: Expression, folder: Path) -> Iterator[bytes]:
    """`table` is `source` as it was read. The file is put together in `folder`, which has room."""
    with tempfile.TemporaryDirectory(prefix=".netsift-h5ad-", dir=folder) as scratch:
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", UserWarning
            )  # of repeated names, as the reader has said
            _write(result, source, table, path := Path(scratch, "annotated.h5ad"))
        with path.open("rb") as file:
            yield from iter(lambda: file.read(_BYTES_PER_PART), b"")


def _write(result: Any, source: Path, table: Expression, path: Path) -> None:
    is_h5ad = source.suffix.lower() == ".h5ad" and source.is_file()
    adata = anndata_module().read_h5ad(source, backed="r") if is_h5ad else _as_anndata(table)
    try:
        result.annotate(adata)
        with _allowing_strings():
            adata.write_h5ad(path)
    finally:
        adata.file.close()


def _allowing_strings() -> Any:
    """Some versions write pandas' nullable strings only on request, though they read them."""
    settings = getattr(anndata_module(), "settings", None)
    if settings is not None and hasattr(settings, "allow_write_nullable_strings"):
        return settings.override(allow_write_nullable_strings=True)
    return nullcontext()


def _as_anndata(table: Expression) -> Any:
    values = table.values
    X = values.to_numpy() if values.is_filled_in else sparse.csr_matrix(values.to_sparse())
    obs = table.metadata.rename(columns=lambda title: str(title).replace("/", "_")).astype(object)
    samples, genes = (
        pd.Index(list(map(str, x)), dtype=object) for x in (table.samples, table.genes)
    )
    return anndata_module().AnnData(X, obs.set_axis(samples), pd.DataFrame(index=genes))

"""AnnData files."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing, optional_module
from netsift.tables._cells import densified, distinct_names


def is_hdf5(path: Path) -> bool:
    if not os.access(path, os.R_OK) or not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x89HDF"


def read_h5ad(path: Path, layer: str | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The values, and the samples' metadata as text."""
    anndata = optional_module("anndata", f"Reading {path}")
    try:
        annotated = anndata.read_h5ad(path)
    except Exception as error:  # h5py and anndata each have many kinds of their own
        raise InputError(f"{path} is not a readable h5ad file ({error}).") from error
    layers = [name for name in annotated.layers if name is not None]
    values = annotated.X if layer is None else annotated.layers.get(layer)
    if values is None:
        raise InputError(
            f"{path} has no {'main matrix' if layer is None else f'layer {layer!r}'}. Choose one "
            f"with --layer; it has {listing(layers) or 'none'}."
        )
    samples = pd.Index(annotated.obs_names, name="sample", dtype=str)
    dense = np.asarray(densified(values), dtype=float)
    about = annotated.obs.astype(object).where(annotated.obs.notna(), "").astype(str)
    data = pd.DataFrame(dense, samples, distinct_names(annotated.var_names))
    return data, about.set_axis(samples)

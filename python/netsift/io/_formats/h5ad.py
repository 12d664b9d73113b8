"""AnnData files."""

import warnings
from typing import Any

from netsift._utils.errors import InputError, listing, optional_module
from netsift.expression._metadata import as_text
from netsift.io import _hdf5 as hdf5
from netsift.io._request import Matrix, Request
from netsift.io._source import Source

HAS_LAYERS = True


def matches(source: Source) -> bool:
    return hdf5.is_hdf5(source)


def read(source: Source, request: Request) -> Matrix:
    """Only the matrix that is asked for is loaded."""
    anndata = optional_module("anndata", f"Reading {source}")
    with hdf5.opened(source) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of how old the file is
        if "obs" not in file or "var" not in file:
            raise InputError(f"{source} is an HDF5 file, but not from AnnData, 10x or loom.")
        places = {name: (f"layers/{name}", "var") for name in file.get("layers", ())}
        for values, genes in ("raw/X", "raw/var"), ("raw.X", "raw.var"):
            if values in file:
                places.setdefault("raw", (values, genes))
        main = ("X", "var") if "X" in file else None
        if (place := main if request.layer is None else places.get(request.layer)) is None:
            lacking = "main matrix" if request.layer is None else f"layer {request.layer!r}"
            raise InputError(
                f"{source} has no {lacking}. Choose one with --layer; it has "
                f"{listing(places) or 'none'}."
            )
        hdf5.require_room(file[place[0]], source)
        values, samples, genes = _elements(anndata, file, source, *place)
    notes = [f"It also has the layers {listing(places)}."] if places and not request.layer else []
    matrix = Matrix(
        values, list(map(str, samples.index)), list(map(str, genes.index)), notes, as_text(samples)
    )
    return hdf5.oriented(matrix, request, False, "an h5ad file", as_text(genes))


def _elements(
    anndata: Any, file: Any, source: Source, values: str, genes: str
) -> tuple[Any, Any, Any]:
    if "encoding-type" in file["obs"].attrs:
        read_element = getattr(anndata, "io", anndata.experimental).read_elem
        return read_element(file[values]), read_element(file["obs"]), read_element(file[genes])
    whole = anndata.read_h5ad(source.path)  # only this reads the layout from before version 0.7
    part = whole.raw if values.startswith("raw") else whole
    return whole.layers[values[7:]] if values.startswith("layers") else part.X, whole.obs, part.var

"""Cell Ranger's output, as a folder with a Matrix Market file or as one HDF5 file."""

import re
from typing import Any

import numpy as np
from scipy import sparse

from netsift._utils.errors import InputError, counted, listing
from netsift._utils.memory import require_memory
from netsift.expression._values import Values
from netsift.io import _hdf5 as hdf5
from netsift.io._request import Matrix, Request
from netsift.io._source import LESS_DATA, Source
from netsift.io._stored import stored_values
from netsift.io._text import opening_text, text_lines

_MARK = b"%%MatrixMarket"
_MATRIX_NAME = re.compile(r"(.*?)(matrix)?\.mtx(\.gz)?")
_BYTES_PER_ENTRY = 44

Parts = tuple[Any, list[str], list[list[str]]]  # cells x genes, barcodes, features


def matches(source: Source) -> bool:
    has_matrix = source.head.startswith(_MARK) or bool(_matrices(source))
    return has_matrix or hdf5.has_member(source, "*/barcodes")


def read(source: Source, request: Request) -> Matrix:
    is_hdf5 = hdf5.is_hdf5(source)
    counts, barcodes, features = _from_hdf5(source, request) if is_hdf5 else _from_files(source)
    if counts.shape != (len(barcodes), len(features)):
        if counts.shape != (len(features), len(barcodes)) or isinstance(counts, Values):
            raise InputError(
                f"The matrix in {source} is {counts.shape[1]:,} x {counts.shape[0]:,}, but there "
                f"are {len(features):,} features and {len(barcodes):,} barcodes."
            )
        counts = counts.T
    # A feature has an identifier, perhaps a symbol, and perhaps a type such as Antibody Capture.
    genes = np.array(
        [row[0 if request.id_column == "id" else min(1, len(row) - 1)] for row in features],
        dtype=object,
    )
    is_gene = np.array([row[2:3] in ([], ["Gene Expression"]) for row in features], dtype=bool)
    notes = []
    if is_gene.any() and not is_gene.all():
        is_stored, genes = isinstance(counts, Values), genes[is_gene]
        counts = counts.take(genes=is_gene) if is_stored else counts.tocsr()[:, is_gene]
        notes.append(f"Left out {counted((~is_gene).sum(), 'feature')} that are not genes.")
    return hdf5.oriented(
        Matrix(counts, barcodes, list(genes), notes), request, True, "a 10x matrix"
    )


def _from_hdf5(source: Source, request: Request) -> Parts:
    with hdf5.opened(source) as file:
        if len(groups := [name for name in file if f"{name}/barcodes" in file]) > 1:
            raise InputError(f"{source} has the genomes {listing(groups)}. Use the folder of one.")
        group, backed = file[groups[0]], hdf5.may_stay_stored(source, request, True)
        shape = group["shape"][1], group["shape"][0]
        counts = stored_values(source.path, groups[0], group, shape, backed) or _loaded(
            group, shape, source
        )
        names = ("features/id", "features/name", "features/feature_type", "genes", "gene_names")
        columns = [hdf5.texts(group[name]) for name in names if name in group]
        return counts, hdf5.texts(group["barcodes"]), list(map(list, zip(*columns, strict=True)))


def _loaded(group: Any, shape: tuple[int, int], source: Source) -> sparse.csr_array:
    for name in "data", "indices":
        hdf5.require_room(group[name], source)
    counts = sparse.csr_array(
        tuple(group[name][()] for name in ("data", "indices", "indptr")), shape
    )
    counts.check_format()
    return counts


def _matrices(source: Source) -> list[Source]:
    found = [member for member in source.members if _MATRIX_NAME.fullmatch(member.path.name)]
    return [member for member in found if "filtered" in member.path.parent.name] or found


def _from_files(source: Source) -> Parts:
    from scipy.io import mmread  # slow to load

    matrix, *others = _matrices(source) or [source]
    if others:
        raise InputError(f"{source} has several matrices: {listing([matrix, *others])}. Name one.")
    beside = (source if source.members else Source.at(source.path.parent)).members
    prefix = named[1] if (named := _MATRIX_NAME.fullmatch(matrix.path.name)) else ""
    barcodes, features = (
        _names(matrix, beside, prefix, kind) for kind in ("barcodes", "features|genes")
    )
    sizes = re.search(r"^\s*\d+\s+\d+\s+(\d{1,18})\s*$", opening_text(matrix), re.MULTILINE)
    require_memory(
        _BYTES_PER_ENTRY * float(sizes[1] if sizes else 0), f"Reading {matrix}", LESS_DATA
    )
    with matrix.stream() as (stream, _):
        try:
            counts = sparse.coo_array(mmread(stream))
        except (ValueError, OverflowError) as error:
            raise InputError(f"{matrix} is not a whole Matrix Market file ({error}).") from error
    return counts.T, [row[0] for row in barcodes], features


def _names(matrix: Source, files: list[Source], prefix: str, kind: str) -> list[list[str]]:
    pattern = re.compile(rf"({re.escape(prefix)})?[._]?({kind})\.(tsv|txt)(\.gz)?")
    for file in files:
        if file.path.parent == matrix.path.parent and pattern.fullmatch(file.path.name):
            return [line.rstrip("\r\n").split("\t") for line in text_lines(file) if line.strip()]
    raise InputError(
        f"{matrix} is a Matrix Market file, which has no names. Put {prefix}features.tsv and "
        f"{prefix}barcodes.tsv beside it, as Cell Ranger does."
    )

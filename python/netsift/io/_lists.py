"""Reads the small files that go with a table."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from netsift._errors import InputError
from netsift.io._files import plain_rows
from netsift.io._text import read_text

_LIST_TITLES = {"gene", "genes", "regulator", "regulators", "hub", "hubs", "symbol", "name", "id"}
_END_TITLES = {"source", "from", "gene1", "gene_1", "gene a", "gene_a", "regulator", "node1"}


def read_edge_list(path: Path) -> pd.DataFrame:
    """Two columns of genes, and perhaps weights: in the column so titled, or else the third."""
    rows = plain_rows(path)
    titles = [cell.lower() for cell in rows[0]] if rows else []
    has_header = bool(titles) and (titles[0] in _END_TITLES or "weight" in titles)
    body = rows[has_header:]
    if not body or min(map(len, body)) < 2:
        raise InputError(f"{path} needs two genes on every line, with a comma or tab between.")
    edges = pd.DataFrame([row[:2] for row in body], columns=["source", "target"])
    if "weight" in titles or (not has_header and len(body[0]) > 2):
        column = titles.index("weight") if has_header else 2
        cells = pd.Series([row[column] if column < len(row) else "" for row in body])
        edges["weight"] = pd.to_numeric(cells, errors="coerce")
        if (bad := ~np.isfinite(edges["weight"])).any():
            source, target = edges[bad].iloc[0, :2]
            raise InputError(
                f"In {path}, the edge between {source!r} and {target!r} has the weight "
                f"{cells[bad].iloc[0]!r}. Give every edge a number, or remove the column."
            )
    return edges


def read_gene_list(path: Path) -> list[str]:
    """The first column; or if there is only one line, its cells."""
    rows = plain_rows(path)
    names = rows[0] if len(rows) == 1 else [row[0] for row in rows]
    return [
        name for name in names[1 if names and names[0].lower() in _LIST_TITLES else 0 :] if name
    ]


def read_gene_sets(path: str | os.PathLike[str]) -> dict[str, list[str]]:
    """Read a GMT file: on each line a name, a description and the genes, with tabs between."""
    sets: dict[str, list[str]] = {}
    for number, line in enumerate(read_text(Path(path)).splitlines(), 1):
        if not line.strip() or line.startswith("#"):
            continue
        name, *rest = (cell.strip() for cell in line.split("\t"))
        if not rest:
            raise InputError(
                f"Line {number:,} of {path} has no tab. A GMT line is a name, a description and "
                "the genes, with tabs between."
            )
        sets.setdefault(name, []).extend(filter(None, rest[1:]))
    return sets

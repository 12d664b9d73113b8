"""Pairs of genes that a user gives, such as the known targets of some regulators."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift.io._lists import read_edge_list


def edge_table(given: Any, name: str) -> pd.DataFrame:
    """Return `source` and `target` as text, and any `weight`, without repeats or zeros."""
    if isinstance(given, str | os.PathLike):
        given = read_edge_list(Path(given))
    edges = getattr(given, "edges", given)
    if not (isinstance(edges, pd.DataFrame) and {"source", "target"} <= set(edges.columns)):
        has = f"; it has {listing(edges.columns)}" if isinstance(edges, pd.DataFrame) else ""
        raise InputError(f"{name} must be a table with the columns 'source' and 'target'{has}.")
    table = edges[["source", "target"]].astype(str)
    if "weight" in edges:
        table["weight"] = pd.to_numeric(edges["weight"], errors="coerce").astype(float)
        if not np.isfinite(table["weight"]).all():
            raise InputError(
                f"Every weight of {name} must be a number. Fill those in, or drop the column."
            )
        table = table[table["weight"] != 0]
    return table.drop_duplicates(["source", "target"], ignore_index=True)

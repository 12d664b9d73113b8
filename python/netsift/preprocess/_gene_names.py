"""From probes or identifiers to gene symbols."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netsift._errors import InputError, counted, listing
from netsift.preprocess._variance import by_falling_variance


def one_column_per_name(
    data: pd.DataFrame, gene_names: Any, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The renamed table, and each name's probe.

    Only a gene's most variable probe stays, or its probes would be each other's best edges.
    """
    if not isinstance(gene_names, Mapping | pd.Series):
        raise InputError(
            "gene_names must map the table's identifiers to names. read_gene_names reads a file."
        )
    known = {str(key): str(name) for key, name in gene_names.items() if pd.notna(name) and name}
    n_named = sum(column in known for column in data.columns)
    if n_named == 0:
        raise InputError(
            f"The gene names are for {listing(known, 3) or 'nothing'}, but the table has "
            f"{listing(data.columns, 3)}. Use the annotation of this table's platform."
        )
    names = pd.Index([known.get(column, column) for column in data.columns])
    order = by_falling_variance(data)
    kept = np.sort(order[~names[order].duplicated()])
    notes.append(f"Found names for {n_named:,} of {counted(len(names), 'identifier')}.")
    if len(kept) < len(names):
        notes.append(f"Kept the most variable of each name, which leaves {len(kept):,}.")
    probes = {names[k]: data.columns[k] for k in kept if data.columns[k] in known}
    return data.iloc[:, kept].set_axis(names[kept], axis=1), probes

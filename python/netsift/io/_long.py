"""Tables with one row for each sample and gene."""

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError
from netsift._utils.memory import require_memory
from netsift.io._grid import Grid
from netsift.io._names import GENE_TITLE, SAMPLE_TITLE, gene_likeness
from netsift.io._request import Matrix, Request, chosen_quantity

_MOST_COLUMNS = 30


def pivoted(grid: Grid, request: Request, where: object) -> Matrix | None:
    """None unless one column repeats genes, and another repeats samples."""
    n_rows, titles = len(grid.numbers), grid.header
    if not 3 <= len(titles) <= _MOST_COLUMNS:
        return None
    is_label = grid.is_word.all(axis=0)
    is_label |= np.array(
        [bool(GENE_TITLE.fullmatch(t) or SAMPLE_TITLE.fullmatch(t)) for t in titles]
    )
    labels = {
        j: pd.factorize(np.array(grid.column_text(j), dtype=object))
        for j in np.flatnonzero(is_label).tolist()
    }
    labels = {j: found for j, found in labels.items() if 1 < len(found[1]) <= n_rows / 2}
    gene = next((j for j in labels if GENE_TITLE.fullmatch(titles[j])), None)
    if gene is None:
        gene = next((j for j in labels if gene_likeness(list(labels[j][1])) >= 0.5), None)
    if gene is None:
        return None
    columns, genes = labels.pop(gene)
    for sample in sorted(labels, key=lambda j: not SAMPLE_TITLE.fullmatch(titles[j])):
        rows, samples = labels[sample]
        if not (repeated := pd.Index(rows * len(genes) + columns).duplicated()).any():
            break
        if SAMPLE_TITLE.fullmatch(titles[sample]) and GENE_TITLE.fullmatch(titles[gene]):
            row = int(np.argmax(repeated))
            raise InputError(
                f"{where} is a long table, but has more than one row for gene "
                f"{genes[columns[row]]!r} in sample {samples[rows[row]]!r}. Keep one."
            )
    else:
        return None

    others = [j for j in range(len(titles)) if j not in (gene, sample)]
    text = pd.DataFrame({j: grid.column_text(j) for j in others}, dtype=str)
    by_sample = [j for j in others if text[j].groupby(rows).nunique().max() == 1]
    measured = {
        titles[j]: j
        for j in others
        if titles[j]
        and j not in by_sample
        and not grid.is_word[:, j].any()
        and text[j].groupby(columns).nunique().max() > 1
    }
    if not measured:
        raise InputError(f"{where} is a long table, but has no column that is all numbers.")
    name = chosen_quantity(
        measured, request, next(iter(measured)) if len(measured) == 1 else None, where
    )
    require_memory(16.0 * len(samples) * len(genes), f"Turning {where} into a wide table")
    values = np.full((len(samples), len(genes)), np.nan)
    values[rows, columns] = grid.numbers[:, measured[name]]
    about = text[by_sample].groupby(rows).first().set_axis([titles[j] for j in by_sample], axis=1)
    note = f"This is a long table of {name!r}, by {titles[gene]!r} and {titles[sample]!r}."
    return Matrix(values, list(samples), list(genes), [note], about)

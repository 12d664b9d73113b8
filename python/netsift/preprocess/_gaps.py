"""Missing values."""

import numpy as np

from netsift._utils.checks import check_choice
from netsift._utils.choices import MISSING_RULES
from netsift._utils.errors import InputError, counted, listing
from netsift.expression._expression import Expression
from netsift.expression._sparse import SparseFrame
from netsift.tables._table import as_table


def handle_gaps(expression: Expression, missing: str) -> Expression:
    rule, cells = check_choice("missing", missing, (*MISSING_RULES, "keep")), expression._cells
    if isinstance(cells, SparseFrame) and np.isfinite(cells.values.data).all():
        return expression
    data = expression.data
    as_table(data, fewest_samples=1, note_constant=False, allow_missing=True)  # refuses infinities
    gaps = data.isna().to_numpy()
    if rule == "keep" or not gaps.any():
        return expression
    if rule == "error":
        gene, sample = np.argwhere(gaps.T)[0]
        raise InputError(
            f"Gene {data.columns[gene]!r} has a missing value in sample {data.index[sample]!r}, "
            f"one of {gaps.sum():,} in all. Use --missing with drop-genes, drop-samples or impute; "
            "or for a time course, --interpolate."
        )
    if rule == "drop-samples":
        bad = np.asarray(gaps.any(axis=1))
        note = f"Dropped {counted(bad.sum(), 'sample')} with gaps: {listing(data.index[bad])}."
        return expression._after(note, data[~bad], metadata=expression.metadata[~bad])
    bad = np.asarray(gaps.any(axis=0) if rule == "drop-genes" else gaps.all(axis=0))
    if bad.any():
        note = f"Dropped {counted(bad.sum(), 'gene')} with gaps: {listing(data.columns[bad])}."
        expression = expression._after(note, data := data.loc[:, ~bad])
    if rule == "impute":
        note = f"Filled {counted(gaps[:, ~bad].sum(), 'gap')} with the gene's median."
        return expression._after(note, data.mask(data.isna(), data.median(), axis=1))
    return expression

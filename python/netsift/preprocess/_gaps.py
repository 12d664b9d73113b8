"""Missing values."""

import numpy as np
import pandas as pd

from netsift._utils.checks import check_choice
from netsift._utils.choices import MISSING_RULES
from netsift._utils.errors import InputError, counted, listing
from netsift.expression._expression import Expression
from netsift.expression._steps import filled_in, subset, updated
from netsift.expression._values import DenseValues
from netsift.tables._checks import require_finite


def handle_gaps(table: Expression, missing: str) -> Expression:
    """Refuse, drop, fill in or keep the gaps. The measurement records those that remain."""
    rule = check_choice("missing", missing, (*MISSING_RULES, "keep"))
    if table.values.is_finite():
        return table
    require_finite(table, allow_missing=True)
    table = filled_in(table)
    gaps = np.isnan(table.values.to_numpy())
    if rule == "error":
        gene, sample = np.argwhere(gaps.T)[0]
        raise InputError(
            f"Gene {table.genes[gene]!r} has a missing value in sample {table.samples[sample]!r}, "
            f"one of {gaps.sum():,} in all. Use --missing with drop-genes, drop-samples or impute; "
            "or for a time course, --interpolate."
        )
    if rule == "drop-samples":
        bad = np.asarray(gaps.any(axis=1))
        note = f"Dropped {counted(bad.sum(), 'sample')} with gaps: {listing(table.samples[bad])}."
        return subset(table, note, samples=~bad)

    table = updated(table, measurement=table.measurement.with_gaps(gaps))
    if rule == "keep":
        return table
    bad = np.asarray(gaps.any(axis=0) if rule == "drop-genes" else gaps.all(axis=0))
    if bad.any():
        note = f"Dropped {counted(bad.sum(), 'gene')} with gaps: {listing(table.genes[bad])}."
        table, gaps = subset(table, note, genes=~bad), gaps[:, ~bad]
    if rule == "drop-genes":
        return table
    values = table.values.to_numpy()
    filled = np.where(gaps, pd.DataFrame(values, copy=False).median().to_numpy(), values)
    note = f"Filled {counted(gaps.sum(), 'gap')} with the gene's median."
    return updated(table, note, values=DenseValues(filled, table.samples, table.genes))

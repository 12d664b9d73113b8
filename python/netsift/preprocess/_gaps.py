"""Missing values."""

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.checks import check_choice
from netsift._utils.choices import MISSING_RULES
from netsift._utils.errors import InputError, counted, listing
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift.expression._adjustments import DrawnGaps
from netsift.expression._expression import Expression
from netsift.expression._steps import filled_in, subset, updated, with_values
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES, require_finite

_TABLE_COPIES = 10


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
    return with_values(table, filled, note, has_medians=True)


def draw_gaps(table: Expression, n_jobs: int | None) -> Expression:
    """Replace the medians in the gaps by draws that add no dependence. This is done only once."""
    gaps = table.measurement.gaps
    if gaps is None or not table.measurement.has_medians:
        return table
    is_gap = gaps.toarray().astype(bool)
    is_gap[:, is_gap.all(axis=0)] = False  # as a subset can leave it. That gene is constant.
    if not is_gap.any() or table.design.n_independent < FEWEST_INDEPENDENT_SAMPLES:
        return table
    require_memory(8.0 * _TABLE_COPIES * is_gap.size, "Filling the gaps")
    # The draws follow the names, and so do not depend on the order of the rows or columns.
    names = table.samples.to_flat_index(), table.genes
    by_name = np.ix_(*(np.argsort(each.map(str), kind="stable") for each in names))
    values = np.where(is_gap, np.nan, table.values.to_numpy())
    with execution(n_jobs) as run:
        values[by_name], censoring = _core.draw_gaps(values[by_name], table.design.lost_dof, run)
    drawn = DrawnGaps(int(is_gap.sum()), censoring)
    return with_values(table, values, drawn.note, has_medians=False, drawn_gaps=drawn)

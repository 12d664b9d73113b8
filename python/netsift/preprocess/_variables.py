"""Clinical variables as nodes beside the genes, as in Li, Hsu, Peng and Wang (2013)."""

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, counted, listing
from netsift.expression._expression import Expression
from netsift.expression._metadata import is_blank

_MOST_VALUES = 10


def add_variables(expression: Expression, variables: list[str], missing: str) -> Expression:
    if not variables:
        return expression
    columns = [expression._column(name, "variable {}") for name in dict.fromkeys(variables)]
    nodes = pd.concat([_as_numbers(column.reset_index(drop=True)) for column in columns], axis=1)
    if taken := list(nodes.columns.intersection(expression._cells.columns)):
        raise InputError(f"The variable {listing(taken)} has the name of a gene. Rename it.")
    note = f"Added {listing(nodes.columns, 10)} beside the genes."
    gaps = nodes.isna().to_numpy()
    has_gap, lacks = np.asarray(gaps.any(axis=0)), np.asarray(gaps.any(axis=1))
    joined = pd.concat([expression.data, nodes.set_axis(expression.data.index)], axis=1)
    if not gaps.any():
        return expression._after(note, joined)
    if missing == "impute":
        note += f" Filled {counted(gaps.sum(), 'gap')} in them with the median."
        return expression._after(note, joined.fillna(nodes.median()))
    if missing == "drop-samples":
        note += f" Dropped {counted(lacks.sum(), 'sample')} with gaps in them."
        return expression._after(None, joined)._part(note, samples=~lacks)
    raise InputError(
        f"The variable {listing(nodes.columns[has_gap])} is missing for "
        f"{listing(joined.index[lacks])}. Use --missing with impute or drop-samples."
    )


def _as_numbers(column: "pd.Series[str]") -> pd.DataFrame:
    known = column.mask(is_blank(column))
    numbers = pd.to_numeric(known, errors="coerce")
    is_scale = np.isfinite(numbers[known.notna()]).all()
    if known.nunique() < 2 or (not is_scale and known.nunique() > _MOST_VALUES):
        raise InputError(
            f"The variable {column.name!r} has {counted(known.nunique(), 'value')}. It needs "
            f"numbers that vary, or from 2 to {_MOST_VALUES} kinds of text."
        )
    if is_scale:
        return numbers.astype(float).to_frame()
    flags = pd.get_dummies(known, prefix=str(column.name), prefix_sep="=", drop_first=True)
    return flags.astype(float).mask(known.isna(), axis=0)

"""Keeping the samples of some groups only."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from netsift._utils.errors import InputError, counted, listing
from netsift.expression._expression import Expression
from netsift.expression._metadata import text_column
from netsift.expression._steps import subset


def keep_matching_samples(table: Expression, where: Any) -> Expression:
    """Keep the samples that have one of the wanted values in every named column."""
    if not isinstance(where, Mapping):
        raise InputError(f"where must map columns to values, as in {{'sex': 'f'}}; got {where!r}.")
    kept, rules = np.ones(table.shape[0], dtype=bool), []
    for name, wanted in where.items():
        text = text_column(table.metadata, str(name), "column {} to choose by")
        title = text.name
        is_list = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        values = [str(value).strip() for value in (wanted if is_list else [wanted])]
        if absent := sorted(set(values) - set(text)):
            raise InputError(
                f"No sample has {listing(absent)} as its {title!r}. The values are "
                f"{listing(text.dropna().unique(), 10)}."
            )
        kept &= text.isin(values).to_numpy()
        rules.append(f"{title!r} is {' or '.join(map(repr, values))}")
    if not kept.any():
        raise InputError(f"There is no sample whose {' and '.join(rules)}. Ask for less.")
    note = f"Kept the {counted(kept.sum(), 'sample')} whose {' and '.join(rules)}."
    return subset(table, note, samples=kept)

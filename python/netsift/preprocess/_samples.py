"""Keeping the samples of some groups only."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from netsift._annotation import find_column
from netsift._errors import InputError, counted, listing
from netsift._typing import Flags


def matching_samples(metadata: pd.DataFrame, where: Any, notes: list[str]) -> Flags:
    """Those that have one of the wanted values in every named column."""
    if not isinstance(where, Mapping):
        raise InputError(f"where must map columns to values, as in {{'sex': 'f'}}; got {where!r}.")
    kept, rules = np.ones(len(metadata), dtype=bool), []
    for name, wanted in where.items():
        if (title := find_column(metadata.columns, str(name))) is None:
            known = listing(metadata.columns, 10) or "empty"
            raise InputError(f"There is no column {name!r} to choose by. The metadata are {known}.")
        text = metadata[title].astype(str).str.strip()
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
    notes.append(f"Kept the {counted(kept.sum(), 'sample')} whose {' and '.join(rules)}.")
    return kept

"""Colours for the samples, from a column of their sheet."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsift._utils.typing import Integers
from netsift.expression._metadata import is_blank
from netsift.report._colours import CATEGORIES, GREY, category_colour, ordered_colours
from netsift.report._samples import Samples

_MOST_ORDERED_LEVELS = 12
_N_RANGES = 5


@dataclass(frozen=True)
class Colouring:
    title: str
    levels: list[tuple[str, str]]  # each with its name and its colour
    codes: Integers  # each sample's level

    @property
    def runs(self) -> list[tuple[int, int, int]]:
        """The level, the start and the length of each stretch of like samples."""
        starts = np.flatnonzero(np.diff(self.codes, prepend=-1))
        lengths = np.diff(starts, append=len(self.codes))
        return list(
            zip(self.codes[starts].tolist(), starts.tolist(), lengths.tolist(), strict=True)
        )


def colouring_by(samples: Samples, column: str, rows: Integers) -> Colouring:
    text = samples.sheet[column].iloc[rows]
    known = text[~is_blank(text)]
    numbers = pd.to_numeric(known, errors="coerce").astype(float)
    if column == samples.design and samples.conditions:
        names = samples.conditions
        colours = list(map(category_colour, range(len(names))))
    elif np.isfinite(numbers).all() and numbers.nunique() > 2:
        if numbers.nunique() > _MOST_ORDERED_LEVELS:
            known = _ranges(numbers)
        names = list(known.iloc[np.argsort(numbers.to_numpy())].unique())
        colours = ordered_colours(len(names))
    else:
        names = sorted(known.value_counts().index[: len(CATEGORIES)])
        colours = list(CATEGORIES[: len(names)])
    levels = list(zip(names, colours, strict=True))
    codes = pd.Index(names).get_indexer(pd.Index(known.reindex(text.index)))
    if (codes < 0).any():
        levels.append(("not given" if known.isin(names).all() else "other", GREY))
    return Colouring(column, levels, codes % len(levels))


def _ranges(numbers: "pd.Series[float]") -> "pd.Series[str]":
    """Each number's range, among a few that hold about as many each."""
    groups = numbers.groupby(np.ceil(numbers.rank(pct=True) * _N_RANGES))
    low, high = (groups.transform(end).map("{:.4g}".format) for end in ("min", "max"))
    return low.where(low == high, low + " to " + high)

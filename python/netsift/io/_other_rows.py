"""Rows that are neither genes nor samples: totals, decoys, remarks and the sums of other ranks."""

import re

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, counted, listing
from netsift._utils.typing import Flags
from netsift.io._grid import Grid
from netsift.io._names import SUMMARY_TITLE
from netsift.io._source import Source

COUNTER_ROW = re.compile(
    r"__\w+|N_(unmapped|multimapping|noFeature|ambiguous)|UN(MAPPED|INTEGRATED|GROUPED)(\|.*)?"
)
_DECOY_ROW = re.compile(r"(REV|CON)__.*")  # MaxQuant's reversed sequences and contaminants
_DECOY_TITLES = ("reverse", "potential contaminant", "contaminant", "only identified by site")
_FOOTNOTE = re.compile(r"[*†]|notes?:|(\S+ ){4}", re.IGNORECASE)
RANK_TITLE = re.compile(r"tax(onomy|on)?[ _]?(level|lvl|rank)|lvl_type", re.IGNORECASE)


def without_other_rows(grid: Grid, notes: list[str], source: Source) -> Grid:
    names = np.array(grid.column_text(0), dtype=object)
    is_summary = np.array(
        [bool(COUNTER_ROW.fullmatch(x) or SUMMARY_TITLE.fullmatch(x)) for x in names]
    )
    is_remark = (names == "EWEIGHT") | _footnotes(grid, names)  # the first is of a PCL file
    has_units = not names[0] and len({*grid.row_text(0)} - {""}) == 1 and grid.is_word[0].any()
    is_decoy = np.array([bool(_DECOY_ROW.fullmatch(name)) for name in names])
    marks = [j for j, title in enumerate(grid.header) if j and title.lower() in _DECOY_TITLES]
    if marks := [j for j in marks if set(grid.column_text(j)) <= {"", "+"}]:
        is_decoy |= (np.array([grid.column_text(j) for j in marks]) == "+").any(axis=0)
        grid = grid.part([j for j in range(len(grid.header)) if j not in marks])
    if is_summary.any():
        notes.append(f"Left out as summaries: the rows {listing(names[is_summary], 6)}.")
    if is_decoy.any():
        notes.append(f"Left out {counted(is_decoy.sum(), 'row')} of decoys and contaminants.")
    if is_remark.any():
        notes.append(f"Left out as remarks: the rows {listing(names[is_remark], 6)}.")
    is_other = is_summary | is_decoy | is_remark
    is_other[0] |= has_units
    for j in [j for j, title in enumerate(grid.header) if RANK_TITLE.fullmatch(title)][:1]:
        ranks = pd.Series(grid.column_text(j))
        if ranks.nunique() > 1:
            is_other |= (ranks != (kept := ranks.mode()[0])).to_numpy()
            notes.append(f"Kept only the largest rank, {kept!r}, since the others are its sums.")
    if is_other.all():
        raise InputError(f"{source} has no data: every row under its header is a summary.")
    return grid.part(None, np.flatnonzero(~is_other)) if is_other.any() else grid


def _footnotes(grid: Grid, names: np.ndarray) -> Flags:
    """The last rows, if they have nothing but a sentence."""
    found = np.zeros(len(names), dtype=bool)
    for row in reversed(range(len(names))):
        if not _FOOTNOTE.match(names[row]) or any(grid.row_text(row)[1:]):
            break
        found[row] = True
    return found

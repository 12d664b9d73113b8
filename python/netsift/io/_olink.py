"""Olink's exports. The wide one has lines about the assays above and below the samples."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from netsift._utils.errors import listing
from netsift.io._delimited import Row
from netsift.io._grid import Grid

_ABOUT_ASSAYS = re.compile(
    r"((plate|max) ?)?lod|.*lo[dq]\b.*|missing data freq\.?|normali[sz]ation|assay warning|"
    r"panel.*|uniprot id|olink ?id|unit",
    re.IGNORECASE,
)


def olink_table(
    first: Sequence[Row], rest: Iterator[Row]
) -> tuple[Iterator[Row], list[str]] | None:
    """The samples under one header, and the titles of the assays. None for any other table."""
    places = {cells[0].strip().lower().replace(" ", ""): k for k, (_, cells) in enumerate(first)}
    if "assay" not in places or "olinkid" not in places:
        return None
    (line, titles), (_, identifiers) = first[places["assay"]], first[places["olinkid"]]
    assays = [
        title.strip()
        for title, identifier in zip(titles[1:], identifiers[1:], strict=False)
        if identifier.strip().upper().startswith("OID")
    ]
    below = chain(first[max(places["assay"], places["olinkid"]) + 1 :], rest)
    samples = (row for row in below if not _ABOUT_ASSAYS.fullmatch(row[1][0].strip()))
    return chain([(line, ["Sample", *titles[1:]])], samples), assays


def without_controls(grid: Grid, notes: list[str]) -> Grid:
    """The long export marks the samples and the assays that only check the run."""
    titles = [title.replace("_", "") for title in grid.header] if "OlinkID" in grid.header else []
    for title, wanted in ("SampleType", "SAMPLE"), ("AssayType", "ASSAY"):
        if title in titles:
            kinds = pd.Series(grid.column_text(titles.index(title)))
            grid = _without(grid, kinds, kinds.str.upper() != wanted, notes)
    if "SampleID" in titles and "SampleType" not in titles:  # older ones mark them by name
        names = pd.Series(grid.column_text(titles.index("SampleID")))
        grid = _without(grid, names, names.str.startswith("CONTROL_SAMPLE"), notes)
    return grid


def _without(
    grid: Grid, labels: "pd.Series[str]", is_control: "pd.Series[bool]", notes: list[str]
) -> Grid:
    if is_control.all() or not is_control.any():
        return grid
    notes.append(f"Left out the controls {listing(labels[is_control].unique())}.")
    return grid.part(None, np.flatnonzero(~is_control))

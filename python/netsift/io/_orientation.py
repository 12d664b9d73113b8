"""Whether genes are in rows or columns. A wrong guess is the worst fault, so doubt is an error."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netsift._utils.errors import InputError, listing
from netsift.expression._metadata import find_column
from netsift.io._grid import Grid
from netsift.io._nameless import check_genes_across, has_no_names, unnamed_genes
from netsift.io._names import (
    GENE_TITLE,
    METADATA_TITLE,
    SAMPLE_TITLE,
    are_replicates,
    lean_of_names,
)
from netsift.io._request import Request
from netsift.io._titles import about_peaks
from netsift.io._values import levels_differ_by_row

_FEWEST_OF_A_GENOME = 3000
_ASK = "Say where the genes are, with --genes-in rows or --genes-in columns (in Python, genes_in=)."


class _Evidence(NamedTuple):
    weight: float
    in_rows: bool
    reason: str


def stated(in_rows: bool, reason: str) -> tuple[bool, str]:
    return in_rows, f"Genes are in {'rows' if in_rows else 'columns'}, {reason}."


def decide_orientation(grid: Grid, request: Request, format: str | None) -> tuple[bool, str]:
    """Whether genes are in rows, and a sentence that says so and why.

    The first column has the names, if any does. `format` is a known one that has genes in rows.
    """
    if request.genes_in is not None:
        return stated(request.genes_in == "rows", "as asked")
    if request.sample_columns or request.gene_columns:
        return stated(bool(request.sample_columns), "as asked")
    if format is not None:
        return stated(True, f"since this is {format}")
    across, down = grid.header[1:], grid.column_text(0)
    if across == down:  # a matrix that relates each pair
        return stated(False, "and also in rows")
    by_row = levels_differ_by_row(grid.numbers[:, 1:])
    listed = set(request.listed_samples)
    lean = len(listed.intersection(across)) - len(listed.intersection(down))
    if has_no_names(grid):
        if lean > 0:
            raise unnamed_genes(grid)
        check_genes_across(grid, by_row)
        return stated(False, "since the rows have no names")
    if lean:
        return stated(lean > 0, "since the sample sheet names the others")

    evidence = sorted(_evidence(grid, down, by_row, request.metadata), key=lambda e: -e.weight)
    rows, columns = ([e for e in evidence if e.in_rows is side] for side in (True, False))
    for own, other in (rows, columns), (columns, rows):
        if own and sum(e.weight for e in own) >= 2 * sum(e.weight for e in other):
            return stated(own[0].in_rows, f"since {own[0].reason}")
    conflict = (
        f" For genes in rows: {rows[0].reason}. For genes in columns: {columns[0].reason}."
        if evidence
        else ""
    )
    raise InputError(
        f"Cannot tell which way round the table is: its rows are {listing(down, 3)}, and its "
        f"columns {listing(across, 3)}.{conflict} {_ASK}"
    )


def _evidence(
    grid: Grid, down: list[str], by_row: bool | None, wanted: Sequence[str]
) -> list[_Evidence]:
    corner, across, numbers = grid.header[0], grid.header[1:], grid.numbers[:, 0]
    lean, is_plain = lean_of_names(down, across)
    is_annotated = any(GENE_TITLE.fullmatch(title) for title in across) or about_peaks(across)
    titles = across if SAMPLE_TITLE.fullmatch(corner) else grid.header
    is_numbered = (np.diff(numbers) == 1).all() and numbers[0] in (0, 1)
    # No study has thousands of named samples, none with a sample's kind of name, and a few genes.
    is_tall = len(down) > 3 * len(across) and not is_numbered and lean >= 0
    is_genome = is_tall and len(down) > max(_FEWEST_OF_A_GENOME, 20 * len(across))
    headed = f"the first column is headed {corner!r}"
    # "sample" in the corner may title the row of names instead, as UCSC Xena has it.
    signs = [
        (GENE_TITLE.fullmatch(corner), 4, True, headed),
        (SAMPLE_TITLE.fullmatch(corner), 1.5, False, headed),
        (_describes(titles, wanted), 1, False, "other columns describe the samples"),
        (_describes(down, wanted), 0.5, True, "other rows describe the samples"),
        (abs(lean) >= 0.5, 3 if is_plain else 1.5, lean > 0, "the names show it"),
        (is_annotated, 2, True, "other columns describe the genes"),
        (len(set(across)) < len(across) / 2, 1.5, True, "the columns' names repeat, as groups do"),
        (by_row is not None, 1.5, by_row, "the levels differ most that way"),
        (is_tall and are_replicates(across), 0.75, True, "the columns are named as replicates"),
        (is_genome, 0.75, True, "there are thousands of them, and few columns"),
        (is_numbered, 0.25, False, "the rows are only numbered"),
    ]
    return [_Evidence(weight, bool(side), why) for holds, weight, side, why in signs if holds]


def _describes(titles: list[str], wanted: Sequence[str]) -> bool:
    if any(find_column(titles, name) is not None for name in wanted):
        return True
    return any(
        METADATA_TITLE.fullmatch(title) for title, count in Counter(titles).items() if count == 1
    )

"""Tables whose rows have no names, so that the first column already holds values."""

import re

import numpy as np

from netsift._utils.errors import InputError, listing, warn
from netsift.io._grid import Grid
from netsift.io._names import (
    GENE_TITLE,
    METADATA_TITLE,
    NAME_TITLE,
    SAMPLE_NAME,
    are_replicates,
    gene_likeness,
    shape_of,
    stem_of,
)
from netsift.io._request import Request
from netsift.io._titles import is_statistic
from netsift.io._values import FEWEST_TO_JUDGE, judge_columns, levels_differ_by_row, surveyed

_CODED = re.compile(r"(?=.*0)([Aa0]+[_. -]){2,}[Aa0]+")  # the shape of WT_day3_rep1
_PLACEHOLDER = re.compile(r"([VXx]|[Vv]ar|[Ff]eature|[Nn]ode)?_?\d+")  # as programs name variables


def has_no_names(grid: Grid) -> bool:
    """Whole numbers may be Entrez genes, but not if some repeat, are missing or are negative."""
    numbers, has_words = grid.numbers[:, 0], grid.is_word[:, 0].any()
    if (np.nan_to_num(numbers, posinf=0, neginf=0) % 1 > 0).any():
        return not grid.is_word[1:, 0].any()  # the first row may be a second header
    if GENE_TITLE.fullmatch(grid.header[0]):
        return False
    is_measured = not has_words and not (numbers >= 0).all()
    return is_measured or len(set(grid.column_text(0))) < len(numbers) / (2 if has_words else 1)


def check_genes_across(grid: Grid, by_row: bool | None) -> None:
    """Without names down the side, genes are in columns by custom, unless signs deny it."""
    titles = grid.header
    likeness = gene_likeness(titles[1:])
    if by_row or likeness <= -0.5 or sum(map(is_statistic, titles)) > 1:
        raise unnamed_genes(grid)
    if by_row is False or likeness >= 0.5 or METADATA_TITLE.fullmatch(titles[0]):
        return
    shapes = set(map(shape_of, titles))
    # Simulated genes are named by their module in just this way, so the names alone stop nothing.
    is_coded = are_replicates(titles) or (len(shapes) == 1 and _CODED.fullmatch(shapes.pop()))
    if is_coded and levels_differ_by_row(grid.numbers, margin=1):
        raise unnamed_genes(grid)
    if (is_coded or len(titles) >= FEWEST_TO_JUDGE) and not _PLACEHOLDER.fullmatch(titles[-1]):
        warn(
            f"The rows have no names, so the columns ({listing(titles, 3)}) were taken for genes. "
            "Neither their names nor their values confirm it. Say where the genes are, with "
            "--genes-in rows or --genes-in columns."
        )


def starts_with_values(grid: Grid, request: Request) -> bool:
    """With genes in rows: whether the first column varies with the others, or is titled as one.

    Decimals alone do not show it, since masses name the features of some tables.
    """
    title = grid.header[0]
    is_titled = request.id_column or GENE_TITLE.fullmatch(title) or NAME_TITLE.fullmatch(title)
    if is_titled or grid.is_word[:, 0].any():
        return False
    numbers = grid.numbers[surveyed(len(grid.numbers)), ~grid.is_word.any(axis=0)]
    verdicts = judge_columns(numbers)
    if verdicts.typical[0] or verdicts.rescaled[0] or is_statistic(title):
        return True
    is_named_alike = SAMPLE_NAME.fullmatch(title) or stem_of(title) in map(stem_of, grid.header[1:])
    if has_no_names(grid):
        return bool(is_named_alike or (verdicts.on_scale[0] and not verdicts.unrelated[0]))
    return bool(is_named_alike and not verdicts.odd[0])


def numbered_if_asked(grid: Grid, request: Request) -> Grid:
    """Genes without names are numbered only once the user has said that they are in rows."""
    is_asked = request.genes_in == "rows" or request.sample_columns
    if not (is_asked and starts_with_values(grid, request)):
        return grid
    warn(
        f"The first column, {grid.header[0]!r}, holds values, so the genes were numbered from 1. "
        "If it holds their names, say so with --id-column."
    )
    return grid.numbered()


def unnamed_genes(grid: Grid) -> InputError:
    return InputError(
        f"The columns look like samples ({listing(grid.header, 3)}), but the rows have no gene "
        "names. Add them as a first column, or use --genes-in rows to number the genes. If the "
        "columns are genes, use --genes-in columns."
    )

"""With genes in rows: which columns are samples, and which describe the genes."""

import re
from collections import Counter

import numpy as np

from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Flags
from netsift.io._grid import Grid
from netsift.io._names import ANNOTATION_TITLE, shape_of
from netsift.io._request import Request, matching_titles
from netsift.io._values import judge_columns


def sample_columns(grid: Grid, request: Request) -> Flags:
    """One flag for each column. The first has the genes' names."""
    titles = grid.header
    if request.sample_columns:
        chosen = matching_titles(titles[1:], request.sample_columns, "--sample-columns")
        return np.array([j > 0 and title in chosen for j, title in enumerate(titles)])
    has_words, has_numbers = grid.is_word.sum(axis=0), np.isfinite(grid.numbers).sum(axis=0)
    is_empty = (has_words + has_numbers == 0) & np.array(list(map(bool, titles)))
    is_sample: Flags = (has_numbers > has_words / 2) | is_empty
    is_sample &= np.array(
        [j > 0 and not ANNOTATION_TITLE.fullmatch(t) for j, t in enumerate(titles)]
    )
    judged = np.flatnonzero(is_sample & ~is_empty)
    names = [titles[j] for j in judged]
    is_sample[judged[_not_samples(grid, judged, names, request)]] = False
    return is_sample


def _not_samples(grid: Grid, columns: np.ndarray, names: list[str], request: Request) -> Flags:
    """Odd values under a name like the samples' are an odd sample. Under another, they are none."""
    verdicts = judge_columns(grid.numbers[:: -(-len(grid.numbers) // 2000), columns])
    if not verdicts.odd.any():
        return verdicts.odd
    usual = [name for name, odd in zip(names, verdicts.odd, strict=True) if not odd]
    stems, shapes = set(map(_stem, usual)), Counter(map(shape_of, usual))
    listed = set(request.listed_samples)
    is_named_alike = np.array(
        [
            name in listed
            or _stem(name) in stems
            or ("0" in shape_of(name) and shapes[shape_of(name)] > 1)
            for name in names
        ]
    )
    is_other: Flags = verdicts.odd & ~is_named_alike
    # Where samples have plain words for names, a name is no evidence. A deep library or a typical
    # sample then stays, and any other oddness is a conflict.
    is_usual_shape = np.array([shapes[shape_of(name)] > 0 for name in names])
    agrees = (verdicts.rescaled | verdicts.central) & ~verdicts.summary
    is_other &= ~(agrees & is_usual_shape)
    is_doubtful = is_other & ~verdicts.summary & is_usual_shape
    # On another scale and under another kind of name, only annotation beside it settles a column.
    plain = np.pad(is_other & ~agrees, 1)
    is_doubtful |= is_other & agrees & ~verdicts.central & ~plain[:-2] & ~plain[2:]
    if is_doubtful.any():
        raise InputError(
            f"The columns {listing(np.array(names)[is_doubtful])} do not vary with the others as "
            "samples do. Leave them out with --ignore-columns, or name the samples with "
            "--sample-columns."
        )
    return is_other


def _stem(name: str) -> str:
    return re.sub(r"\d+", "0", name)

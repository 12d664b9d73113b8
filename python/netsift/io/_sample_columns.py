"""With genes in rows: which columns are samples, and which describe the genes."""

import re
from collections import Counter, defaultdict
from itertools import filterfalse

import numpy as np

from netsift._utils.errors import InputError, listing, warn
from netsift._utils.typing import Flags, Floats
from netsift.io._grid import Grid
from netsift.io._names import SAMPLE_NAME, shape_of, stem_of
from netsift.io._request import Request, matching_titles
from netsift.io._titles import JOINT, about_peaks, may_be_annotation, names_no_sample
from netsift.io._values import MARKED_NUMBER, is_mean_of, judge_columns, numberings, surveyed

_REPLICATE_NUMBER = re.compile(r"[_.-]\d\d?$")
_REPLICATE_ENDING = re.compile(r"[ ._#-]*(rep|r)?[ ._-]?\d+$|[ ._-][a-f]$")
_OF_A_GROUP = re.compile(r"avg|average|mean|median|sd|stdev|std|sem?")


def sample_columns(grid: Grid, request: Request) -> Flags:
    """One flag for each column. The first has the genes' names.

    A column that could be a sample is left out in silence only if its title and its values agree.
    """
    titles = np.array(grid.header, dtype=object)
    is_later = np.arange(len(titles)) > 0
    if request.sample_columns:
        chosen = matching_titles(grid.header[1:], request.sample_columns, "--sample-columns")
        return np.array([title in chosen for title in titles]) & is_later
    numbers = grid.numbers[surveyed(len(grid.numbers))]
    n_words, n_numbers = grid.is_word.sum(axis=0), np.isfinite(grid.numbers).sum(axis=0)
    is_numeric: Flags = (n_numbers > n_words / 2) & is_later & ~numberings(grid.numbers)
    listed = set(request.listed_samples)
    about_genes = {*filter(names_no_sample, titles), *about_peaks(grid.header)}
    about_genes = (about_genes | _summaries_of_groups(grid.header, numbers)) - listed
    is_titled = np.array([title in about_genes for title in titles])

    is_sample: Flags = is_numeric & ~is_titled
    is_unsure = np.zeros(len(titles), dtype=bool)
    judged = np.flatnonzero(is_sample)
    is_other, is_unsure[judged] = _not_samples(numbers[:, judged], titles[judged], listed)
    is_sample[judged[is_other]] = False
    if (is_numeric & is_titled).any():
        is_unsure[is_numeric] |= (
            judge_columns(numbers[:, is_numeric]).typical & is_titled[is_numeric]
        )

    # A sample may be empty, or have a word such as "n.d." in most cells. Later checks say so.
    rest = np.flatnonzero(is_later & ~is_titled & (n_numbers <= n_words / 2) & (titles != ""))
    is_sample[rest] = _are_named_alike(titles[rest], titles[is_sample], listed)
    is_sample[rest] &= (n_numbers[rest] > 0) | (n_words[rest] == 0)
    is_among_samples = np.cumsum(is_sample)[rest] > 0
    is_unsure[rest] = ~is_sample[rest] & is_among_samples & (n_words[rest] == 0)
    first_row = grid.row_text(0)
    for j in rest[~is_sample[rest]]:  # numbers with marks are words to the parser
        is_unsure[j] |= bool(MARKED_NUMBER.fullmatch(first_row[j]))
    if is_unsure.any():
        warn(
            f"The columns {listing(titles[is_unsure], 8)} were taken for gene annotation, and left "
            "out. If any is a sample, name the samples with --sample-columns."
        )
    return is_sample


def _summaries_of_groups(titles: list[str], numbers: Floats) -> set[str]:
    """Beside DMSO_1 and DMSO_2, these are DMSO_avg and DMSO_sd, and DMSO if it is their mean."""
    groups, others = defaultdict(list), {}
    for j, title in enumerate(map(str.lower, titles[1:]), 1):
        if (stem := _REPLICATE_ENDING.sub("", title)) != title:
            groups[tuple(JOINT.split(stem))].append(j)
        else:
            others[j] = tuple(JOINT.split(title))
    found = set()
    for j, words in others.items():
        name = tuple(filterfalse(_OF_A_GROUP.fullmatch, words))
        members = groups.get(name, [])
        if len(members) > 1 and (name != words or is_mean_of(numbers[:, j], numbers[:, members])):
            found.add(titles[j])
    return found


def _not_samples(numbers: Floats, names: np.ndarray, listed: set[str]) -> tuple[Flags, Flags]:
    """Odd values under a name like the samples' are an odd sample. Under another, they are none.

    The second flags are those of the first whose values do not prove it.
    """
    verdicts = judge_columns(numbers)
    if not verdicts.odd.any():
        return verdicts.odd, verdicts.odd
    usual = names[~verdicts.odd]
    is_other: Flags = verdicts.odd & ~_are_named_alike(names, usual, listed)
    # Where samples have plain words for names, a name is no evidence. A deep library or a typical
    # sample then stays, and any other oddness is a conflict.
    shapes = set(map(shape_of, usual))
    is_usual_shape = np.array([shape_of(name) in shapes for name in names])
    agrees = (verdicts.rescaled | verdicts.central) & ~verdicts.summary
    is_other &= ~(agrees & is_usual_shape)
    is_doubtful = is_other & ~verdicts.summary & is_usual_shape
    # On another scale and under another kind of name, only annotation beside it settles a column.
    plain = np.pad(is_other & ~agrees, 1)
    is_doubtful |= is_other & agrees & ~verdicts.central & ~plain[:-2] & ~plain[2:]
    is_doubtful &= agrees | ~np.array([may_be_annotation(name) for name in names])
    if is_doubtful.any():
        raise InputError(
            f"The columns {listing(names[is_doubtful])} do not vary with the others as "
            "samples do. Leave them out with --ignore-columns, or name the samples with "
            "--sample-columns."
        )
    return is_other, is_other & ~verdicts.summary


def _are_named_alike(names: np.ndarray, usual: np.ndarray, listed: set[str]) -> Flags:
    if not len(names):
        return np.zeros(0, dtype=bool)
    stems, shapes = set(map(stem_of, usual)), Counter(map(shape_of, usual))
    are_numbered = sum(bool(_REPLICATE_NUMBER.search(name)) for name in usual) > 0.8 * len(usual)
    return np.array(
        [
            name in listed
            or bool(SAMPLE_NAME.fullmatch(name))
            or (are_numbered and bool(_REPLICATE_NUMBER.search(name)))
            or stem_of(name) in stems
            or ("0" in shape_of(name) and shapes[shape_of(name)] > 1)
            for name in names
        ]
    )

"""Tables with several quantities for each sample, such as a signal and its p-value."""

import re
from collections import Counter, defaultdict
from typing import TypeAlias

import numpy as np

from netsift._utils.errors import InputError
from netsift._utils.typing import Floats
from netsift.io._grid import Grid
from netsift.io._request import Request
from netsift.io._titles import JOINT, PLAIN_QUANTITY, QUANTITY_WORD, chosen_quantity, is_statistic
from netsift.io._values import FEWEST_TO_JUDGE, Scales, deviate_alike, surveyed

Quantities: TypeAlias = dict[str, dict[int, str]]  # by name: each column, and its sample

_ALL_SAMPLES = re.compile(r"summari[sz]ed|combined", re.IGNORECASE)
_JOINT = re.compile(r"[ ._:-]+")
_RAW_FILE = re.compile(r"\.(raw|d|wiff|mzml)(?=\.)", re.IGNORECASE)  # within Spectronaut's titles
_IN_BRACKETS = re.compile(rf" ?[(\[]({QUANTITY_WORD.pattern})[)\]]$", re.IGNORECASE)
_MOST_COLUMNS = 20_000
_LARGE_COUNT = 25  # from which two Poisson counts are equal in at most 6%, whatever their mean


def one_quantity(grid: Grid, request: Request, where: object) -> tuple[Grid, str] | None:
    """The names and one quantity's columns, titled by their samples, and that quantity's name.

    None if there is only one.
    """
    under_header = _by_second_header(grid)
    if not (quantities := under_header or _by_affix(grid)):
        return None
    titles = grid.header[0], grid.row_text(0)[0]  # the second, if there are two headers
    is_measured = any(_quantity_words(title) or is_statistic(title) for title in titles)
    if is_measured and not request.id_column and np.isfinite(grid.numbers[1:, 0]).all():
        raise InputError(
            f"{where} starts with the numbers of {grid.header[0]!r}, and so its rows have no "
            "names. Add them as a first column, or choose one with --id-column."
        )
    columns = quantities[name := chosen_quantity(quantities, request.quantity, where)]
    rows = slice(1, None) if under_header else slice(None)
    return grid.part([0, *columns], rows).titled([grid.header[0], *columns.values()]), name


def _quantity_words(name: str) -> tuple[str, ...]:
    return tuple(filter(QUANTITY_WORD.fullmatch, JOINT.split(name.lower())))


def _by_second_header(grid: Grid) -> Quantities:
    """As in Firehose: the samples' names, and under them what each column measures."""
    if len(grid.numbers) < 2 or not grid.is_word[0, 1:].all():
        return {}
    quantities: Quantities = defaultdict(dict)
    for j, name in enumerate(grid.row_text(0)[1:], 1):
        quantities[name][j] = grid.header[j]
    samples = {tuple(columns.values()) for columns in quantities.values()}
    is_crossed = len(samples) == 1 and len(samples.pop()) > 1
    return quantities if is_crossed and any(map(_quantity_words, quantities)) else {}


def _by_affix(grid: Grid) -> Quantities:
    """As in MaxQuant and GenomeStudio: titles that join a quantity to a sample."""
    if len(grid.header) > _MOST_COLUMNS:
        return {}
    titles = [_IN_BRACKETS.sub(r" \1", _RAW_FILE.sub("", title)) for title in grid.header]
    parts = [(j, *own) for j in range(1, len(titles)) for own in _halves(titles[j])]
    bare: dict[str, int] = {}
    n_seen: Counter[str] = Counter()
    for j, title in enumerate(titles[1:], 1):
        n_seen[title] += 1
        if bare.setdefault(title, j) != j:
            parts.append((j, f"repeat {n_seen[title] - 1}", title))
    n_seen.update(sample for _, _, sample in parts)
    by_affix: Quantities = defaultdict(dict)
    for j, affix, sample in parts:
        if n_seen[sample] > 1:  # as "Abundance Ratio" is not
            by_affix[affix][j] = sample
    by_samples: dict[frozenset[str], Quantities] = defaultdict(dict)
    for affix, columns in by_affix.items():
        if 1 < len(columns) == len(samples := frozenset(columns.values())):
            if all(name in bare for name in samples):
                by_samples[samples][PLAIN_QUANTITY] = {bare[x]: x for x in columns.values()}
            by_samples[samples][affix] = columns
    crossed = [
        group for group in by_samples.values() if len(group) > 1 and _are_quantities(group, grid)
    ]
    # What the samples' names have in common is part of them, so the shortest affixes win a tie.
    crossed.sort(key=lambda group: len("".join(group.keys() - {PLAIN_QUANTITY})))
    return max(crossed, key=lambda group: sum(map(len, group.values())), default={})


def _halves(title: str) -> list[tuple[str, str]]:
    """The ways to cut a title into an affix and a sample, other than within a quantity's name."""
    words, halves = _JOINT.split(title), []
    for k, mark in enumerate(_JOINT.finditer(title)):
        own = title[: mark.start()], title[mark.end() :]
        is_within = all(map(_quantity_words, words[k : k + 2]))
        if not is_within and not any(map(_ALL_SAMPLES.fullmatch, own)):
            halves += [own, own[::-1]]
    return halves


def _are_quantities(group: Quantities, grid: Grid) -> bool:
    """Tumour and normal of each patient are titled in the same way, but are on one scale."""
    n_samples = len(next(iter(group.values())))
    if sum(map(len, group.values())) < (len(grid.header) - 1) / 4:
        return False
    n_kinds = len({_quantity_words(name) for name in group} - {()})
    if n_kinds > max(1, len(group) / 2):
        return True
    fewest_samples = 3 if n_kinds > 1 else max(3, len(group))
    if n_samples < fewest_samples or len(grid.numbers) < FEWEST_TO_JUDGE:
        return PLAIN_QUANTITY in group and any(map(_quantity_words, group))
    numbers = grid.numbers[surveyed(len(grid.numbers))]
    scales = Scales.of(numbers)
    is_whole = ((numbers == np.floor(numbers)) | np.isnan(numbers)).all(axis=0)
    first, *others = (sorted(own, key=own.__getitem__) for own in group.values())
    is_named = any(map(_quantity_words, group)) and PLAIN_QUANTITY in group
    return any(
        not any((scales.like(j) & (is_whole == is_whole[j]))[other].any() for j in first[:10])
        or (is_named and deviate_alike(numbers[:, first], numbers[:, other]))
        or _are_copies(numbers[:, first], numbers[:, other])
        for other in others
    )


def _are_copies(first: Floats, second: Floats) -> bool:
    """No two samples agree to the read on most of their larger counts."""
    is_large = first > _LARGE_COUNT
    return bool((first == second)[is_large].sum() > max(FEWEST_TO_JUDGE, is_large.sum() / 2))

"""Tables with several quantities for each sample, such as a signal and its p-value."""

import re
from collections import defaultdict
from typing import TypeAlias

import numpy as np

from netsift.io._grid import Grid
from netsift.io._request import Request, chosen_quantity
from netsift.io._values import Scales

Quantities: TypeAlias = dict[str, dict[int, str]]  # by name: each column, and its sample

_QUANTITY = re.compile(
    r"count|[ft]p[mk]|[rf]pkm|cpm|intensity|ibaq|peptides|signal|p.?val|detection|call|abundance|"
    r"estimate|reads|raw|norm|coverage|std(err|ev)|beads",
    re.IGNORECASE,
)
_PLAINLY_THE_VALUE = ("lfq intensity", "avg_signal")
_NEVER_THE_VALUE = re.compile(r"p.?val|detection|call|std(err|ev)|beads|peptides", re.IGNORECASE)
_JOINT = re.compile(r"[ ._:-]+")
_MOST_COLUMNS = 20_000


def one_quantity(grid: Grid, request: Request, where: object) -> tuple[Grid, str] | None:
    """The names and one quantity's columns, titled by their samples. None if there is only one."""
    under_header = _by_second_header(grid)
    quantities = under_header or _by_affix(grid)
    if not quantities:
        return None
    values = [name for name in quantities if not _NEVER_THE_VALUE.search(name)]
    plain = [name for name in values if name.lower() in _PLAINLY_THE_VALUE] or values
    name = chosen_quantity(quantities, request, plain[0] if len(plain) == 1 else None, where)
    columns = quantities[name]
    rows = slice(1, None) if under_header else slice(None)
    grid = grid.part([0, *columns], rows).titled([grid.header[0], *columns.values()])
    return grid, f"The values are the quantity {name!r}."


def _by_second_header(grid: Grid) -> Quantities:
    """As in Firehose: the samples' names, and under them what each column measures."""
    if len(grid.numbers) < 2 or not grid.is_word[0, 1:].all():
        return {}
    quantities: Quantities = defaultdict(dict)
    for j, name in enumerate(grid.row_text(0)[1:], 1):
        quantities[name][j] = grid.header[j]
    samples = {tuple(columns.values()) for columns in quantities.values()}
    is_crossed = len(samples) == 1 and len(samples.pop()) > 1
    return quantities if is_crossed and any(map(_QUANTITY.search, quantities)) else {}


def _by_affix(grid: Grid) -> Quantities:
    """As in MaxQuant and GenomeStudio: titles that join a quantity to a sample."""
    if len(grid.header) > _MOST_COLUMNS:
        return {}
    by_affix: Quantities = defaultdict(dict)
    for j, title in enumerate(grid.header[1:], 1):
        for mark in _JOINT.finditer(title):
            before, after = title[: mark.start()], title[mark.end() :]
            by_affix[before][j], by_affix[after][j] = after, before
    by_samples: dict[frozenset[str], Quantities] = defaultdict(dict)
    for affix, columns in by_affix.items():
        if 1 < len(columns) == len(set(columns.values())):
            by_samples[frozenset(columns.values())][affix] = columns
    crossed = [
        group for group in by_samples.values() if len(group) > 1 and _are_quantities(group, grid)
    ]
    # What the samples' names have in common is part of them, so the shortest affixes win a tie.
    return max(
        crossed, key=lambda group: (sum(map(len, group.values())), -len("".join(group))), default={}
    )


def _are_quantities(group: Quantities, grid: Grid) -> bool:
    """Tumour and normal of each patient are titled in the same way, but are on one scale."""
    n_samples = len(next(iter(group.values())))
    if sum(map(len, group.values())) < (len(grid.header) - 1) / 4:
        return False
    if sum(bool(_QUANTITY.search(name)) for name in group) > max(1, len(group) / 2):
        return True
    if n_samples < max(3, len(group)) or len(grid.numbers) < 10:
        return False
    scales = Scales.of(grid.numbers[:: -(-len(grid.numbers) // 2000)])
    first, *others = (np.array(list(columns)) for columns in group.values())
    return any(not any(scales.like(j)[other].any() for j in first[:10]) for other in others)

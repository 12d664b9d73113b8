"""The values behind the strongest edges, for their scatter plots, at a byte each."""

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.typing import Floats, Integers
from netsift.report._colouring import colouring_by
from netsift.report._samples import Samples, some_of, time_steps

_MOST_POINTS = 3000  # an edge among single cells may rest on a rare type, which fewer would miss
_MOST_VALUES = 150_000
_N_STEPS = 254  # from a gene's lowest value to its highest; the next byte marks a missing one


def edge_values(
    samples: Samples, genes: Iterable[str], colour_by: str | None, info: dict[str, Any]
) -> dict[str, Any] | None:
    """As many of `genes` as there is room for, from the first. None if the table has none."""
    x_rows, y_rows, is_lagged = plotted_rows(samples, info)
    rows = np.union1d(x_rows, y_rows)
    columns = {str(gene): k for k, gene in enumerate(samples.expression.genes)}
    names = [gene for gene in dict.fromkeys(genes) if gene in columns]
    if not (names := names[: _MOST_VALUES // len(rows)]):
        return None
    values = samples.values(rows, np.array([columns[gene] for gene in names]))
    return {
        "genes": names,
        **_as_bytes(values),
        "x_rows": np.searchsorted(rows, x_rows),
        "y_rows": np.searchsorted(rows, y_rows),
        "is_lagged": is_lagged,
        "is_by_condition": bool(samples.conditions),
        "colouring": colour_by and colouring_by(samples, colour_by, x_rows),
    }


def plotted_rows(samples: Samples, info: dict[str, Any]) -> tuple[Integers, Integers, bool]:
    """Return the rows of the source and of the target, and whether those are a step later."""
    if steps := time_steps(samples, info):
        chosen = some_of(np.arange(len(steps[0])), _MOST_POINTS)
        return steps[0][chosen], steps[1][chosen], True
    return (rows := _some_rows(samples)), rows, False


def _some_rows(samples: Samples) -> Integers:
    """A small condition is not thinned out for the sake of a large one."""
    if not samples.conditions:
        return some_of(np.arange(len(samples.sheet)), _MOST_POINTS)
    labels = samples.sheet[samples.design]
    each = max(_MOST_POINTS // len(samples.conditions), 1)
    return np.concatenate([some_of(np.flatnonzero(labels == x), each) for x in samples.conditions])


def _as_bytes(values: Floats) -> dict[str, Any]:
    frame = pd.DataFrame(values)
    low, step = frame.min().fillna(0), ((frame.max() - frame.min()) / _N_STEPS).fillna(0)
    codes = ((frame - low) / step.where(step > 0, 1)).round().fillna(_N_STEPS + 1)
    return {
        "low": [f"{x:.8g}" for x in low],  # as text, or the page's JSON would round it further
        "step": step,
        "missing": _N_STEPS + 1,
        "bytes": base64.b64encode(codes.to_numpy(np.uint8).T.tobytes()).decode(),
    }

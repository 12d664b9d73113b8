"""Draws a chart or a heat map with Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from netsift.report._chart import Chart, Series
from netsift.report._colouring import Colouring
from netsift.report._heat_map import BLUE_WHITE_RED, HeatMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INCHES_PER_ROW, _INCHES_PER_COLUMN = 0.2, 0.4
_MANY_POINTS = 300


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained", figsize=size)[1]


def draw(figure: Chart | HeatMap, ax: Axes | None) -> Axes:
    return _chart(figure, axes(ax)) if isinstance(figure, Chart) else _heat_map(figure, ax)


def _literal(text: str) -> str:
    """Matplotlib takes what stands between dollar signs for a formula."""
    return text.replace("$", r"\$")


def _chart(chart: Chart, ax: Axes) -> Axes:
    for series in chart.series:
        _series(series, ax)
    ax.set(xlabel=_literal(chart.x_label), ylabel=_literal(chart.y_label))
    ax.spines[["top", "right"]].set_visible(False)
    if chart.rows:
        ax.set_yticks(range(len(chart.rows)), list(map(_literal, chart.rows)))
        ax.set_ylim(len(chart.rows) - 0.5, -0.5)
    if chart.log_floor is not None:
        top = max(np.max(series.y, initial=1) for series in chart.series)
        ax.set(ylim=(chart.log_floor, 2 * top), yscale="log")
    if any(series.label and not series.label.startswith("_") for series in chart.series):
        ax.legend(frameon=False)
    return ax


def _series(series: Series, ax: Axes) -> None:
    style: dict[str, Any] = {
        "color": series.colour,
        "label": series.label and _literal(series.label),
    }
    if series.kind == "bars":
        ax.stairs(series.y, series.x, fill=True, **style)
    elif series.kind == "line":
        ax.plot(series.x, series.y, **style)
    elif series.kind == "points":
        ax.scatter(series.x, series.y, 8 if np.size(series.x) > _MANY_POINTS else 24, **style)
        if np.size(series.low):
            ax.hlines(series.y, series.low, series.high, color=series.colour)
    elif series.kind == "squares":
        ax.scatter(series.x, series.y, 420, marker="s", **style)
        ax.margins(0.1)
    else:
        ax.axvline(np.ravel(series.x)[0], **style)


def _heat_map(shown: HeatMap, ax: Axes | None) -> Axes:
    from matplotlib.colors import LinearSegmentedColormap

    width = 3.5 + (_INCHES_PER_COLUMN * len(shown.columns) or 4)
    ax = axes(ax, (width, 2.5 + (_INCHES_PER_ROW * len(shown.rows) or 4)))
    colours = LinearSegmentedColormap.from_list("netsift", BLUE_WHITE_RED / 255)
    image = ax.imshow(shown.values, colours, aspect="auto", vmin=-shown.limit, vmax=shown.limit)
    ax.figure.colorbar(image, ax=ax, label=shown.unit, shrink=0.6)
    rows, columns = (list(map(_literal, names)) for names in (shown.rows, shown.columns))
    ax.set_yticks(range(len(rows)), rows, fontsize="small")
    ax.set_xticks(range(len(columns)), columns, rotation=55, ha="right", rotation_mode="anchor")
    for (row, column), text in np.ndenumerate(np.array(shown.texts)):
        if text:
            ax.text(column, row, str(text), ha="center", va="center", fontsize="x-small")
    if shown.strip:
        _strip(shown.strip, len(rows), ax)
    ax.set_title(_literal(shown.title))
    return ax


def _strip(colouring: Colouring, row: int, ax: Axes) -> None:
    bars = [
        ax.bar(np.flatnonzero(colouring.codes == k), 0.8, 1, row - 0.3, color=colour)
        for k, (_, colour) in enumerate(colouring.levels)
    ]
    ax.set_ylim(row + 0.5, -0.5)
    names, title = [_literal(name) for name, _ in colouring.levels], _literal(colouring.title)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3}
    ax.legend(bars, names, title=title, frameon=False, fontsize="small", **place)

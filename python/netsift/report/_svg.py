"""Draws a chart as SVG. Loading Matplotlib for this would take longer than many an analysis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netsift._utils.typing import Floats
from netsift.report._chart import Chart, Series
from netsift.report._templates import render

_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 524, 34, 292


@dataclass(frozen=True)
class _Axis:
    """Maps values from `low` to `high`, or their logarithms, to pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    is_log: bool = False

    def pixels(self, values: ArrayLike) -> list[float]:
        numbers = np.asarray(values, dtype=float)
        if self.is_log:
            numbers = np.log10(np.maximum(numbers, 10**self.low))
        shares = (numbers - self.low) / (self.high - self.low)
        return list((self.start + shares * (self.end - self.start)).round(1).tolist())

    def ticks(self) -> list[tuple[float, str]]:
        rough = (self.high - self.low) / 6
        steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough))
        step = max(steps[steps >= rough][0], 1.0 if self.is_log else 0)
        values = step * np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1) + 0.0
        values = 10**values if self.is_log else values
        return list(zip(self.pixels(values), (f"{x:,.7g}" for x in values), strict=True))


def _span(values: Floats, margin: float) -> tuple[float, float]:
    room = margin * np.ptp(values) or max(abs(values[0]), 1) / 10
    return values.min() - room, values.max() + room


def _axes(chart: Chart) -> tuple[_Axis, _Axis]:
    kinds = {series.kind for series in chart.series}
    margin = 0.12 if "squares" in kinds else 0.03
    across = np.concatenate([np.ravel(series.x) for series in chart.series]).astype(float)
    up = np.concatenate([np.ravel(series.y) for series in chart.series]).astype(float)
    x = _Axis(*_span(across, margin), _LEFT, _RIGHT)
    if chart.log_floor is not None:
        top = 2 * up.max(initial=1)
        return x, _Axis(np.log10(chart.log_floor), np.log10(top), _BOTTOM, _TOP, is_log=True)
    low, high = _span(np.r_[up, 0] if "bars" in kinds else up, margin)
    return x, _Axis(0 if "bars" in kinds else low, high, _BOTTOM, _TOP)


def format_svg(chart: Chart) -> str:
    x, y = _axes(chart)

    def placed(series: Series) -> tuple[Series, list[float], list[float]]:
        return series, x.pixels(np.ravel(series.x)), y.pixels(series.y)

    marks = list(map(placed, chart.series))
    return render("chart.svg", chart=chart, x=x, y=y, marks=marks)

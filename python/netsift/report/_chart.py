"""A simple chart as data, which the page draws as SVG and `plot_diagnostic` with Matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from netsift.report._colours import BLUE


@dataclass(frozen=True)
class Series:
    """Bars have one more `x` than `y`: their borders. A rule is a vertical line at its one `x`."""

    kind: Literal["bars", "line", "points", "squares", "rule"]
    x: ArrayLike
    y: ArrayLike = ()
    colour: str | Sequence[str] = BLUE  # squares have one each
    label: str | None = None
    low: ArrayLike = ()  # with `high`, an interval of x around each point
    high: ArrayLike = ()


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    caption: str
    log_floor: float | None = None  # makes the y axis logarithmic, from this value up
    rows: Sequence[str] = ()  # makes the y axis a list of names, with y = 0 at the top

"""A simple chart as data, which the page draws as SVG and `plot_diagnostic` with Matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, GREY, INK = "#0072B2", "#D55E00", "#B8BEC4", "#22303C"


@dataclass(frozen=True)
class Series:
    """Bars have one more `x` than `y`: their borders. A rule is a vertical line at its one `x`."""

    kind: Literal["bars", "line", "points", "squares", "rule"]
    x: ArrayLike
    y: ArrayLike = ()
    colour: str | Sequence[str] = BLUE  # squares have one each
    label: str | None = None


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    series: Sequence[Series]
    caption: str
    log_floor: float | None = None  # makes the y axis logarithmic, from this value up

"""The report's colours."""

import numpy as np

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, GREY, INK = "#0072B2", "#D55E00", "#B8BEC4", "#22303C"
SLATE = "#7D8A96"
# Theirs again, and then as many more as can still be told apart.
CATEGORIES = (
    *(BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", VERMILION),
    *("#6A4C9C", "#8C9A1E", "#8C564B", "#1B4F5C"),
)
_DARK_TO_LIGHT = np.array([[60, 20, 100], [50, 100, 145], [35, 165, 135], [235, 200, 30]])


def category_colour(position: int) -> str:
    return CATEGORIES[position % len(CATEGORIES)]


def ordered_colours(count: int) -> list[str]:
    """For values that have an order, from low to high."""
    stops = np.arange(len(_DARK_TO_LIGHT))
    at = np.linspace(0, stops[-1], count)
    channels = np.transpose([np.interp(at, stops, channel) for channel in _DARK_TO_LIGHT.T])
    return ["#" + bytes(colour).hex() for colour in channels.round().astype(np.uint8)]

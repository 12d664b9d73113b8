"""A heat map as data, which the page draws as SVG and `plot_figure` with Matplotlib."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netsift._utils.typing import Flags, Floats
from netsift.report._colouring import Colouring

BLUE_WHITE_RED = np.array([[33, 102, 172], [255, 255, 255], [202, 48, 48]])


@dataclass(frozen=True)
class HeatMap:
    title: str
    caption: str
    values: Floats
    limit: float  # the size that gets full colour
    unit: str
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    is_written: Flags | None = None  # the cells that show their value
    links: Sequence[str] = ()  # the figure of the page that each row leads to
    strip: Colouring | None = None  # of the columns

    @property
    def texts(self) -> list[list[str]]:
        digits = 2 if self.limit < 2 else 1
        texts = np.char.mod(f"%.{digits}f", self.values)
        texts = np.char.replace(texts, "0.", ".") if digits == 2 else texts
        written: list[list[str]] = np.where(np.asarray(self.is_written, bool), texts, "").tolist()
        return written

    @property
    def cells(self) -> list[list[tuple[str, str]]]:
        """The colour and the text of each."""
        return [
            [("#" + bytes(colour).hex(), text) for colour, text in zip(*row, strict=True)]
            for row in zip(self._colours(), self.texts, strict=True)
        ]

    @property
    def png(self) -> str:
        from PIL import Image  # other reports do without it

        Image.fromarray(self._colours()).save(file := io.BytesIO(), "PNG")
        return base64.b64encode(file.getvalue()).decode()

    def _colours(self) -> np.ndarray:
        channels = [np.interp(self.values / self.limit, [-1, 0, 1], x) for x in BLUE_WHITE_RED.T]
        return np.stack(channels, axis=-1).round().astype(np.uint8)

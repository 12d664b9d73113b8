"""The page's templates. Whatever is written into one is escaped."""

import json
import math
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd


def _plain(value: Any) -> Any:
    """What JSON can hold, with no more digits than a figure or a table shows."""
    if isinstance(value, float):
        return float(f"{value:.4g}") if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        listed = value.tolist()
        return str(listed) if isinstance(listed, np.generic) else _plain(listed)
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if is_dataclass(value):
        return _plain(vars(value))
    return None if value is pd.NA else str(value)


def _compact_json(value: Any, **_: Any) -> str:
    return json.dumps(_plain(value), separators=(",", ":"))


_HERE = Path(__file__).parent
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader([_HERE / "templates", _HERE / "scripts"]),
    autoescape=True,
    trim_blocks=True,
)
_TEMPLATES.policies["json.dumps_function"] = _compact_json


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)

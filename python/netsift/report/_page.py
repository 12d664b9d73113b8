"""report.html: one file, which loads nothing."""

import base64
from typing import Any

import pandas as pd

from netsift.report import _wording as wording
from netsift.report._chart import Chart
from netsift.report._diagnostics import diagnostic_charts
from netsift.report._module_maps import module_maps
from netsift.report._picture import Picture, picture_of
from netsift.report._svg import format_svg
from netsift.report._templates import render
from netsift.results._modules import Modules
from netsift.results._record import adjustment_notes

_MOST_ROWS = 500


def format_report(result: Any, X: Any = None) -> str:
    picture = picture_of(result)
    return render(
        "page.html",
        finding=result._finding(),
        meaning=wording.meaning(result),
        methods=wording.methods(result.info),
        adjustments=" ".join(adjustment_notes(result.info).values()),
        info=result.info,
        maps=module_maps(result) if isinstance(result, Modules) else None,
        picture=picture,
        drawing=_drawing(picture),
        tables=[_table(title, frame) for title, frame in result._filled_tables().items()],
        figures=list(map(_figure, diagnostic_charts(result.info))),
    )


def _drawing(picture: Picture) -> dict[str, Any]:
    """Genes go by number, so that no name can be mistaken for anything else."""
    number = {gene: k for k, gene in enumerate(picture.positions)}
    degrees = picture.degrees
    edges = picture.edges[["source", "target", "kind"]].itertuples(index=False)
    return {
        "genes": [
            [g, *(95 * at).round().tolist(), int(degrees.get(g, 0))]
            for g, at in picture.positions.items()
        ],
        "edges": [
            [number[a], number[b], picture.colours[kind], kind == "undecided"]
            for a, b, kind in edges
        ],
        "directed": picture.directed,
    }


def _table(title: str, frame: pd.DataFrame) -> dict[str, Any]:
    return {
        "title": title,
        "n_rows": len(frame),
        "legend": wording.legend(frame.columns),
        "columns": [(name, dtype.kind in "iuf") for name, dtype in frame.dtypes.items()],
        "rows": list(frame.head(_MOST_ROWS).itertuples(index=False, name=None)),
    }


def _figure(chart: Chart) -> dict[str, str]:
    return {"caption": chart.caption, "svg": base64.b64encode(format_svg(chart).encode()).decode()}

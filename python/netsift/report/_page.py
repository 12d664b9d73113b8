"""report.html: one file, which loads nothing."""

import base64
import io
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from netsift.comparison import Comparison
from netsift.modules._result import Modules
from netsift.report import _wording as wording
from netsift.report._figures import diagnostic_kinds, draw_diagnostic
from netsift.report._picture import Picture, graph_of, picture_of

_MOST_ROWS = 500
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
)


def format_report(result: Any) -> str:
    picture = picture_of(result)
    return _TEMPLATES.get_template("page.html").render(
        finding=wording.finding(result),
        meaning=wording.meaning(result),
        methods=wording.methods(result.info),
        info=result.info,
        picture=picture,
        drawing=_drawing(picture),
        tables=_tables(result),
        figures=[_figure(result.info, kind) for kind in diagnostic_kinds(result.info)],
        graph_library=_graph_library(),
    )


def format_summary(result: Any) -> str:
    """For a notebook: the finding and the first rows of the main table."""
    tables = _tables(result, most_rows=10)[:1]
    return _TEMPLATES.get_template("summary.html").render(
        finding=wording.finding(result), tables=tables
    )


def _graph_library() -> str:
    """vis-network, as pyvis ships it. Importing pyvis itself would load IPython."""
    spec = find_spec("pyvis")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("The report needs pyvis: pip install pyvis")
    script = max(Path(spec.origin).parent.rglob("vis-network.min.js"))
    return (
        script.read_text(encoding="utf-8")
        .replace("</script", r"<\/script")
        .replace("//# sourceMappingURL", "//")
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


def _tables(result: Any, most_rows: int = _MOST_ROWS) -> list[dict[str, Any]]:
    graph = graph_of(result)
    frames: dict[str, pd.DataFrame | None] = {}
    if isinstance(result, Modules):
        frames["Modules"] = pd.DataFrame(
            {
                "module": range(1, len(result) + 1),
                "size": [len(genes) for genes in result],
                "stability": result.stability,
                "genes": [", ".join(genes) for genes in result],
            }
        )
    edges = graph.edges
    if isinstance(graph, Comparison):
        frames["Differential edges"] = graph.differential
        edges = edges.sort_values("weight", key=abs, ascending=False, kind="stable")
    elif graph.n_edges == 0:
        frames["Leads: the best-ranked edges, none of them significant"] = graph.ranking
    frames["Edges"] = edges
    if not isinstance(result, Modules):
        frames["Hubs"] = graph.nodes.query("degree > 1").nlargest(10, "degree")
    frames["Gene sets"] = result.enrichment
    return [
        {
            "title": title,
            "n_rows": len(frame),
            "legend": wording.legend(frame.columns),
            "columns": [(name, dtype.kind in "iuf") for name, dtype in frame.dtypes.items()],
            "rows": list(frame.head(most_rows).itertuples(index=False, name=None)),
        }
        for title, frame in frames.items()
        if frame is not None and len(frame)
    ]


def _figure(info: dict[str, Any], kind: str) -> dict[str, str]:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure((5.4, 3.4), layout="constrained")
    caption = draw_diagnostic(info, kind, figure.subplots())
    with rc_context({"svg.hashsalt": "netsift"}):  # the same result gives the same page
        figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
    return {"caption": caption, "svg": base64.b64encode(buffer.getvalue()).decode()}

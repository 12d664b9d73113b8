"""Matplotlib figures of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from netsift._utils.checks import check_count
from netsift._utils.errors import InputError
from netsift.report._diagnostics import diagnostic_charts, stability_chart
from netsift.report._matplotlib import axes, draw
from netsift.report._picture import MOST_EDGES_DRAWN, picture_of
from netsift.results._modules import Modules

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_network(
    result: Any, ax: Axes | None = None, *, max_edges: int = MOST_EDGES_DRAWN, n_labels: int = 15
) -> Axes:
    """Draw the strongest edges of a Network, Comparison or Modules, and name the hubs.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> figure = Figure()
    >>> _ = netsift.plot_network(netsift.simulate_network("hub", 30).truth, figure.subplots())
    >>> figure.savefig("network.svg")
    """
    from matplotlib.collections import LineCollection

    picture, ax = picture_of(result, check_count("max_edges", max_edges)), axes(ax)
    at, degrees = picture.positions, picture.degrees
    for kind, style in picture.kinds.items():
        colour = style.colour
        chosen = picture.edges[picture.edges["kind"] == kind]
        lines = np.array(
            [(at[a], at[b]) for a, b in zip(chosen["source"], chosen["target"], strict=True)]
        )
        label = kind.replace("$", r"\$")
        dashes = "dashed" if style.is_dashed else "solid"
        pen: dict[str, Any] = {"linewidths": 2 if style.stands_out else 0.8, "linestyles": dashes}
        ax.add_collection(LineCollection(list(lines), colors=colour, label=label, **pen))
        for start, end in lines if picture.directed else ():
            ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 0})
    for group in picture.groups:
        x, y = np.transpose([at[gene] for gene in group.genes])
        sizes = [12 + 5 * degrees[gene] for gene in group.genes]
        ax.scatter(x, y, sizes, group.colour, linewidths=0, zorder=2)
    if picture.kinds:
        ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    for gene in picture.hubs[: check_count("n_labels", n_labels, at_least=0)]:
        ax.text(
            at[gene][0],
            at[gene][1],
            " " + " ".join(gene.split()),
            fontsize="x-small",
            parse_math=False,
        )
    ax.set(aspect="equal")
    ax.set_axis_off()
    return ax


def plot_diagnostic(result: Any, ax: Axes | None = None) -> Axes:
    """Draw the evidence behind a result of `infer`, `compare`, `timecourse` or `find_modules`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> network = netsift.infer(netsift.load_example())
    >>> netsift.plot_diagnostic(network, Figure().subplots()).get_xlabel()
    'Size of the test statistic'
    """
    charts = diagnostic_charts(result.info)
    if isinstance(result, Modules):
        charts.append(stability_chart(result))
    if not charts:
        raise InputError(
            "This result has no diagnostic to draw. Those of the one-call functions do."
        )
    return draw(charts[0], ax)

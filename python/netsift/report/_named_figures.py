"""Any figure of the report, by its name."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from netsift._utils.checks import check_choice, check_count
from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Floats, TableLike
from netsift.expression._metadata import find_column
from netsift.report._activity_maps import activity_map
from netsift.report._chart import Chart, Series
from netsift.report._colouring import colouring_by
from netsift.report._data_check import data_check
from netsift.report._differences import interval_chart
from netsift.report._edge_values import plotted_rows
from netsift.report._figures import plot_network
from netsift.report._heat_map import HeatMap
from netsift.report._matplotlib import draw
from netsift.report._module_maps import edge_weight_map, membership_chart, module_map, trait_map
from netsift.report._page import diagnostics
from netsift.report._samples import Samples, samples_of
from netsift.results._activity import Activity
from netsift.results._comparison import Comparison
from netsift.results._modules import Modules
from netsift.results._network import Network

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TARGETS = 24
_Figure: TypeAlias = Chart | HeatMap | Network | Comparison | Modules | None


def plot_figure(
    result: Any, figure: str, *which: Any, ax: Axes | None = None, X: TableLike | None = None
) -> Axes:
    """Draw any figure of a result's report with Matplotlib.

    Parameters
    ----------
    result : Network, Comparison, Modules or Activity
        For the figures of broad modules, give the ``broad`` of a Modules.
    figure : str
        "network", "diagnostic", "differences", "targets", "activity", "traits", "module",
        "membership", "edge_weights", "samples", "variance" or "edge".
    *which
        The number of a "diagnostic" or a "module", from 1. A module and perhaps a trait, or
        "trait: level", for "membership". A regulator, for "targets". Two genes, for "edge".
        Perhaps a column of labels, for "activity" and "samples".
    ax : Axes, optional
    X : table or Expression, optional
        What the result was found from. The last three figures need it.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> found = netsift.find_modules(netsift.load_example())
    >>> netsift.plot_figure(found, "traits", ax=Figure().subplots()).get_title()
    'Correlations of the modules with traits'
    """
    kinds, make = _FIGURES[check_choice("figure", figure, _FIGURES)]
    if not isinstance(result, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"The figure {figure!r} is of a {names}; got {type(result).__name__}.")
    given: list[Any] = [result]
    if make in (_samples, _variance, _edge):
        if X is None:
            raise InputError(f"The figure {figure!r} shows the samples. Give the table as X.")
        given.append(samples_of(result, X))
    try:
        inspect.signature(make).bind(*given, *which)
    except TypeError as error:
        raise InputError(f"For the figure {figure!r}: {error}. See help(plot_figure).") from None
    if (made := make(*given, *which)) is None:
        of = f" for {listing(which)}" * bool(which)
        raise InputError(f"This result has nothing to show in the figure {figure!r}{of}.")
    return (
        draw(made, ax)
        if isinstance(made, Chart | HeatMap)
        else plot_network(made, ax, n_labels=_MOST_TARGETS + 1)
    )


def _diagnostic(result: Any, number: int = 1) -> _Figure:
    charts = diagnostics(result)
    return charts[number - 1] if check_count("The number", number) <= len(charts) else None


def _differences(result: Comparison) -> _Figure:
    return None if result.differential.empty else interval_chart(result)


def _targets(result: Network, regulator: str) -> _Figure:
    edges = result.edges[result.edges["source"] == str(regulator)].head(_MOST_TARGETS)
    return Network(result.genes, edges, directed=result.directed) if len(edges) else None


def _activity(result: Activity | Network, column: str | None = None) -> _Figure:
    if (table := result.activity_by_group) is None:
        return None
    columns = table["column"].unique()
    found = columns[0] if column is None else find_column(columns, str(column))
    return None if found is None else activity_map(table, found)


def _samples(result: Any, samples: Samples, column: str | None = None) -> _Figure:
    if (check := data_check(samples, result.info)) is None:
        return None
    by_title = {each.title: each for each in check.colourings}
    title = next(iter(by_title), None) if column is None else find_column(by_title, str(column))
    if column is not None and title is None:
        return None
    x, y = (f"Component {k + 1} ({check.shares[k]:.1%})" for k in (0, 1))
    return Chart("Samples", x, y, _points(check.scores[:2], by_title.get(title or "")), "")


def _variance(result: Any, samples: Samples) -> _Figure:
    check = data_check(samples, result.info)
    return check.variance if check else None


def _edge(result: Any, samples: Samples, source: str, target: str) -> _Figure:
    genes = samples.expression.genes.astype(str).get_indexer(pd.Index([str(source), str(target)]))
    if (genes < 0).any():
        return None
    x_rows, y_rows, is_lagged = plotted_rows(samples, result.info)
    values = np.c_[samples.values(x_rows, genes[:1]), samples.values(y_rows, genes[1:])].T
    colouring = colouring_by(samples, samples.design, x_rows) if samples.design else None
    y_label = f"{target}{', one step later' * is_lagged}"
    return Chart("", str(source), y_label, _points(values, colouring), "")


def _points(values: Floats, colouring: Any) -> list[Series]:
    if colouring is None:
        return [Series("points", values[0], values[1])]
    return [
        Series("points", values[0, own], values[1, own], colour, name)
        for k, (name, colour) in enumerate(colouring.levels)
        for own in [colouring.codes == k]
    ]


_WITH_EDGES = Network, Comparison, Modules
_FIGURES: dict[str, tuple[tuple[type, ...], Callable[..., _Figure]]] = {
    "network": (_WITH_EDGES, lambda result: result),
    "diagnostic": (_WITH_EDGES, _diagnostic),
    "differences": ((Comparison,), _differences),
    "targets": ((Network,), _targets),
    "activity": ((Network, Activity), _activity),
    "traits": ((Modules,), trait_map),
    "module": ((Modules,), module_map),
    "membership": ((Modules,), membership_chart),
    "edge_weights": ((Modules,), edge_weight_map),
    "samples": ((*_WITH_EDGES, Activity), _samples),
    "variance": ((*_WITH_EDGES, Activity), _variance),
    "edge": (_WITH_EDGES, _edge),
}

"""Resamples an estimator that lives in Python, with the core's own draws and counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import sparse

from netsift import _core
from netsift._utils.edges import matrix_edges
from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Arrays, Edges
from netsift.engine._problem import Draws
from netsift.results._network import Network
from netsift.tables._conditions import Conditions
from netsift.tables._layout import Layout

_RESULT_ATTRIBUTES = ("network_", "adjacency_", "partial_correlation_", "precision_", "coef_")


def check_user_estimator(estimator: Any) -> None:
    if isinstance(estimator, type) or not (hasattr(estimator, "fit") or callable(estimator)):
        raise InputError(
            "estimator must be an object with a fit(X) method, such as Space(0.3), or a function "
            f"from a table to a genes x genes matrix; got {estimator!r}."
        )


def count_user_selections(
    shared: tuple[Any, Layout],
    numbers: range,
    run: _core.Execution,
    *,
    draws: Draws,
    alphas: Sequence[float | None],
) -> Arrays:
    """The tally of these resamples, and whether the estimator's networks are `directed`."""
    estimator, data = shared
    tally, tables = _core.Tally(len(alphas), len(data.parts)), _core.Tables(data.parts, data.paired)
    plan = draws.plan(numbers)
    paths = Parallel(n_jobs=run.n_threads, prefer="threads", return_as="generator")(
        delayed(_fit_path)(estimator, data, plan.rows(tables, number), alphas) for number in numbers
    )
    directed = False
    for n_done, path in enumerate(paths, 1):
        tally.record(data.n_genes, [edges for edges, _ in path])
        directed = path[0][1]
        if run.progress is not None:
            run.progress(n_done, len(numbers))
    return {**tally.to_arrays(), "directed": np.array(directed)}


def _fit_path(
    estimator: Any, data: Layout, rows: list[Any], alphas: Sequence[float | None]
) -> list[tuple[Edges, bool]]:
    """The network of each condition, for one penalty after another."""
    path = []
    for alpha in alphas:
        # A fresh copy each time, since an estimator may write to its input.
        values = np.vstack([part[each] for part, each in zip(data.parts, rows, strict=True)])
        X = pd.DataFrame(values, columns=data.genes) if data.named else values
        if isinstance(data, Conditions):
            path += [
                _edges_of(each, data) for each in _fit_conditions(estimator, X, data, rows, alpha)
            ]
        elif hasattr(estimator, "fit"):
            path.append(_edges_of(_result_of(_fit(estimator, alpha, X)), data))
        else:
            path.append(_edges_of(estimator(X) if alpha is None else estimator(X, alpha), data))
    return path


def _fit_conditions(
    estimator: Any, X: Any, data: Conditions, rows: list[Any], alpha: float | None
) -> list[Any]:
    y = [label for label, each in zip(data.labels, rows, strict=True) for _ in each]
    pairs = {"pairs": np.tile(np.arange(len(rows[0])), len(rows))} if data.paired else {}
    fitted = _fit(estimator, alpha, X, np.array(y), **pairs) if hasattr(estimator, "fit") else None
    networks = getattr(fitted, "networks_", {})
    if any(label not in networks for label in data.labels):
        raise InputError(
            "With y, the estimator needs fit(X, y) and then networks_, a dict with a network for "
            "each condition. For one network, leave y out."
        )
    return [networks[label] for label in data.labels]


def _fit(estimator: Any, alpha: float | None, *arguments: Any, **keywords: Any) -> Any:
    from sklearn.base import clone  # slow to load

    fitted = clone(estimator, safe=False)
    if alpha is not None:
        if not hasattr(fitted, "alpha"):
            raise InputError(
                f"alphas were given, but {type(estimator).__name__} has no parameter 'alpha'. "
                "Leave alphas out, or pass a function of (X, alpha) as the estimator."
            )
        fitted.alpha = alpha
    fitted.fit(*arguments, **keywords)
    return fitted


def _result_of(fitted: Any) -> Any:
    name = next((name for name in _RESULT_ATTRIBUTES if hasattr(fitted, name)), None)
    if name is None:
        raise InputError(
            f"After fit, {type(fitted).__name__} must have one of the attributes "
            f"{listing(_RESULT_ATTRIBUTES)}, whose non-zero entries are its edges."
        )
    result = getattr(fitted, name)
    return _partial_correlations(result) if name == "precision_" else result


def _partial_correlations(precision: Any) -> sparse.csr_array:
    matrix = sparse.csr_array(precision)
    diagonal = matrix.diagonal()
    scale = sparse.diags_array(1 / np.sqrt(np.where(diagonal > 0, diagonal, 1)))
    return -(scale @ matrix @ scale)


def _edges_of(result: Any, data: Layout) -> tuple[Edges, bool]:
    directed = False
    if isinstance(result, Network):
        directed = result.directed
        if result.genes != data.genes and set(result.genes) <= set(data.genes):
            result = Network(data.genes, result.edges, directed=directed)
        result = result.to_scipy()
    if np.shape(result) != (data.n_genes, data.n_genes):
        raise InputError(
            f"The estimator must give a Network or a {data.n_genes} x {data.n_genes} matrix; "
            f"got {type(result).__name__} of shape {np.shape(result)}."
        )
    source, target, weight = matrix_edges(result, directed=directed)
    if not np.isfinite(weight).all():
        first = np.flatnonzero(~np.isfinite(weight))[0]
        raise InputError(
            f"On a resample, the estimator gave {weight[first]} for genes "
            f"{data.genes[source[first]]!r} and {data.genes[target[first]]!r}. A gene can be "
            "constant within a resample: give it zeros."
        )
    return (source, target, weight), directed

"""Fits an estimator along a path of penalties."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netsift import _core
from netsift._utils.errors import InputError
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.statistics import largest_chance_correlation
from netsift._utils.typing import Floats
from netsift.engine._capabilities import Penalized, capabilities
from netsift.engine._problem import fit_bytes
from netsift.tables._layout import Correlations, Layout


class PathSolver:
    """An estimator bound to its data, so that the correlations are computed only once."""

    def __init__(self, estimator: Penalized, data: Layout) -> None:
        self._estimator = estimator
        self._data = data
        require_memory(fit_bytes(data.parts, data.n_networks), f"Fitting {data.n_genes:,} genes")
        self._problem = estimator._problem(data)
        if isinstance(data, Correlations):
            self._samples = [_core.Sample.from_correlation(data.parts[0])]
        else:
            networks, responses = data.parts[: data.n_networks], data.parts[data.n_networks :]
            with execution(estimator.n_jobs) as run:
                self._samples = [_core.Sample(part, run) for part in networks] + [
                    _core.Sample(part, run, _core.GramStorage.on_demand) for part in responses
                ]

    def noise_level(self) -> float:
        """Roughly the penalty below which most genes gain a neighbour by chance."""
        largest = largest_chance_correlation(self._data.n_samples, self._data.n_genes)
        return self._problem.penalty_at(largest / np.sqrt(2))

    def grid(self, n_alphas: int, end: float) -> Floats:
        """Geometric, from a penalty that empties the network down to `end`, or to half of it."""
        problem = self._problem
        if problem.largest_alpha is not None:
            start = problem.largest_alpha / problem.typical_weight()
        else:
            with execution(self._estimator.n_jobs) as run:
                strongest = max(
                    s.strongest_correlation(problem.weights, run) for s in self._samples
                )
            start = problem.penalty_scale * strongest or end
        return np.geomspace(start, min(end, start / 2), n_alphas)

    def solve(self, alphas: Sequence[float] | Floats) -> list[Any]:
        """A fitted copy of the estimator for each penalty."""
        problem = self._problem
        falling = sorted({float(alpha) for alpha in alphas}, reverse=True)
        penalties = _core.Penalties([(alpha, 1.0) for alpha in falling], problem.weights)
        with execution(self._estimator.n_jobs) as run:
            results = problem.build().fit(self._samples, penalties, run)
        by_alpha = dict(zip(falling, results, strict=True))
        return [self._estimator._fitted(float(a), by_alpha[a], self._data, problem) for a in alphas]


def whole_path(estimator: Any, data: Layout) -> Floats:
    """Return penalties 3% apart. They start high, since a resample's first edge may come early."""
    if not capabilities(estimator).runs_in_core:
        raise InputError("max_edges needs one of netsift's own penalised estimators.")
    start = 1.5 * PathSolver(estimator, data).grid(1, end=1)[0]
    return np.geomspace(start, start / 100, 150)

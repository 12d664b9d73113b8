"""What the penalised estimators of undirected networks share."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

from netsift import _core
from netsift._checks import check_choice, check_number, check_penalties
from netsift._conditions import Data
from netsift._memory import require_memory
from netsift._runtime import execution, warn_unless_converged
from netsift._table import CorrelationTable, Table, as_table
from netsift._typing import Floats, RandomState, TableLike
from netsift.estimators._model import Model, fit_bytes
from netsift.estimators._weights import check_edge_weights
from netsift.network import Network

if TYPE_CHECKING:
    from typing_extensions import Self


class NetworkEstimator(BaseEstimator):
    """An estimator that takes any kind of table, sparse ones too."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class PenalizedEstimator(NetworkEstimator):
    """A subclass names its C++ model, and turns that model's results into attributes.

    Its `data` is a Table for one network, and Conditions for several.
    """

    _CRITERIA: ClassVar[tuple[str, ...]] = ("bic", "ebic", "stars")

    alpha: float | str
    penalty_weights: Any
    ebic_gamma: float
    tol: float
    max_iter: int
    n_jobs: int | None
    random_state: RandomState

    alpha_: float

    def _model(self, data: Any) -> Model:
        """For the present parameters, which this checks."""
        raise NotImplementedError

    def _set_solution(self, result: Any, data: Any, model: Model) -> None:
        """Set the networks and the model's own attributes from one result of the C++ model."""
        raise NotImplementedError

    def _networks(self) -> list[Network]:
        raise NotImplementedError

    def _criterion_terms(self, data: Any) -> tuple[float, float, float]:
        """Of the fit: -2 log likelihood, the free parameters, and the log of their candidates."""
        raise NotImplementedError

    def _criterion(self) -> str:
        return check_choice("alpha, unless it is a number,", self.alpha, self._CRITERIA)

    def _score(self, data: Any, criterion: str) -> float:
        """Of the fit, by an information criterion. Lower is better."""
        gamma = (
            check_number("ebic_gamma", self.ebic_gamma, at_least=0) if criterion == "ebic" else 0
        )
        deviance, n_parameters, log_candidates = self._criterion_terms(data)
        return float(
            deviance + n_parameters * (np.log(data.n_samples) + 2 * gamma * log_candidates)
        )

    def _largest_alpha(self) -> float | None:
        """Where default paths start, if not at the strongest correlation between two genes."""
        return None

    def _convergence(self, result: Any) -> _core.Convergence:
        convergence: _core.Convergence = result.convergence
        return convergence

    def _weights(self, data: Data) -> Floats | None:
        return check_edge_weights(self.penalty_weights, data)

    def _fit(self, data: Data) -> Self:
        if isinstance(self.alpha, str):
            from netsift.selection._criteria import select_penalty

            fitted = select_penalty(self, data, self._criterion())
        else:
            alpha = check_number("alpha", self.alpha, at_least=0)
            (fitted,) = PathSolver(self, data).solve([alpha])
        _forget_fit(self)
        self.__dict__.update({key: x for key, x in vars(fitted).items() if key.endswith("_")})
        return self

    def _path(self, data: Data, alphas: ArrayLike | None) -> list[Self]:
        solver = PathSolver(self, data)
        if alphas is None:
            return solver.solve(solver.grid(20, end=solver.noise_level()))
        return solver.solve(check_penalties("alphas", alphas))


class PenalizedNetwork(PenalizedEstimator):
    network_: Network

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Fit the network.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        """
        return self._fit(self._table(X))

    def path(self, X: TableLike, alphas: ArrayLike | None = None) -> list[Self]:
        """Fit several penalties, each starting from the solution of the next larger one.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        alphas : list of float, optional
            By default, 20 penalties that fall geometrically from the one that just empties the
            network to the level of chance correlation.

        Returns
        -------
        list of fitted copies of this estimator, one per penalty and in the order given
        """
        return self._path(self._table(X), alphas)

    def _table(self, X: TableLike) -> Table:
        return as_table(X)

    def _networks(self) -> list[Network]:
        return [self.network_]


def _forget_fit(estimator: PenalizedEstimator) -> None:
    for key in [key for key in vars(estimator) if key.endswith("_")]:
        delattr(estimator, key)


class PathSolver:
    """An estimator bound to its data, so that the correlations are computed only once."""

    def __init__(self, estimator: PenalizedEstimator, data: Data) -> None:
        # Shallow, so that a path shares one weight matrix.
        self._estimator = copy.copy(estimator)
        _forget_fit(self._estimator)
        self._data = data
        require_memory(fit_bytes(data), f"Fitting {data.n_genes:,} genes")
        self._model = estimator._model(data)
        if isinstance(data, CorrelationTable):
            self._samples = [_core.Sample.from_correlation(data.values)]
        else:
            networks, responses = data.parts[: data.n_networks], data.parts[data.n_networks :]
            with execution(estimator.n_jobs) as run:
                self._samples = [_core.Sample(part, run) for part in networks] + [
                    _core.Sample(part, run, _core.GramStorage.on_demand) for part in responses
                ]

    def noise_level(self) -> float:
        """Roughly the penalty below which most genes gain a neighbour by chance."""
        level = np.sqrt(np.log(self._data.n_genes) / self._data.n_samples)
        return float(level * self._model.penalty_scale / self._model.typical_weight())

    def grid(self, n_alphas: int, end: float) -> Floats:
        """From a penalty that empties the network down to `end`, or to half of it."""
        if (start := self._estimator._largest_alpha()) is not None:
            start /= self._model.typical_weight()
        else:
            with execution(self._estimator.n_jobs) as run:
                strongest = max(
                    s.strongest_correlation(self._model.weights, run) for s in self._samples
                )
            start = self._model.penalty_scale * strongest or end
        return np.geomspace(start, min(end, start / 2), n_alphas)

    def solve(self, alphas: Sequence[float] | Floats) -> list[Any]:
        """A fitted copy of the estimator for each penalty."""
        falling = sorted({float(alpha) for alpha in alphas}, reverse=True)
        penalties = _core.Penalties([(alpha, 1.0) for alpha in falling], self._model.weights)
        with execution(self._estimator.n_jobs) as run:
            results = self._model.build().fit(self._samples, penalties, run)
        by_alpha = dict(zip(falling, results, strict=True))
        return [self._fitted(float(alpha), by_alpha[alpha]) for alpha in alphas]

    def _fitted(self, alpha: float, result: Any) -> PenalizedEstimator:
        fitted = copy.copy(self._estimator)
        fitted.alpha = fitted.alpha_ = alpha
        self._data.describe_to(fitted)
        fitted._set_solution(result, self._data, self._model)
        for network in fitted._networks():
            network.info.update(method=type(fitted).__name__, alpha=alpha)
        convergence = fitted._convergence(result)
        fitted.kkt_residual_ = convergence.kkt_residual
        fitted.n_iter_ = convergence.iterations
        fitted.converged_ = convergence.converged
        what = f"{type(fitted).__name__} at alpha={alpha:.4g}"
        warn_unless_converged(what, convergence, fitted.tol)
        return fitted


def nodewise_criterion_terms(
    residual_variances: Floats, n_coefficients: int, table: Table
) -> tuple[float, float, float]:
    """`_criterion_terms` for one regression per gene, each with its own noise variance."""
    variances = np.maximum(residual_variances[~table.constant_genes()], 1e-12)
    deviance = table.n_samples * float(np.log(variances).sum())
    return deviance, n_coefficients, float(np.log(table.n_genes))

"""What the penalised models share."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from netsift import _core
from netsift._utils.checks import check_choice, check_number, check_penalties
from netsift._utils.columns import is_constant
from netsift._utils.runtime import warn_unless_converged
from netsift._utils.typing import Edges, Floats, RandomState, TableLike
from netsift.engine._capabilities import Capabilities
from netsift.engine._criteria import select_penalty
from netsift.engine._path import PathSolver
from netsift.engine._problem import Problem
from netsift.expression._steps import filled_in
from netsift.models._weights import check_edge_weights
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.tables._checks import warn_of_constant_genes
from netsift.tables._conditions import Conditions
from netsift.tables._input import checked_table
from netsift.tables._layout import Layout

if TYPE_CHECKING:
    from typing_extensions import Self


class Model:
    """Its attributes are its parameters, and after a fit also its results, which end in _."""

    def _parameters(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.endswith("_")}

    def _unfitted(self, **changes: Any) -> Self:
        """Return a copy without results, and with these parameters changed."""
        other, parameters = object.__new__(type(self)), self._parameters()
        if "random_state" in parameters:  # drawing from the copy must leave the original's alone
            parameters["random_state"] = copy.deepcopy(parameters["random_state"])
        vars(other).update(parameters, **changes)
        return other

    def _remember_input(self, data: Layout) -> None:
        """Set the attributes by which scikit-learn's estimators describe their input."""
        self.n_features_in_ = data.n_genes
        if data.named:
            self.feature_names_in_ = np.array(data.genes, dtype=object)
        else:
            self.__dict__.pop("feature_names_in_", None)
        if isinstance(data, Conditions):
            self.conditions_ = list(data.labels)


class PenalizedModel(Model):
    """A subclass names its C++ model, and turns that model's results into attributes."""

    _CRITERIA: ClassVar[tuple[str, ...]] = ("bic", "ebic", "stars")
    _capabilities: ClassVar[Capabilities] = Capabilities()

    alpha: float | str
    penalty_weights: Any
    ebic_gamma: float
    tol: float
    max_iter: int
    n_jobs: int | None
    random_state: RandomState

    alpha_: float
    criterion_path_: pd.DataFrame

    def __init_subclass__(cls, **keywords: Any) -> None:
        """A declaration speaks for the `fit` beside it. A subclass with its own must be called."""
        super().__init_subclass__(**keywords)
        fitting = next((base for base in cls.__mro__ if "fit" in vars(base)), cls)
        if "_capabilities" not in vars(fitting):
            cls._capabilities = replace(cls._capabilities, runs_in_core=False)

    def _problem(self, data: Any) -> Problem:
        """The core's model for the present parameters, which this checks."""
        raise NotImplementedError

    def _set_solution(self, result: Any, data: Any, problem: Problem) -> None:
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

    def _convergence(self, result: Any) -> _core.Convergence:
        convergence: _core.Convergence = result.convergence
        return convergence

    def _weights(self, data: Layout) -> Floats | None:
        return check_edge_weights(self.penalty_weights, data)

    def _pose(self, data: Layout, build: Callable[[], Any], penalty_scale: float = 1.0) -> Problem:
        return Problem(data.parts, data.paired, build, self._weights(data), penalty_scale)

    def _fit(self, data: Layout) -> Self:
        searched = {}
        if isinstance(self.alpha, str):
            fitted, searched["criterion_path_"] = select_penalty(self, data, self._criterion())
        else:
            alpha = check_number("alpha", self.alpha, at_least=0)
            (fitted,) = PathSolver(self, data).solve([alpha])
        self._forget_fit()
        self.__dict__.update(
            {key: x for key, x in vars(fitted).items() if key.endswith("_")}, **searched
        )
        return self

    def _fitted(self, alpha: float, result: Any, data: Layout, problem: Problem) -> Self:
        """A copy that holds one result of the core. It is shallow, so a path shares its weights."""
        return copy.copy(self)._take(alpha, result, data, problem)

    def _take(self, alpha: float, result: Any, data: Layout, problem: Problem) -> Self:
        self._forget_fit()
        self.alpha = self.alpha_ = alpha
        self._remember_input(data)
        self._set_solution(result, data, problem)
        convergence = self._convergence(result)
        self.kkt_residual_ = convergence.kkt_residual
        self.n_iter_ = convergence.iterations
        self.converged_ = convergence.converged
        warn_unless_converged(f"{type(self).__name__} at alpha={alpha:.4g}", convergence, self.tol)
        return self

    def _network(self, data: Layout, edges: Edges, **details: Any) -> Network:
        record = Record(method=type(self).__name__, alpha=self.alpha_)
        return Network._from_positions(data.genes, edges, record=record, **details)

    def _forget_fit(self) -> None:
        for key in [key for key in vars(self) if key.endswith("_")]:
            delattr(self, key)

    def _path(self, data: Layout, alphas: ArrayLike | None) -> list[Self]:
        solver = PathSolver(self, data)
        if alphas is None:
            return solver.solve(solver.grid(20, end=solver.noise_level()))
        return solver.solve(check_penalties("alphas", alphas))


class PenalizedNetwork(PenalizedModel):
    _capabilities = Capabilities("table", runs_in_core=True)

    network_: Network

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Fit the network.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        """
        return self._fit(self._layout(X))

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
        return self._path(self._layout(X), alphas)

    def _layout(self, X: TableLike) -> Layout:
        table = filled_in(checked_table(X))
        warn_of_constant_genes(table)
        return Layout.of(table)

    def _networks(self) -> list[Network]:
        return [self.network_]


def nodewise_criterion_terms(
    residual_variances: Floats, n_coefficients: int, responses: Floats
) -> tuple[float, float, float]:
    """`_criterion_terms` for one regression per gene, each with its own noise variance."""
    variances = np.maximum(residual_variances[~is_constant(responses)], 1e-12)
    deviance = len(responses) * float(np.log(variances).sum())
    return deviance, n_coefficients, float(np.log(responses.shape[1]))

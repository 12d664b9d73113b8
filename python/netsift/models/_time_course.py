"""The weighted lasso for time courses."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from netsift import _core
from netsift._utils.checks import check_choice, check_flag, check_number
from netsift._utils.choices import TIMECOURSE_CRITERIA
from netsift._utils.edges import matrix_edges
from netsift._utils.errors import InputError, listing, warn
from netsift._utils.typing import Flags, Floats, RandomState, TableLike
from netsift.engine._capabilities import Capabilities
from netsift.engine._problem import Problem, solver_options
from netsift.models._base import PenalizedModel, nodewise_criterion_terms
from netsift.models._hubs import infer_hubs
from netsift.models._neighborhood import coefficient_matrix
from netsift.models._weights import check_edge_weights
from netsift.results._network import Network
from netsift.tables._gene_lists import gene_flags
from netsift.tables._input import checked_table
from netsift.tables._layout import Layout
from netsift.tables._transitions import Transitions, as_transitions

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass(frozen=True, kw_only=True)
class _TimeCourseProblem(Problem):
    is_hub: Flags


@dataclass(eq=False, repr=False)
class TimeCourseLasso(PenalizedModel):
    """The lasso for time courses. `netsift.TimeCourseLasso` documents it."""

    _CRITERIA = TIMECOURSE_CRITERIA
    _capabilities = Capabilities("transitions", runs_in_core=True)

    alpha: float | str = "bic"
    weighting: str | None = None
    hubs: Iterable[Any] | None = None
    _: KW_ONLY
    leaf_penalty: float = 2.0
    first_alpha: float | str = "bic"
    regulators: Iterable[Any] | None = None
    penalty_weights: Any = None
    penalize_self: bool = True
    relative: bool = False
    rates: bool = False
    missing: str = "error"
    ebic_gamma: float = 0.5
    tol: float = 1e-6
    max_iter: int = 10_000
    n_jobs: int | None = None
    random_state: RandomState = 0

    def fit(
        self, X: TableLike, y: object = None, *, time: Any = None, replicate: Any = None
    ) -> Self:
        """Fit the network.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        time, replicate : arrays of shape (n_samples,), or names of columns, optional
            Rows may come in any order, and replicates may differ in length. Without `time`, each
            replicate's rows are taken in order.
        """
        return self._fit(self._transitions(X, time, replicate))

    def path(
        self,
        X: TableLike,
        alphas: ArrayLike | None = None,
        *,
        time: Any = None,
        replicate: Any = None,
    ) -> list[Self]:
        """Fit several penalties, each starting from the solution of the next larger one.

        Returns a fitted copy of this estimator for each, in the order given. By default there are
        20, from 1 down to the level of chance correlation.
        """
        return self._path(self._transitions(X, time, replicate), alphas)

    def predict(self, X: TableLike, step: float = 1.0) -> Floats:
        """Each row's values at the next time point, in the units of the data.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        step : float
            With ``rates=True``, the time until then.
        """
        from sklearn.utils.validation import check_is_fitted

        check_is_fitted(self)
        genes = self.network_.genes
        if hasattr(self, "feature_names_in_") and hasattr(X, "rename"):
            X = X.rename(columns=str)
            X = X[genes] if set(genes) <= set(X.columns) else X
        table = Layout.of(checked_table(X, fewest_samples=1, fewest_genes=1))
        (values,) = table.parts
        by_name = table.named and hasattr(self, "feature_names_in_")
        if table.n_genes != len(genes) or (by_name and table.genes != genes):
            raise InputError(
                f"X has {table.n_genes} features, but TimeCourseLasso is expecting {len(genes)} "
                f"features as input: {listing(genes, 3)}."
            )
        (mean, spread), (next_mean, next_spread) = self._scales_
        standardized = (values - mean) / np.where(spread > 0, spread, 1)
        response: Floats = next_mean + (standardized @ self.coef_) * next_spread
        return values + check_number("step", step) * response if self.rates else response

    def _transitions(self, X: TableLike, time: Any, replicate: Any) -> Transitions:
        return as_transitions(X, time, replicate, missing=self.missing, rates=self.rates)

    def _weighting(self) -> str:
        if self.weighting is None:
            return "plain" if self.hubs is None else "hubs"
        weighting = check_choice("weighting", self.weighting, ("plain", "adaptive", "hubs"))
        if weighting != "hubs" and self.hubs is not None:
            raise InputError(
                f"hubs were given, but weighting={weighting!r} ignores them. Use 'hubs'."
            )
        return weighting

    def _first_estimate(self, data: Transitions) -> sparse.csc_array:
        plain = self._unfitted(weighting="plain", alpha=self.first_alpha)
        if plain._fit(data).network_.n_edges == 0 and isinstance(self.first_alpha, str):
            plain = plain._unfitted(alpha="aic")._fit(data)
        if plain.network_.n_edges == 0:
            warn("The first estimate has no edges, so it gives no weights. Try a low first_alpha.")
        return plain.coef_

    def _problem(self, data: Transitions) -> Problem:
        weighting, weights, first = self._weighting(), np.ones(data.n_genes), None
        is_hub = np.zeros(data.n_genes, dtype=bool)
        if weighting == "adaptive":
            first = self._first_estimate(data)
        elif weighting == "hubs":
            leaf_penalty = check_number("leaf_penalty", self.leaf_penalty, above=0)
            if self.hubs is None:
                is_hub = infer_hubs(self._first_estimate(data))
            else:
                is_hub = gene_flags("hubs", self.hubs, data.genes)
            weights[~is_hub] = leaf_penalty
        if self.regulators is not None:
            weights[~gene_flags("regulators", self.regulators, data.genes)] = np.inf
        # Adaptive weights are large, so the penalties worth trying reach further down.
        reach = float(np.median(np.abs(first.data))) if first is not None and first.nnz else 1.0
        build = partial(
            _core.TimeCourseModel,
            weights.tolist(),
            first,
            check_flag("penalize_self", self.penalize_self),
            check_flag("relative", self.relative),
            solver_options(self.tol, self.max_iter),
        )
        return _TimeCourseProblem(
            data.parts, data.paired, build, self._weights(data), min(1.0, reach), 1.0, is_hub=is_hub
        )

    def _weights(self, data: Any) -> Floats | None:
        return check_edge_weights(self.penalty_weights, data, symmetric=False)

    def _set_solution(
        self, result: _core.Coefficients, data: Transitions, problem: Problem
    ) -> None:
        self.coef_ = coefficient_matrix(result, data.n_genes)
        self.residual_variance_ = result.residual_variances
        self._scales_ = data.scales
        assert isinstance(problem, _TimeCourseProblem)
        self.hubs_ = [data.genes[i] for i in np.flatnonzero(problem.is_hub)]
        self.network_ = self._network(
            data,
            matrix_edges(self.coef_, directed=True),
            directed=True,
            nodes={"self_effect": self.coef_.diagonal()},
        )

    def _networks(self) -> list[Network]:
        return [self.network_]

    def _criterion_terms(self, data: Transitions) -> tuple[float, float, float]:
        return nodewise_criterion_terms(self.residual_variance_, self.coef_.nnz, data.after)

    def _score(self, data: Transitions, criterion: str) -> float:
        if criterion == "ebic":
            return super()._score(data, criterion)
        price = np.log(data.n_samples) if criterion == "bic" else 2
        return float(data.n_samples * self.residual_variance_.sum() + price * self.coef_.nnz)

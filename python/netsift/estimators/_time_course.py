"""The weighted lasso for time courses."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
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
from netsift._utils.sklearn import clone
from netsift._utils.typing import Flags, Floats, RandomState, TableLike
from netsift.engine._capabilities import Capabilities
from netsift.engine._problem import Problem, solver_options
from netsift.estimators._base import PenalizedEstimator, nodewise_criterion_terms
from netsift.estimators._hubs import infer_hubs
from netsift.estimators._neighborhood import coefficient_matrix
from netsift.estimators._weights import check_edge_weights
from netsift.results._network import Network
from netsift.tables._gene_lists import gene_flags
from netsift.tables._table import as_table
from netsift.tables._transitions import Transitions, as_transitions

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass(frozen=True, kw_only=True)
class _TimeCourseProblem(Problem):
    is_hub: Flags


class TimeCourseLasso(PenalizedEstimator):
    """Who regulates whom, from one time point to the next (Charbonnier, Chiquet, Ambroise 2010).

    The earlier and the later rows of all steps are standardised apart. With ``S`` the correlations
    within the earlier and ``V`` those between the two, for each target ``j``::

        minimise  1/2 b'Sb - b'V[:, j] + alpha sum_i W[i, j] |b_i|

    Parameters
    ----------
    alpha : float or {"bic", "aic", "ebic", "stars"}
        The penalty (the paper's rho), or the criterion that chooses it. "bic" and "aic" are the
        paper's, which take the noise variance to be 1 and often choose the empty model. "ebic" uses
        each target's own variance.
    weighting : {"plain", "adaptive", "hubs"}, optional
        "adaptive" has ``W = max(1, 1 / |A|)`` for a first, plain estimate ``A``. "hubs" penalises
        the edges that leave other genes more than those that leave hubs. By default it is "hubs" if
        `hubs` are given, and "plain" otherwise.
    hubs : list of genes, optional
        By default, "hubs" infers them by a Gaussian mixture on the row norms of the first estimate.
    leaf_penalty : float
        ``W`` for genes that are not hubs.
    first_alpha : float or str
        For the first estimate. If a criterion leaves it empty, "aic" is tried too.
    regulators : list of genes, optional
        Only these may act on other genes.
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        A factor on ``W``, indexed ``[source, target]``: 0 frees an edge, ``inf`` forbids it.
    penalize_self : bool
        Whether a gene's effect on itself is penalised.
    relative : bool
        Scale each target's penalty by ``sqrt(1 - V[j, j]^2)``, the spread that its own past leaves.
    rates : bool
        Regress the change per unit of time rather than the next value, for uneven steps.
    missing : {"error", "interpolate"}
        "interpolate" fills gaps from the neighbouring time points of the same replicate.
    ebic_gamma, tol, max_iter, n_jobs, random_state
        As for `NeighborhoodSelection`.

    Attributes
    ----------
    coef_ : sparse array of shape (n_genes, n_genes)
        ``coef_[i, j]`` is the effect of standardised gene i now on gene j next.
    network_ : Network
        Directed. Self-effects are the column ``self_effect`` of its ``nodes``.
    hubs_ : list of str
        Empty unless the weighting is "hubs".
    residual_variance_ : array of shape (n_genes,)
    alpha_, criterion_path_, kkt_residual_, n_iter_, converged_

    Examples
    --------
    >>> made = netsift.simulate_timecourse(10, n_times=100)
    >>> fit = netsift.TimeCourseLasso(0.3).fit(made.data, time=made.metadata["time"])
    >>> fit.network_.directed
    True
    """

    _CRITERIA = TIMECOURSE_CRITERIA
    _capabilities = Capabilities("transitions", runs_in_core=True)

    def __init__(
        self,
        alpha: float | str = "bic",
        weighting: str | None = None,
        hubs: Iterable[Any] | None = None,
        *,
        leaf_penalty: float = 2.0,
        first_alpha: float | str = "bic",
        regulators: Iterable[Any] | None = None,
        penalty_weights: Any = None,
        penalize_self: bool = True,
        relative: bool = False,
        rates: bool = False,
        missing: str = "error",
        ebic_gamma: float = 0.5,
        tol: float = 1e-6,
        max_iter: int = 10_000,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.alpha = alpha
        self.weighting = weighting
        self.hubs = hubs
        self.leaf_penalty = leaf_penalty
        self.first_alpha = first_alpha
        self.regulators = regulators
        self.penalty_weights = penalty_weights
        self.penalize_self = penalize_self
        self.relative = relative
        self.rates = rates
        self.missing = missing
        self.ebic_gamma = ebic_gamma
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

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
        table = as_table(X, fewest_samples=1, fewest_genes=1, note_constant=False)
        by_name = table.named and hasattr(self, "feature_names_in_")
        if table.n_genes != len(genes) or (by_name and table.genes != genes):
            raise InputError(
                f"X has {table.n_genes} features, but TimeCourseLasso is expecting {len(genes)} "
                f"features as input: {listing(genes, 3)}."
            )
        (mean, spread), (next_mean, next_spread) = self._scales_
        standardized = (table.values - mean) / np.where(spread > 0, spread, 1)
        response: Floats = next_mean + (standardized @ self.coef_) * next_spread
        return table.values + check_number("step", step) * response if self.rates else response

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
        plain = clone(self).set_params(weighting="plain", alpha=self.first_alpha)
        if plain.fit(data).network_.n_edges == 0 and isinstance(self.first_alpha, str):
            plain.set_params(alpha="aic").fit(data)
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
        self._scales_ = [data.before.mean_and_spread, data.after.mean_and_spread]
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

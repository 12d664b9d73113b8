"""Neighbourhood selection."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.checks import check_member
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.estimators._base import PenalizedNetwork, nodewise_criterion_terms
from netsift.tables._table import Table


class NeighborhoodSelection(PenalizedNetwork):
    """A lasso regression of each gene on all the others (Meinshausen and Buehlmann 2006).

    With ``S`` the correlation matrix and ``W`` the penalty weights, for each target ``j``::

        minimise  1/2 b'Sb - b'S[:, j] + alpha sum_i W[i, j] |b_i|,   b_j = 0

    Parameters
    ----------
    alpha : float or {"ebic", "bic", "stars"}
        The penalty, on the scale of a correlation, or the criterion that chooses it.
    rule : {"or", "and"}
        Whether an edge needs one of its two regressions to select it, or both.
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        Symmetric. 0 leaves an edge unpenalised and ``inf`` forbids it.
    ebic_gamma : float
        The weight of the extended BIC's extra term.
    tol : float
        Bound on the KKT residual.
    max_iter : int
        Limit on the active-set moves for one gene.
    n_jobs : int, optional
        Threads; by default every core that the process may use.
    random_state : int, RandomState or None
        Used by ``alpha="stars"`` alone.

    Attributes
    ----------
    coef_ : sparse array of shape (n_genes, n_genes)
        ``coef_[i, j]`` is the coefficient of standardised gene i in the regression of gene j.
    network_ : Network
        An edge's weight is the mean of its two coefficients.
    residual_variance_ : array of shape (n_genes,)
    alpha_ : float
    criterion_path_ : DataFrame
        Where a criterion chose the penalty: its value at each penalty tried.
    kkt_residual_, n_iter_, converged_
        Of the worst regression.

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> fit = netsift.NeighborhoodSelection(0.25).fit(made.data)
    >>> netsift.score_network(fit.network_, made.truth).precision > 0.8
    True
    """

    def __init__(
        self,
        alpha: float | str = "ebic",
        rule: str = "or",
        *,
        penalty_weights: Any = None,
        ebic_gamma: float = 0.5,
        tol: float = 1e-6,
        max_iter: int = 10_000,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.alpha = alpha
        self.rule = rule
        self.penalty_weights = penalty_weights
        self.ebic_gamma = ebic_gamma
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _problem(self, data: Table) -> Problem:
        build = partial(
            _core.NeighborhoodModel, edge_rule(self.rule), solver_options(self.tol, self.max_iter)
        )
        return self._pose(data, build)

    def _set_solution(self, result: _core.Coefficients, data: Table, problem: Problem) -> None:
        self.coef_ = coefficient_matrix(result, data.n_genes)
        self.residual_variance_ = result.residual_variances
        self.network_ = self._network(data, result.edges(edge_rule(self.rule)))

    def _criterion_terms(self, data: Table) -> tuple[float, float, float]:
        return nodewise_criterion_terms(self.residual_variance_, self.coef_.nnz, data)


def edge_rule(rule: object) -> _core.EdgeRule:
    return check_member("rule", rule, _core.EdgeRule)


def coefficient_matrix(result: _core.Coefficients, n_genes: int) -> sparse.csc_array:
    starts = result.starts
    if starts[-1] < 2**31:  # otherwise SciPy widens the row numbers too
        starts = starts.astype(np.int32)
    return sparse.csc_array((result.values, result.variables, starts), shape=(n_genes, n_genes))

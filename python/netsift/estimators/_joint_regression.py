"""Neighbourhood selection in several conditions: the intertwined, group and cooperative lasso."""

from functools import partial
from typing import Any

import numpy as np

from netsift import _core
from netsift._utils.checks import check_choice, check_number
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.estimators._base import nodewise_criterion_terms
from netsift.estimators._joint import JointNetworks
from netsift.estimators._neighborhood import coefficient_matrix, edge_rule
from netsift.tables._conditions import Conditions


class JointRegression(JointNetworks):
    """A model whose result is one set of regressions for each condition."""

    rule: str

    def _convergence(self, result: list[_core.Coefficients]) -> _core.Convergence:
        return max((part.convergence for part in result), key=lambda each: each.kkt_residual)

    def _set_solution(
        self, result: list[_core.Coefficients], data: Conditions, problem: Problem
    ) -> None:
        parts, rule = result[: len(data.labels)], edge_rule(self.rule)
        self.coefs_ = data.by_label(coefficient_matrix(part, data.n_genes) for part in parts)
        self.networks_ = data.by_label(self._network(data, part.edges(rule)) for part in parts)

    def _criterion_terms(self, data: Conditions) -> tuple[float, float, float]:
        terms = []
        for table, coef in zip(data.tables, self.coefs_.values(), strict=True):
            Z = table.standardized()
            variances = ((Z - Z @ coef) ** 2).sum(axis=0)
            terms.append(nodewise_criterion_terms(variances, coef.nnz, table))
        deviance, n_parameters, _ = np.sum(terms, axis=0)
        return deviance, n_parameters, terms[0][2]


class JointNeighborhoodSelection(JointRegression):
    """Regressions that borrow strength across conditions (Chiquet, Grandvalet and Ambroise 2011).

    With ``S_c`` the correlation matrix of condition c, for each target ``j``::

        minimise  sum_c (1/2 b_c'S_c b_c - b_c'S_c[:, j]) + alpha sum_i W[i, j] P(b_1i, ..., b_ki)

    Parameters
    ----------
    alpha : float or {"ebic", "bic", "stars"}
    penalty : {"cooperative", "group", "intertwined"}
        For "group", ``P`` is the Euclidean norm, and all conditions get the same edges. For
        "cooperative" it is the norm of the positive entries plus that of the negative ones, so that
        only edges of the same sign support each other. For "intertwined" it is the l1 norm, and
        each ``S_c`` is first mixed with the average of all, weighted by their samples.
    own_share : float
        For "intertwined": the share of ``S_c`` in that mixture.
    rule : {"or", "and"}
        Whether an edge needs one of its two regressions to select it, or both.
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        ``W``, symmetric. 0 leaves an edge unpenalised and ``inf`` forbids it.
    ebic_gamma, tol, max_iter, n_jobs, random_state
        As for `NeighborhoodSelection`.

    Attributes
    ----------
    coefs_ : dict of sparse arrays of shape (n_genes, n_genes), by condition
        Entry ``[i, j]`` is the coefficient of gene i in the regression of gene j.
    networks_ : dict of Network
    conditions_ : list
    alpha_, criterion_path_, kkt_residual_, n_iter_, converged_

    Examples
    --------
    >>> made = netsift.simulate_conditions(20, (100, 100))
    >>> y = made.metadata["condition"]
    >>> fit = netsift.JointNeighborhoodSelection(0.4, "group").fit(made.data, y)
    >>> len({network.n_edges for network in fit.networks_.values()})
    1
    """

    def __init__(
        self,
        alpha: float | str = "ebic",
        penalty: str = "cooperative",
        *,
        own_share: float = 0.5,
        rule: str = "or",
        penalty_weights: Any = None,
        ebic_gamma: float = 0.5,
        tol: float = 1e-6,
        max_iter: int = 100_000,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.alpha = alpha
        self.penalty = penalty
        self.own_share = own_share
        self.rule = rule
        self.penalty_weights = penalty_weights
        self.ebic_gamma = ebic_gamma
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _problem(self, data: Conditions) -> Problem:
        penalty = check_choice("penalty", self.penalty, ("cooperative", "group", "intertwined"))
        own_share = check_number("own_share", self.own_share, at_least=0, at_most=1)
        common = edge_rule(self.rule), solver_options(self.tol, self.max_iter)
        if penalty == "intertwined":
            return self._pose(data, partial(_core.IntertwinedModel, own_share, *common))
        build = partial(_core.GroupModel, _core.Coupling.__members__[penalty], *common)
        return self._pose(data, build, float(np.sqrt(len(data.labels))))

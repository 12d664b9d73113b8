"""Neighbourhood selection in several conditions: the intertwined, group and cooperative lasso."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from netsift import _core
from netsift._utils.checks import check_choice, check_number
from netsift._utils.columns import standardized
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.models._base import nodewise_criterion_terms
from netsift.models._joint import JointNetworks
from netsift.models._neighborhood import coefficient_matrix, edge_rule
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
        for part, coef in zip(data.parts, self.coefs_.values(), strict=True):
            Z = standardized(part)
            variances = ((Z - Z @ coef) ** 2).sum(axis=0)
            terms.append(nodewise_criterion_terms(variances, coef.nnz, part))
        deviance, n_parameters, _ = np.sum(terms, axis=0)
        return deviance, n_parameters, terms[0][2]


@dataclass(eq=False, repr=False)
class JointNeighborhoodSelection(JointRegression):
    """Joint neighbourhood selection. `netsift.JointNeighborhoodSelection` documents it."""

    alpha: float | str = "ebic"
    penalty: str = "cooperative"
    _: KW_ONLY
    own_share: float = 0.5
    rule: str = "or"
    penalty_weights: Any = None
    ebic_gamma: float = 0.5
    tol: float = 1e-6
    max_iter: int = 100_000
    n_jobs: int | None = None
    random_state: RandomState = 0

    def _problem(self, data: Conditions) -> Problem:
        penalty = check_choice("penalty", self.penalty, ("cooperative", "group", "intertwined"))
        own_share = check_number("own_share", self.own_share, at_least=0, at_most=1)
        common = edge_rule(self.rule), solver_options(self.tol, self.max_iter)
        if penalty == "intertwined":
            return self._pose(data, partial(_core.IntertwinedModel, own_share, *common))
        build = partial(_core.GroupModel, _core.Coupling.__members__[penalty], *common)
        return self._pose(data, build, float(np.sqrt(len(data.labels))))

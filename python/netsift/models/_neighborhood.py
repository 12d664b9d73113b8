"""Neighbourhood selection."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.checks import check_member
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.models._base import PenalizedNetwork, nodewise_criterion_terms
from netsift.tables._layout import Layout


@dataclass(eq=False, repr=False)
class NeighborhoodSelection(PenalizedNetwork):
    """Neighbourhood selection. `netsift.NeighborhoodSelection` documents it."""

    alpha: float | str = "ebic"
    rule: str = "or"
    _: KW_ONLY
    penalty_weights: Any = None
    ebic_gamma: float = 0.5
    tol: float = 1e-6
    max_iter: int = 10_000
    n_jobs: int | None = None
    random_state: RandomState = 0

    def _problem(self, data: Layout) -> Problem:
        build = partial(
            _core.NeighborhoodModel, edge_rule(self.rule), solver_options(self.tol, self.max_iter)
        )
        return self._pose(data, build)

    def _set_solution(self, result: _core.Coefficients, data: Layout, problem: Problem) -> None:
        self.coef_ = coefficient_matrix(result, data.n_genes)
        self.residual_variance_ = result.residual_variances
        self.network_ = self._network(data, result.edges(edge_rule(self.rule)))

    def _criterion_terms(self, data: Layout) -> tuple[float, float, float]:
        return nodewise_criterion_terms(self.residual_variance_, self.coef_.nnz, data.parts[0])


def edge_rule(rule: object) -> _core.EdgeRule:
    return check_member("rule", rule, _core.EdgeRule)


def coefficient_matrix(result: _core.Coefficients, n_genes: int) -> sparse.csc_array:
    starts = result.starts
    if starts[-1] < 2**31:  # otherwise SciPy widens the row numbers too
        starts = starts.astype(np.int32)
    return sparse.csc_array((result.values, result.variables, starts), shape=(n_genes, n_genes))

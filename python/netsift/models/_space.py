"""SPACE: sparse partial correlation estimation."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from netsift import _core
from netsift._utils.checks import check_count, check_member
from netsift._utils.edges import edge_matrix
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.models._base import PenalizedNetwork, nodewise_criterion_terms
from netsift.tables._layout import Layout


@dataclass(eq=False, repr=False)
class Space(PenalizedNetwork):
    """SPACE. `netsift.Space` documents it."""

    alpha: float | str = "ebic"
    _: KW_ONLY
    weighting: str = "uniform"
    n_passes: int = 2
    penalty_weights: Any = None
    ebic_gamma: float = 0.5
    tol: float = 1e-6
    max_iter: int = 10_000
    n_jobs: int | None = None
    random_state: RandomState = 0

    def _problem(self, data: Layout) -> Problem:
        build = partial(
            _core.SpaceModel,
            check_member("weighting", self.weighting, _core.NodeWeighting),
            check_count("n_passes", self.n_passes),
            solver_options(self.tol, self.max_iter),
        )
        return self._pose(data, build, penalty_scale=2.0)

    def _set_solution(self, result: _core.SpaceFit, data: Layout, problem: Problem) -> None:
        edges = result.edges
        self.partial_correlation_ = edge_matrix(edges, data.n_genes)
        self.sigma_ = result.sigma
        self.node_weights_ = result.node_weights
        self.residual_variance_ = result.residual_variances
        self.network_ = self._network(data, edges)

    def _criterion_terms(self, data: Layout) -> tuple[float, float, float]:
        # An edge stands in two regressions, so it counts twice in the fit and in the price.
        return nodewise_criterion_terms(
            self.residual_variance_, 2 * self.network_.n_edges, data.parts[0]
        )

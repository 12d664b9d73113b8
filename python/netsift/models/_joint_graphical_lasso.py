"""The joint graphical lasso."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from netsift import _core
from netsift._utils.checks import check_choice, check_flag, check_number
from netsift._utils.errors import InputError
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.models._graphical_lasso import precision_matrix, precision_solver
from netsift.models._joint import JointNetworks, per_condition
from netsift.models._weights import check_edge_weights
from netsift.tables._conditions import Conditions


@dataclass(eq=False, repr=False)
class JointGraphicalLasso(JointNetworks):
    """The joint graphical lasso. `netsift.JointGraphicalLasso` documents it."""

    alpha: float | str = "ebic"
    fusion: float = 0.05
    penalty: str = "fused"
    solver: str = "auto"
    _: KW_ONLY
    fusion_weights: Any = None
    fuse_diagonal: bool = True
    condition_weights: Any = "equal"
    penalty_weights: Any = None
    ebic_gamma: float = 0.5
    tol: float = 1e-6
    max_iter: int = 5000
    n_jobs: int | None = None
    random_state: RandomState = 0

    def _condition_weights(self, data: Conditions) -> list[float]:
        by_size = data.sizes / data.sizes.mean()
        return per_condition("condition_weights", self.condition_weights, data, by_size)

    def _problem(self, data: Conditions) -> Problem:
        penalty = check_choice("penalty", self.penalty, ("fused", "group"))
        weights = check_edge_weights(self.fusion_weights, data, "fusion_weights")
        if weights is not None and np.isinf(weights).any():
            raise InputError("fusion_weights must be finite. A large weight fuses an edge exactly.")
        build = partial(
            _core.PrecisionModel,
            precision_solver(self.solver),
            solver_options(self.tol, self.max_iter),
            coupling=_core.Coupling.__members__[penalty],
            fusion=check_number("fusion", self.fusion, at_least=0),
            fusion_weights=weights,
            condition_weights=self._condition_weights(data),
            couple_diagonal=check_flag("fuse_diagonal", self.fuse_diagonal) and penalty == "fused",
        )
        return self._pose(data, build, max(self._condition_weights(data)))

    def _set_solution(self, result: _core.PrecisionFit, data: Conditions, problem: Problem) -> None:
        parts = result.conditions
        self.precisions_ = data.by_label(map(precision_matrix, parts))
        self.losses_ = data.by_label(part.loss for part in parts)
        self.networks_ = data.by_label(self._network(data, p.edges) for p in parts)

    def _criterion_terms(self, data: Conditions) -> tuple[float, float, float]:
        entries = [matrix.tocoo() for matrix in self.precisions_.values()]
        stacked = np.hstack([np.array([e.row, e.col, e.data])[:, e.row < e.col] for e in entries])
        deviance = float(data.sizes @ list(self.losses_.values()))
        return deviance, np.unique(stacked, axis=1).shape[1], 2 * np.log(data.n_genes)

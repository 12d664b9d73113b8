"""The joint graphical lasso."""

from functools import partial
from typing import Any

import numpy as np

from netsift import _core
from netsift._utils.checks import check_choice, check_flag, check_number
from netsift._utils.errors import InputError
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.estimators._graphical_lasso import precision_matrix, precision_solver
from netsift.estimators._joint import JointNetworks, per_condition
from netsift.estimators._weights import check_edge_weights
from netsift.tables._conditions import Conditions


class JointGraphicalLasso(JointNetworks):
    """Similar sparse precision matrices for several conditions (Danaher, Wang and Witten 2014).

    With ``S_c`` the correlation matrix of condition c, over positive definite ``K_c``::

        minimise  sum_c w_c (tr(S_c K_c) - log det K_c) + alpha sum_c sum_(i != j) |K_c[i, j]| + P

        fused:  P = fusion sum_(c < d) sum_(i, j) W[i, j] |K_c[i, j] - K_d[i, j]|
        group:  P = fusion sum_(i != j) W[i, j] sqrt(sum_c K_c[i, j]^2)

    Parameters
    ----------
    alpha : float or {"ebic", "bic", "stars"}
        The sparsity penalty (the paper's lambda_1), or the criterion that chooses it.
    fusion : float
        The similarity penalty (lambda_2).
    penalty : {"fused", "group"}
        "fused" makes values equal; "group" only makes the conditions share their edges.
    solver : {"auto", "coordinate", "admm"}
        "auto" is block coordinate descent, which hands over to ADMM on a dense solution.
    fusion_weights : array or DataFrame of shape (n_genes, n_genes), optional
        ``W``: symmetric and finite.
    fuse_diagonal : bool
        Whether the fused penalty covers ``i = j``, as in R's JGL. GGLasso leaves it out.
    condition_weights : {"equal", "size"} or dict by condition
        ``w``. "size" is a condition's samples over the mean of all conditions.
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        A symmetric factor on ``alpha``. 0 leaves an edge unpenalised and ``inf`` forces it to zero.
    ebic_gamma : float
        The weight of the extended BIC's extra term. Equal entries count as one parameter.
    tol : float
        Bound on the KKT residual.
    max_iter : int
        Limit on the sweeps over the genes, or the steps of ADMM.
    n_jobs : int, optional
        Threads; by default every core that the process may use.
    random_state : int, RandomState or None
        Used by ``alpha="stars"`` alone.

    Attributes
    ----------
    precisions_ : dict of sparse arrays of shape (n_genes, n_genes), by condition
        Exactly symmetric, and positive definite even if the solver stopped short.
    networks_ : dict of Network
        An edge's weight is its partial correlation.
    losses_ : dict of float
        ``tr(S_c K_c) - log det K_c``.
    conditions_ : list
    alpha_ : float
    criterion_path_ : DataFrame
        Where a criterion chose the penalty: its value at each penalty tried.
    kkt_residual_, n_iter_, converged_
        Of the worst block.

    Examples
    --------
    >>> made = netsift.simulate_conditions(20, (100, 100))
    >>> y = made.metadata["condition"]
    >>> fit = netsift.JointGraphicalLasso(0.2, fusion=0.1).fit(made.data, y)
    >>> list(fit.precisions_)
    ['c1', 'c2']
    """

    def __init__(
        self,
        alpha: float | str = "ebic",
        fusion: float = 0.05,
        penalty: str = "fused",
        solver: str = "auto",
        *,
        fusion_weights: Any = None,
        fuse_diagonal: bool = True,
        condition_weights: Any = "equal",
        penalty_weights: Any = None,
        ebic_gamma: float = 0.5,
        tol: float = 1e-6,
        max_iter: int = 5000,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.alpha = alpha
        self.fusion = fusion
        self.penalty = penalty
        self.solver = solver
        self.fusion_weights = fusion_weights
        self.fuse_diagonal = fuse_diagonal
        self.condition_weights = condition_weights
        self.penalty_weights = penalty_weights
        self.ebic_gamma = ebic_gamma
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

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

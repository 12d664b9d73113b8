"""SPACE: sparse partial correlation estimation."""

from functools import partial
from typing import Any

from netsift import _core
from netsift._utils.checks import check_count, check_member
from netsift._utils.edges import edge_matrix
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.estimators._base import PenalizedNetwork, nodewise_criterion_terms
from netsift.tables._table import Table


class Space(PenalizedNetwork):
    """All genes' regressions fitted jointly, with one partial correlation per pair (Peng 2009).

    With ``z_i`` the centred genes scaled to unit length, one pass solves::

        minimise  1/2 sum_i w_i |z_i - sum_j rho_ij sqrt(sigma_j / sigma_i) z_j|^2
                  + alpha sum_(i < j) W[i, j] |rho_ij|

    The first pass has ``sigma = w = 1``. Each later pass sets ``sigma`` to the inverse residual
    variances of the one before.

    Parameters
    ----------
    alpha : float or {"ebic", "bic", "stars"}
        The penalty, or the criterion that chooses it. The paper's lambda is ``alpha (n - 1)``. An
        edge enters the empty network once ``alpha`` is below twice its correlation.
    weighting : {"uniform", "variance", "degree"}
        The gene weights ``w`` after the first pass: 1, ``sigma``, or rising with a gene's degree,
        which favours hubs.
    n_passes : int
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        ``W``, symmetric. 0 leaves an edge unpenalised and ``inf`` forbids it.
    ebic_gamma : float
        The weight of the extended BIC's extra term.
    tol : float
        Bound on the KKT residual of each pass.
    max_iter : int
        Limit on the coordinate descent sweeps of one pass.
    n_jobs : int, optional
        Threads; by default every core that the process may use.
    random_state : int, RandomState or None
        Used by ``alpha="stars"`` alone.

    Attributes
    ----------
    partial_correlation_ : sparse array of shape (n_genes, n_genes)
        ``rho``: symmetric, with an empty diagonal.
    network_ : Network
        An edge's weight is its partial correlation.
    sigma_, node_weights_ : arrays of shape (n_genes,)
        ``sigma`` and ``w`` as the last pass used them.
    residual_variance_ : array of shape (n_genes,)
    alpha_ : float
    criterion_path_ : DataFrame
        Where a criterion chose the penalty: its value at each penalty tried.
    kkt_residual_, n_iter_, converged_
        Of the worst pass.

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> fit = netsift.Space(0.5).fit(made.data)
    >>> netsift.score_network(fit.network_, made.truth).precision > 0.8
    True
    """

    def __init__(
        self,
        alpha: float | str = "ebic",
        *,
        weighting: str = "uniform",
        n_passes: int = 2,
        penalty_weights: Any = None,
        ebic_gamma: float = 0.5,
        tol: float = 1e-6,
        max_iter: int = 10_000,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.alpha = alpha
        self.weighting = weighting
        self.n_passes = n_passes
        self.penalty_weights = penalty_weights
        self.ebic_gamma = ebic_gamma
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _problem(self, data: Table) -> Problem:
        build = partial(
            _core.SpaceModel,
            check_member("weighting", self.weighting, _core.NodeWeighting),
            check_count("n_passes", self.n_passes),
            solver_options(self.tol, self.max_iter),
        )
        return self._pose(data, build, penalty_scale=2.0)

    def _set_solution(self, result: _core.SpaceFit, data: Table, problem: Problem) -> None:
        edges = result.edges
        self.partial_correlation_ = edge_matrix(edges, data.n_genes)
        self.sigma_ = result.sigma
        self.node_weights_ = result.node_weights
        self.residual_variance_ = result.residual_variances
        self.network_ = self._network(data, edges)

    def _criterion_terms(self, data: Table) -> tuple[float, float, float]:
        # An edge stands in two regressions, so it counts twice in the fit and in the price.
        return nodewise_criterion_terms(self.residual_variance_, 2 * self.network_.n_edges, data)

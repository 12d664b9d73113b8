"""The graphical lasso."""

from functools import partial
from typing import Any

import numpy as np
from scipy import linalg, sparse

from netsift import _core
from netsift._utils.checks import check_choice, check_flag, check_member
from netsift._utils.edges import edge_matrix
from netsift._utils.errors import InputError, listing
from netsift._utils.typing import RandomState, TableLike
from netsift.engine._problem import Problem, solver_options
from netsift.estimators._base import PenalizedNetwork
from netsift.tables._table import CorrelationTable, Table, as_table


class GraphicalLasso(PenalizedNetwork):
    """A sparse inverse correlation matrix (Friedman, Hastie and Tibshirani 2008).

    With ``S`` the correlation matrix and ``W`` the penalty weights, over positive definite ``K``::

        minimise  tr(S K) - log det K + alpha sum_(i != j) W[i, j] |K[i, j]|

    The genes are first split into blocks that the solution provably does not connect.

    Parameters
    ----------
    alpha : float or {"ebic", "bic", "stars"}
        The penalty, on the scale of a correlation, or the criterion that chooses it.
    penalize_diagonal : bool
        Extend the sum to ``i = j``, as R's glasso and huge do.
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        Symmetric. 0 leaves an edge unpenalised and ``inf`` forces it to zero. With ``alpha=1`` this
        is the penalty matrix itself.
    covariance : {None, "precomputed"}
        With "precomputed", `fit` takes a correlation matrix, or a covariance matrix that it scales
        to one. ``alpha`` must then be a number.
    solver : {"auto", "coordinate", "admm"}
        "auto" is block coordinate descent, which hands over to ADMM on a dense solution.
    ebic_gamma : float
        The weight of the extended BIC's extra term.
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
    precision_ : sparse array of shape (n_genes, n_genes)
        ``K``: exactly symmetric, and positive definite even if the solver stopped short.
    network_ : Network
        An edge's weight is its partial correlation.
    loss_ : float
        ``tr(S K) - log det K``.
    alpha_ : float
    criterion_path_ : DataFrame
        Where a criterion chose the penalty: its value at each penalty tried.
    kkt_residual_, n_iter_, converged_
        Of the worst block.

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> netsift.GraphicalLasso(0.3).fit(made.data).precision_.shape
    (30, 30)
    """

    def __init__(
        self,
        alpha: float | str = "ebic",
        penalize_diagonal: bool = False,
        *,
        penalty_weights: Any = None,
        covariance: str | None = None,
        solver: str = "auto",
        ebic_gamma: float = 0.5,
        tol: float = 1e-6,
        max_iter: int = 5000,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.alpha = alpha
        self.penalize_diagonal = penalize_diagonal
        self.penalty_weights = penalty_weights
        self.covariance = covariance
        self.solver = solver
        self.ebic_gamma = ebic_gamma
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _table(self, X: TableLike) -> Table:
        if self.covariance is None:
            return as_table(X)
        check_choice("covariance, unless it is None,", self.covariance, ["precomputed"])
        return _as_correlation(X)

    def _problem(self, data: Table) -> Problem:
        if self.covariance is not None and not isinstance(data, CorrelationTable):
            raise InputError("Resampling needs the samples themselves. Leave covariance at None.")
        penalize_diagonal = check_flag("penalize_diagonal", self.penalize_diagonal)
        weights = self._weights(data)
        if penalize_diagonal and weights is not None and np.isinf(weights.diagonal()).any():
            raise InputError(
                "penalty_weights is inf on the diagonal, which cannot be zero. Make it finite, or "
                "leave penalize_diagonal off."
            )
        build = partial(
            _core.PrecisionModel,
            precision_solver(self.solver),
            solver_options(self.tol, self.max_iter),
            penalize_diagonal=penalize_diagonal,
        )
        return Problem(data.parts, data.paired, build, weights)

    def _set_solution(self, result: _core.PrecisionFit, data: Table, problem: Problem) -> None:
        (precision,) = result.conditions
        self.precision_ = precision_matrix(precision)
        self.loss_ = precision.loss
        self.network_ = self._network(data, precision.edges)

    def _criterion_terms(self, data: Table) -> tuple[float, float, float]:
        return data.n_samples * self.loss_, self.network_.n_edges, 2 * np.log(data.n_genes)


def precision_solver(solver: object) -> _core.PrecisionSolver:
    return check_member("solver", solver, _core.PrecisionSolver)


def precision_matrix(precision: _core.Precision) -> sparse.csr_array:
    (source, target, values), diagonal = precision.entries, precision.diagonal
    genes = np.arange(len(diagonal))
    return edge_matrix(
        (np.r_[source, genes], np.r_[target, genes], np.r_[values, diagonal]), len(genes)
    )


def _as_correlation(X: TableLike) -> CorrelationTable:
    table = as_table(X, fewest_samples=0, note_constant=False)
    matrix, genes = table.values, np.array(table.genes)
    if table.n_samples != table.n_genes:
        raise InputError(
            "covariance='precomputed' needs a square genes x genes matrix; got shape "
            f"{matrix.shape}."
        )
    if not (variances := matrix.diagonal()).min() > 0:
        raise InputError(
            "The correlation matrix's diagonal is not positive for "
            f"{listing(genes[variances <= 0])}. Drop those genes."
        )
    matrix = matrix / np.sqrt(variances) / np.sqrt(variances)[:, None]
    if (skew := np.abs(matrix - matrix.T)).max() > 1e-6:
        i, j = np.argwhere(skew > 1e-6)[0]
        raise InputError(
            f"The correlation matrix is not symmetric: for {listing(genes[[i, j]])} it is "
            f"{matrix[i, j]:g} one way and {matrix[j, i]:g} the other."
        )
    matrix = np.asfortranarray((matrix + matrix.T) / 2)
    # Single precision leaves a singular matrix with eigenvalues this far below zero.
    slack = 1e-6 * np.sqrt(len(genes))
    try:
        linalg.cholesky(matrix + slack * np.eye(len(genes)), overwrite_a=True)
    except linalg.LinAlgError as error:
        (lowest,), vector = linalg.eigh(matrix, subset_by_index=(0, 0))
        culprits = genes[np.argsort(-np.abs(vector[:, 0]))[:3]]
        raise InputError(
            f"The correlation matrix is indefinite: it has the eigenvalue {lowest:.3g}, mostly "
            f"from {listing(culprits)}. Compute all entries from the same samples, or shrink the "
            "matrix towards the identity until it is positive semidefinite."
        ) from error
    return CorrelationTable(matrix, table.genes, table.samples, table.named)

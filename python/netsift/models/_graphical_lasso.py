"""The graphical lasso."""

from dataclasses import KW_ONLY, dataclass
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
from netsift.models._base import PenalizedNetwork
from netsift.tables._input import checked_table
from netsift.tables._layout import Correlations, Layout


@dataclass(eq=False, repr=False)
class GraphicalLasso(PenalizedNetwork):
    """The graphical lasso. `netsift.GraphicalLasso` documents it."""

    alpha: float | str = "ebic"
    penalize_diagonal: bool = False
    _: KW_ONLY
    penalty_weights: Any = None
    covariance: str | None = None
    solver: str = "auto"
    ebic_gamma: float = 0.5
    tol: float = 1e-6
    max_iter: int = 5000
    n_jobs: int | None = None
    random_state: RandomState = 0

    def _layout(self, X: TableLike) -> Layout:
        if self.covariance is None:
            return super()._layout(X)
        check_choice("covariance, unless it is None,", self.covariance, ["precomputed"])
        return _as_correlation(X)

    def _problem(self, data: Layout) -> Problem:
        if self.covariance is not None and not isinstance(data, Correlations):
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

    def _set_solution(self, result: _core.PrecisionFit, data: Layout, problem: Problem) -> None:
        (precision,) = result.conditions
        self.precision_ = precision_matrix(precision)
        self.loss_ = precision.loss
        self.network_ = self._network(data, precision.edges)

    def _criterion_terms(self, data: Layout) -> tuple[float, float, float]:
        return data.n_samples * self.loss_, self.network_.n_edges, 2 * np.log(data.n_genes)


def precision_solver(solver: object) -> _core.PrecisionSolver:
    return check_member("solver", solver, _core.PrecisionSolver)


def precision_matrix(precision: _core.Precision) -> sparse.csr_array:
    (source, target, values), diagonal = precision.entries, precision.diagonal
    genes = np.arange(len(diagonal))
    return edge_matrix(
        (np.r_[source, genes], np.r_[target, genes], np.r_[values, diagonal]), len(genes)
    )


def _as_correlation(X: TableLike) -> Correlations:
    table = checked_table(X, fewest_samples=0)
    matrix, genes = table.values.to_numpy(), np.array(table.genes)
    if len(matrix) != len(genes):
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
    return Correlations.of(table, [matrix])

"""The graphical lasso, as a scikit-learn estimator."""

from netsift.estimators._base import NetworkEstimator
from netsift.models import _graphical_lasso


class GraphicalLasso(_graphical_lasso.GraphicalLasso, NetworkEstimator):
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

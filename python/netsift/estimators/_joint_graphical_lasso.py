"""The joint graphical lasso, as a scikit-learn estimator."""

from netsift.estimators._base import JointEstimator
from netsift.models import _joint_graphical_lasso


class JointGraphicalLasso(_joint_graphical_lasso.JointGraphicalLasso, JointEstimator):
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

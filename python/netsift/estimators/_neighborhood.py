"""Neighbourhood selection, as a scikit-learn estimator."""

from netsift.estimators._base import NetworkEstimator
from netsift.models import _neighborhood


class NeighborhoodSelection(_neighborhood.NeighborhoodSelection, NetworkEstimator):
    """A lasso regression of each gene on all the others (Meinshausen and Buehlmann 2006).

    With ``S`` the correlation matrix and ``W`` the penalty weights, for each target ``j``::

        minimise  1/2 b'Sb - b'S[:, j] + alpha sum_i W[i, j] |b_i|,   b_j = 0

    Parameters
    ----------
    alpha : float or {"ebic", "bic", "stars"}
        The penalty, on the scale of a correlation, or the criterion that chooses it.
    rule : {"or", "and"}
        Whether an edge needs one of its two regressions to select it, or both.
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        Symmetric. 0 leaves an edge unpenalised and ``inf`` forbids it.
    ebic_gamma : float
        The weight of the extended BIC's extra term.
    tol : float
        Bound on the KKT residual.
    max_iter : int
        Limit on the active-set moves for one gene.
    n_jobs : int, optional
        Threads; by default every core that the process may use.
    random_state : int, RandomState or None
        Used by ``alpha="stars"`` alone.

    Attributes
    ----------
    coef_ : sparse array of shape (n_genes, n_genes)
        ``coef_[i, j]`` is the coefficient of standardised gene i in the regression of gene j.
    network_ : Network
        An edge's weight is the mean of its two coefficients.
    residual_variance_ : array of shape (n_genes,)
    alpha_ : float
    criterion_path_ : DataFrame
        Where a criterion chose the penalty: its value at each penalty tried.
    kkt_residual_, n_iter_, converged_
        Of the worst regression.

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> fit = netsift.NeighborhoodSelection(0.25).fit(made.data)
    >>> netsift.score_network(fit.network_, made.truth).precision > 0.8
    True
    """

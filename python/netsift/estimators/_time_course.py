"""The lasso for time courses, as a scikit-learn estimator."""

from netsift.estimators._base import NetworkEstimator
from netsift.models import _time_course


class TimeCourseLasso(_time_course.TimeCourseLasso, NetworkEstimator):
    """Who regulates whom, from one time point to the next (Charbonnier, Chiquet, Ambroise 2010).

    The earlier and the later rows of all steps are standardised apart. With ``S`` the correlations
    within the earlier and ``V`` those between the two, for each target ``j``::

        minimise  1/2 b'Sb - b'V[:, j] + alpha sum_i W[i, j] |b_i|

    Parameters
    ----------
    alpha : float or {"bic", "aic", "ebic", "stars"}
        The penalty (the paper's rho), or the criterion that chooses it. "bic" and "aic" are the
        paper's, which take the noise variance to be 1 and often choose the empty model. "ebic" uses
        each target's own variance.
    weighting : {"plain", "adaptive", "hubs"}, optional
        "adaptive" has ``W = max(1, 1 / |A|)`` for a first, plain estimate ``A``. "hubs" penalises
        the edges that leave other genes more than those that leave hubs. By default it is "hubs" if
        `hubs` are given, and "plain" otherwise.
    hubs : list of genes, optional
        By default, "hubs" infers them by a Gaussian mixture on the row norms of the first estimate.
    leaf_penalty : float
        ``W`` for genes that are not hubs.
    first_alpha : float or str
        For the first estimate. If a criterion leaves it empty, "aic" is tried too.
    regulators : list of genes, optional
        Only these may act on other genes.
    penalty_weights : array or DataFrame of shape (n_genes, n_genes), optional
        A factor on ``W``, indexed ``[source, target]``: 0 frees an edge, ``inf`` forbids it.
    penalize_self : bool
        Whether a gene's effect on itself is penalised.
    relative : bool
        Scale each target's penalty by ``sqrt(1 - V[j, j]^2)``, the spread that its own past leaves.
    rates : bool
        Regress the change per unit of time rather than the next value, for uneven steps.
    missing : {"error", "interpolate"}
        "interpolate" fills gaps from the neighbouring time points of the same replicate.
    ebic_gamma, tol, max_iter, n_jobs, random_state
        As for `NeighborhoodSelection`.

    Attributes
    ----------
    coef_ : sparse array of shape (n_genes, n_genes)
        ``coef_[i, j]`` is the effect of standardised gene i now on gene j next.
    network_ : Network
        Directed. Self-effects are the column ``self_effect`` of its ``nodes``.
    hubs_ : list of str
        Empty unless the weighting is "hubs".
    residual_variance_ : array of shape (n_genes,)
    alpha_, criterion_path_, kkt_residual_, n_iter_, converged_

    Examples
    --------
    >>> made = netsift.simulate_timecourse(10, n_times=100)
    >>> fit = netsift.TimeCourseLasso(0.3).fit(made.data, time=made.metadata["time"])
    >>> fit.network_.directed
    True
    """

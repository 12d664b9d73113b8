"""The paired graphical lasso, as a scikit-learn estimator."""

from netsift.estimators._base import ScheduledEstimator
from netsift.models import _paired


class PairedGraphicalLasso(_paired.PairedGraphicalLasso, ScheduledEstimator):
    """Two conditions measured on the same subjects (Caballe, Bochkina and Mayer).

    This is the fused `JointGraphicalLasso` with ``W[i, j] = sqrt(2 - 2 psi_ij)``, where ``psi_ij``
    is the correlation that pairing gives the two estimates of an entry. A less noisy difference so
    gets a lower threshold. Both penalties follow from error rates, inside ADMM.

    Parameters
    ----------
    edge_fpr : float
        The chance that a pair without an edge gets one in a given condition (the paper's alpha_1).
        It is a share of all pairs, not of the edges found.
    differential_fpr : float
        The share of such false edges that are also called different (alpha_2).
    alpha, fusion : float, optional
        Fixed penalties. Each that is given takes the place of its rate.
    psi : {"simplified", "regression", "none"}
        The paper's eq. 12 or eq. 11, capped at 0.95; or unit weights.
    scale : {"sn", "mad", "iqr"}
        The robust estimate of the null entries' spread.
    prune_triangles : bool
        Drop the weakest edge of each triangle from the networks, unless it is significant at
        `edge_fpr`. The precision matrices keep it.
    n_permutations : int
        Test the number of differential edges by swapping the two samples of random subjects. The
        test counts them in normal scores, which outliers cannot sway.
    n_clusters : int
        Split the genes by Ward's method, and tune and fit each cluster apart. No edge then joins
        two clusters. Time grows with the cube of a cluster's size.
    solver, tol, max_iter
        As for `JointGraphicalLasso`, for the fit at the final penalties.
    n_jobs, random_state, verbose, client, checkpoint
        As for `Bootstrap`. The last two serve the permutations.

    Attributes
    ----------
    precisions_ : dict of sparse arrays of shape (n_genes, n_genes), by condition
    networks_ : dict of Network
    differential_ : Network
        The entries that differ. A weight is the second condition's entry less the first's, with the
        sign of a partial correlation.
    alpha_, fusion_ : float
        Of the largest cluster.
    clusters_ : array of shape (n_genes,)
        0 is the largest.
    penalties_ : DataFrame
        ``n_genes``, ``alpha`` and ``fusion`` of each cluster.
    fusion_weights_ : sparse array of shape (n_genes, n_genes)
        ``W``, within clusters.
    qq_ : DataFrame
        For the paper's normal QQ plot, of the largest cluster: ``expected`` normal quantiles, and
        those of the estimates before thresholding, in robust standard units. ``joint`` is the mean
        of the two conditions, and ``differential`` their weighted difference.
    p_value_ : float or None
    permuted_counts_ : array of shape (n_permutations,)
        The number of differential edges in each permutation.
    conditions_, kkt_residual_, n_iter_, converged_

    Examples
    --------
    >>> made = netsift.simulate_pairs(20, 60)
    >>> X, y, pairs = made.data, made.metadata["condition"], made.metadata["subject"]
    >>> list(netsift.PairedGraphicalLasso(0.01).fit(X, y, pairs).networks_)
    ['c1', 'c2']
    """

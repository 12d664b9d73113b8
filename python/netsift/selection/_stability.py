"""Stability selection, as a scikit-learn estimator."""

from typing import Any

from numpy.typing import ArrayLike

from netsift._utils.checks import check_fdr, check_number
from netsift._utils.errors import InputError
from netsift._utils.typing import FolderPath, RandomState
from netsift.expression._expression import Expression
from netsift.selection._stability_bound import select_stable_edges
from netsift.selection._wrapper import ResamplingEstimator


class StabilitySelection(ResamplingEstimator):
    """Edges that most half-size subsamples select (Meinshausen and Buehlmann 2010).

    An edge's frequency is its highest over the penalties. With ``q`` the mean number of edges that
    a subsample selects at any penalty, out of ``N`` pairs, the expected number of false edges is::

        at most  q^2 / ((2 threshold - 1) N)

    The bound assumes that all null edges are equally likely to be selected, which fails around
    hubs and among correlated genes.

    Parameters
    ----------
    estimator : estimator or function
        As for `Bootstrap`.
    alphas : list of float, optional
        By default the estimator's own ``alpha`` if that is a number, and otherwise three penalties
        somewhat above the level of chance correlation.
    threshold : float, optional
        Above 0.5. By default 0.8, unless `fdr` is given.
    fdr : float, optional
        Use the lowest threshold at which the bound is at most this share of the edges kept.
    n_resamples : int
    weakness : float
        The randomised lasso's ``l``, as for `Bootstrap`.
    n_jobs, random_state, verbose, client, checkpoint
        As for `Bootstrap`.

    Attributes
    ----------
    frequencies_ : sparse array of shape (n_genes, n_genes)
    network_ : Network
    threshold_ : float or None
        None where no threshold meets `fdr`, and the network is empty.
    false_selection_bound_ : float
        The bound on the expected number of false edges in `network_`.
    mean_selected_ : float
        ``q``.
    alphas_ : list

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> fit = netsift.StabilitySelection(netsift.Space(), threshold=0.9).fit(made.data)
    >>> netsift.score_network(fit.network_, made.truth).precision > 0.8
    True
    """

    def __init__(
        self,
        estimator: Any,
        alphas: ArrayLike | None = None,
        *,
        threshold: float | None = None,
        fdr: float | None = None,
        n_resamples: int = 100,
        weakness: float = 1.0,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
        verbose: bool = False,
        client: Any = None,
        checkpoint: FolderPath | None = None,
    ) -> None:
        self.estimator = estimator
        self.alphas = alphas
        self.threshold = threshold
        self.fdr = fdr
        self.n_resamples = n_resamples
        self.weakness = weakness
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.client = client
        self.checkpoint = checkpoint

    def _fit(self, estimator: Any, table: Expression) -> None:
        if self.threshold is not None and self.fdr is not None:
            raise InputError("threshold follows from fdr, so give only one of the two.")
        fdr = None if self.fdr is None else check_fdr(self.fdr)
        threshold = check_number(
            "threshold", 0.8 if self.threshold is None else self.threshold, above=0.5, at_most=1
        )
        resampler = self._resampler(estimator, table, resampling="subsample")
        stable = select_stable_edges(
            resampler, threshold=threshold, fdr=fdr, alphas=self.alphas, weakness=self.weakness
        )
        self.alphas_, self.mean_selected_ = stable.alphas, stable.mean_selected
        self.threshold_ = stable.threshold
        self.false_selection_bound_ = stable.false_selection_bound
        self._keep(stable.counts, stable.networks)

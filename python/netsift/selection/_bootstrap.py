"""Selection frequencies over resamples."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from netsift._checks import check_number
from netsift._table import as_table
from netsift._typing import RandomState, TableLike
from netsift.estimators._base import NetworkEstimator
from netsift.selection._resampling import (
    FEWEST_SAMPLES_TO_RESAMPLE,
    Resampler,
    Step,
    check_weakness,
    settled_alpha,
)

if TYPE_CHECKING:
    from typing_extensions import Self


class Bootstrap(NetworkEstimator):
    """How often each edge is selected when the samples are redrawn.

    A frequency ranks edges, but it is not an error rate: for that, use `Binco`.

    Parameters
    ----------
    estimator : estimator or function
        netsift's own run wholly in C++; if their ``alpha`` names a criterion, it is chosen once,
        on all samples. Any other object needs ``fit(X)`` and then one of ``network_``,
        ``adjacency_``, ``partial_correlation_``, ``precision_`` or ``coef_``. A function maps a
        table to a genes x genes matrix. Non-zero entries off the diagonal are edges.
    n_resamples : int
    threshold : float
        `network_` keeps the edges with at least this frequency.
    resampling : {"bootstrap", "subsample"}
        Draw with or without replacement.
    sample_fraction : float, optional
        The size of a resample: by default 1 for the bootstrap and 0.5 for subsamples.
    weakness : float
        The randomised lasso's ``l``: in each resample, each edge's penalty is multiplied by a draw
        from U[1, 1 / l].
    n_jobs : int, optional
        Threads; by default the estimator's. The result is the same for any number.
    random_state : int, RandomState or None
    verbose : bool
        Show progress on standard error.

    Attributes
    ----------
    frequencies_ : sparse array of shape (n_genes, n_genes)
        Of every edge that was ever selected.
    histogram_ : array of shape (n_resamples + 1,)
        Entry k is the number of edges selected k times, as `fit_null` takes it.
    network_ : Network
        An edge's weight is its mean over the resamples that selected it. ``nodes`` ranks the genes
        by their degree across resamples.
    alpha_ : float or None
    """

    def __init__(
        self,
        estimator: Any,
        n_resamples: int = 100,
        *,
        threshold: float = 0.5,
        resampling: str = "bootstrap",
        sample_fraction: float | None = None,
        weakness: float = 1.0,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
        verbose: bool = False,
    ) -> None:
        self.estimator = estimator
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.resampling = resampling
        self.sample_fraction = sample_fraction
        self.weakness = weakness
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Refit the estimator on each resample.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        """
        threshold = check_number("threshold", self.threshold, at_least=0, at_most=1)
        weakness = check_weakness(self.weakness)
        table = as_table(X, fewest_samples=FEWEST_SAMPLES_TO_RESAMPLE)
        resampler = Resampler.for_wrapper(self, self.estimator, table)
        self.alpha_ = settled_alpha(self.estimator, table)
        (selections,), _ = resampler.count([Step(self.alpha_, weakness)])

        table.describe_to(self)
        self.frequencies_ = selections.frequency_matrix()
        self.histogram_ = selections.histogram()
        info = {"method": "Bootstrap", "alpha": self.alpha_, "threshold": threshold}
        self.network_ = selections.network(selections.frequency >= threshold, info)
        return self

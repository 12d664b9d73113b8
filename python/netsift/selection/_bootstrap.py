"""Selection frequencies over resamples."""

from typing import Any

import numpy as np

from netsift._utils.checks import check_count, check_number
from netsift._utils.typing import FolderPath, RandomState
from netsift.engine._path import whole_path
from netsift.engine._problem import Step
from netsift.engine._resampling import (
    check_weakness,
    settled_alpha,
)
from netsift.expression._expression import Expression
from netsift.results._record import Record
from netsift.selection._wrapper import ResamplingEstimator


class Bootstrap(ResamplingEstimator):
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
        Keep the edges with at least this frequency (the consensus paper's T2, as a share).
    density : float, optional
        Use instead the threshold that comes closest to connecting this share of all pairs.
    max_edges : int, optional
        Ignore the estimator's ``alpha``: in each resample, lower the penalty until the network, or
        on average those of the conditions, has more edges than this (T1).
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
    client : dask.distributed.Client, optional
        Spread the resamples over its workers. The result is the same.
    checkpoint : str or path, optional
        A folder that keeps finished blocks of resamples, so that a rerun need not repeat them.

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
    threshold_ : float

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> fit = netsift.Bootstrap(netsift.Space(0.5), n_resamples=20).fit(made.data)
    >>> float(fit.frequencies_.max())
    1.0
    """

    def __init__(
        self,
        estimator: Any,
        n_resamples: int = 100,
        *,
        threshold: float = 0.5,
        density: float | None = None,
        max_edges: int | None = None,
        resampling: str = "bootstrap",
        sample_fraction: float | None = None,
        weakness: float = 1.0,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
        verbose: bool = False,
        client: Any = None,
        checkpoint: FolderPath | None = None,
    ) -> None:
        self.estimator = estimator
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.density = density
        self.max_edges = max_edges
        self.resampling = resampling
        self.sample_fraction = sample_fraction
        self.weakness = weakness
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.client = client
        self.checkpoint = checkpoint

    def _fit(self, estimator: Any, table: Expression) -> None:
        threshold = check_number("threshold", self.threshold, at_least=0, at_most=1)
        density = self.density
        if density is not None:
            density = check_number("density", density, above=0, at_most=1)
        weakness = check_weakness(self.weakness)
        resampler = self._resampler(
            estimator, table, resampling=self.resampling, sample_fraction=self.sample_fraction
        )
        data = resampler.data
        self.alpha_ = None if self.max_edges is not None else settled_alpha(estimator, data)
        if self.max_edges is None:
            (counts,), _ = resampler.count([Step(self.alpha_, weakness)])
        else:
            max_edges = check_count("max_edges", self.max_edges)
            steps = [Step(alpha, weakness) for alpha in whole_path(estimator, data)]
            (counts,), _ = resampler.count(steps, max_edges=max_edges)

        self.histogram_ = counts.histogram()
        if density is not None:
            n_kept = np.cumsum(self.histogram_[::-1])[::-1]
            times = np.argmin(np.abs(n_kept[1:] - density * counts.n_pairs)) + 1
            threshold = float(times / counts.n_resamples)
        self.threshold_ = threshold
        record = Record(method="Bootstrap", alpha=self.alpha_, threshold=threshold)
        self._keep(counts, counts.networks(threshold, record))

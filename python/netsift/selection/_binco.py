"""BINCO: a false discovery rate from bootstrap selection frequencies."""

from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from netsift._utils.checks import check_choice, check_fdr, check_flag, check_penalties
from netsift._utils.typing import FolderPath, RandomState
from netsift.engine._resampling import (
    COUNTING_TOL,
    check_weakness,
    searches_penalty,
    settled_alpha,
)
from netsift.estimators._space import Space
from netsift.results._record import Record
from netsift.selection._binco_search import Search
from netsift.selection._wrapper import ResamplingEstimator
from netsift.tables._conditions import Data


class Binco(ResamplingEstimator):
    """Bootstrap inference for network construction (Li, Hsu, Peng and Wang 2013).

    Over resamples, true edges are selected nearly always and null edges seldom. Where that gives a
    U-shaped histogram, a distribution fitted to its falling side counts the null edges above any
    cut-off, and so the FDR. Of all penalties, the one with most estimated true edges is kept. If
    none gives a U, the network is empty and `reason_` says why. Conditions share one histogram.

    Parameters
    ----------
    estimator : estimator or function, optional
        As for `Bootstrap`; by default ``Space(tol=1e-4)``.
    fdr : float
    alphas : list of float, optional
        The penalties to try. By default the estimator's own ``alpha`` if that is a number, and
        otherwise a range found from the data. A user's estimator gets each as its ``alpha``, and a
        function as its second argument.
    weakness : float or "search"
        The randomised lasso's ``l``: each penalty is multiplied by a draw from U[1, 1 / l] and
        scaled back to the same mean. "search" follows the paper: for each penalty that gives a U,
        the smallest of 0.9, 0.8, ..., 0.1 that still does. It is slower and more conservative.
    n_resamples : int
    resampling : {"bootstrap", "subsample"}
    pilot : bool
        Give up on penalties whose first 10 or 20 resamples plainly show no U. That saves most of
        the time on a large table where BINCO does not apply; `frequencies_` is then of those few.
    n_jobs, random_state, verbose, client, checkpoint
        As for `Bootstrap`.

    Attributes
    ----------
    network_ : Network
        Each edge has its ``frequency`` and ``q_value``. ``nodes`` ranks the hubs across resamples.
    alpha_, weakness_ : float
        The mean penalty and the ``l`` that were chosen, or the closest miss.
    threshold_ : float or None
        The lowest frequency that is kept; None where there is none.
    estimated_fdr_ : float
    null_fit_ : NullFit
    frequencies_ : sparse array of shape (n_genes, n_genes)
    reason_ : str
        What was chosen, or why nothing was, in plain words.
    search_ : DataFrame
        One row for each penalty and ``l`` tried.
    """

    def __init__(
        self,
        estimator: Any = None,
        fdr: float = 0.05,
        *,
        alphas: ArrayLike | None = None,
        weakness: float | str = 1.0,
        n_resamples: int = 100,
        resampling: str = "bootstrap",
        pilot: bool = False,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
        verbose: bool = False,
        client: Any = None,
        checkpoint: FolderPath | None = None,
    ) -> None:
        self.estimator = estimator
        self.fdr = fdr
        self.alphas = alphas
        self.weakness = weakness
        self.n_resamples = n_resamples
        self.resampling = resampling
        self.pilot = pilot
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.client = client
        self.checkpoint = checkpoint

    def _estimator(self) -> Any:
        return Space(tol=COUNTING_TOL) if self.estimator is None else self.estimator

    def _fit(self, estimator: Any, data: Data) -> None:
        fdr = check_fdr(self.fdr)
        searches_weakness = isinstance(self.weakness, str)
        if searches_weakness:
            check_choice("weakness, unless it is a number,", self.weakness, ["search"])
        weakness = 1.0 if searches_weakness else check_weakness(self.weakness)

        search = Search(
            self._resampler(estimator, data, resampling=self.resampling),
            fdr,
            check_flag("pilot", self.pilot),
        )
        if self.alphas is not None:
            alphas = sorted(set(check_penalties("alphas", self.alphas).tolist()), reverse=True)
            search.run([(alpha, weakness) for alpha in alphas])
        elif searches_penalty(estimator):
            search.descend_penalties(weakness)
        else:
            search.run([(settled_alpha(estimator, data), weakness)])
        best = search.best(search.weaken() if searches_weakness else search.trials)

        self.alpha_, self.weakness_, self.null_fit_ = best.alpha, best.weakness, best.null_fit
        self.threshold_ = best.null_fit.threshold(fdr)
        self.estimated_fdr_ = best.null_fit.estimated_fdr(fdr)
        self.reason_ = search.explain(best)
        self.search_ = pd.DataFrame([trial.summary(fdr) for trial in search.trials])
        record = Record(
            method="Binco",
            reason=self.reason_,
            fdr=fdr,
            alpha=self.alpha_,
            threshold=self.threshold_,
        )
        self._keep(best.counts, self.threshold_, record, q_value=best.null_fit.q_values)

"""BINCO: a false discovery rate from bootstrap selection frequencies."""

from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from netsift._utils.checks import check_choice, check_fdr, check_flag, check_penalties
from netsift._utils.sklearn import clone
from netsift._utils.statistics import largest_chance_correlation
from netsift._utils.typing import FolderPath, RandomState
from netsift.engine._capabilities import capabilities
from netsift.engine._resampling import (
    COUNTING_TOL,
    Resampler,
    check_weakness,
    searches_penalty,
    settled_alpha,
)
from netsift.estimators._space import Space
from netsift.preprocess._independence import independent_table
from netsift.results._record import ABSENT, Record
from netsift.scheduling._runner import Runner
from netsift.selection._binco_search import Search
from netsift.selection._confirmation import Confirmation
from netsift.selection._wrapper import ResamplingEstimator
from netsift.tables._conditions import Data
from netsift.tables._table import Table

_FORECAST_POSITION = 6
# With so few samples that chance reaches this correlation, the lasso's false edges cannot be told.
_MOST_CHANCE_TO_FORECAST = 1 / 3


class Binco(ResamplingEstimator):
    """Bootstrap inference for network construction (Li, Hsu, Peng and Wang 2013).

    Over resamples, true edges are selected nearly always and null edges seldom. Where that gives a
    U-shaped histogram, a distribution fitted to its falling side counts the null edges above any
    cut-off, and so the FDR. Of all penalties, the one with most estimated true edges is kept. If
    none gives a U, the network is empty and `reason_` says why. Conditions share one histogram.

    For one set of samples, near-duplicates are averaged and hidden factors taken out first. Among
    strongly correlated genes, every resample can select the same false edges, which the histogram
    cannot show. So a penalty is declined if the edge test finds too many of its edges unremarkable.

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
    keep_factors : bool
        Leave the hidden factors in the table.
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

    Examples
    --------
    >>> made = netsift.simulate_network(n_genes=100)
    >>> fit = netsift.Binco(fdr=0.05).fit(made.data)
    >>> netsift.score_network(fit.network_, made.truth).precision > 0.8
    True
    """

    keep_factors = False  # for pickles of release 0.1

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
        keep_factors: bool = False,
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
        self.keep_factors = keep_factors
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

        adjustments: Any = ABSENT
        if isinstance(data, Table):
            data = independent_table(data, None, self.keep_factors, self.n_jobs)
            adjustments = data.adjustments.as_plain()
        resampler = self._resampler(estimator, data, resampling=self.resampling)
        search = Search(
            resampler, fdr, check_flag("pilot", self.pilot), _confirmation(resampler, fdr)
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
            adjustments=adjustments,
        )
        self._keep(best.counts, self.threshold_, record, q_value=best.null_fit.q_values)


def _confirmation(resampler: Resampler, fdr: float) -> Confirmation | None:
    """It applies where the edges are partial correlations that the data alone decide."""
    data = resampler.data
    is_plain = capabilities(resampler.estimator).runs_in_core and resampler.problem.weights is None
    if not (is_plain and isinstance(data, Table)):
        return None
    return Confirmation(data, fdr, resampler.runner.n_jobs)


def suits_binco(estimator: Any, table: Table, fdr: float, n_jobs: int | None) -> bool:
    """A forecast from one fit, at a penalty so far above chance that resamples keep its edges."""
    if largest_chance_correlation(table.n_independent, table.n_genes) > _MOST_CHANCE_TO_FORECAST:
        return False
    resampler = Resampler(estimator, table, Runner(n_jobs), n_resamples=1, random_state=0)
    if (confirmation := _confirmation(resampler, fdr)) is None:
        return True
    alpha = resampler.grid_penalty(_FORECAST_POSITION)
    fitted = clone(estimator).set_params(alpha=alpha, n_jobs=n_jobs).fit(table)
    return confirmation.holds(*fitted.network_._positioned()[:2])

"""BINCO from its resamples to its network."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from netsift._utils.checks import check_choice, check_penalties
from netsift._utils.statistics import largest_chance_correlation
from netsift.engine._capabilities import capabilities
from netsift.engine._resampling import Resampler, check_weakness, searches_penalty, settled_alpha
from netsift.results._network import Network
from netsift.results._record import ABSENT, Record
from netsift.selection._binco_search import Search, Trial
from netsift.selection._confirmation import Confirmation
from netsift.significance._examined_edges import without_single_sample_edges

_FORECAST_POSITION = 6
# With so few samples that chance reaches this correlation, the lasso's false edges cannot be told.
_MOST_CHANCE_TO_FORECAST = 1 / 3


@dataclass(frozen=True)
class BincoFit:
    """The fitted attributes of `Binco`, which documents them."""

    best: Trial
    networks: list[Network]
    threshold: float | None
    estimated_fdr: float
    reason: str
    search: pd.DataFrame


def fit_binco(
    resampler: Resampler,
    fdr: float,
    *,
    alphas: ArrayLike | None = None,
    weakness: Any = 1.0,
    pilot: bool = False,
) -> BincoFit:
    """Try the penalties, and keep the one with the most estimated true edges."""
    estimator, data = resampler.estimator, resampler.data
    searches_weakness = isinstance(weakness, str)
    if searches_weakness:
        check_choice("weakness, unless it is a number,", weakness, ["search"])
    weakness = 1.0 if searches_weakness else check_weakness(weakness)

    search = Search(resampler, fdr, pilot, _confirmation(resampler, fdr))
    if alphas is not None:
        falling = sorted(set(check_penalties("alphas", alphas).tolist()), reverse=True)
        search.run([(alpha, weakness) for alpha in falling])
    elif searches_penalty(estimator):
        search.descend_penalties(weakness)
    else:
        search.run([(settled_alpha(estimator, data), weakness)])
    best = search.best(search.weaken() if searches_weakness else search.trials)

    threshold, reason = best.null_fit.threshold(fdr), search.explain(best)
    record = Record(
        method="Binco",
        reason=reason,
        fdr=fdr,
        alpha=best.alpha,
        threshold=threshold,
        adjustments=data.adjustments.as_plain() if data.is_one_set else ABSENT,
    )
    networks = best.counts.networks(threshold, record, q_value=best.null_fit.q_values)
    if _has_plain_edges(resampler):
        networks = [without_single_sample_edges(networks[0], data, fdr, resampler.runner.n_jobs)]
    return BincoFit(
        best,
        networks,
        threshold,
        best.null_fit.estimated_fdr(fdr),
        reason,
        pd.DataFrame([trial.summary(fdr) for trial in search.trials]),
    )


def suits_binco(resampler: Resampler, fdr: float) -> bool:
    """Forecast from one fit, at a penalty so far above chance that resamples keep its edges."""
    data = resampler.data
    chance = largest_chance_correlation(data.design.n_independent, data.n_genes)
    if chance > _MOST_CHANCE_TO_FORECAST:
        return False
    if (confirmation := _confirmation(resampler, fdr)) is None:
        return True
    alpha, n_jobs = resampler.grid_penalty(_FORECAST_POSITION), resampler.runner.n_jobs
    fitted = resampler.estimator._unfitted(alpha=alpha, n_jobs=n_jobs)._fit(data)
    return confirmation.holds(*fitted.network_._positioned()[:2])


def _has_plain_edges(resampler: Resampler) -> bool:
    """Whether the selected edges are the partial correlations of one set of samples."""
    is_plain = capabilities(resampler.estimator).runs_in_core and resampler.problem.weights is None
    return is_plain and resampler.data.is_one_set


def _confirmation(resampler: Resampler, fdr: float) -> Confirmation | None:
    if not _has_plain_edges(resampler):
        return None
    return Confirmation(resampler.data, fdr, resampler.runner.n_jobs)

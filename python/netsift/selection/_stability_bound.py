"""Stability selection: the edges that most subsamples select, with a bound on the false ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netsift._utils.checks import check_penalties
from netsift.engine._counts import Counts, Selections
from netsift.engine._problem import Step
from netsift.engine._resampling import Resampler, check_weakness, searches_penalty, settled_alpha
from netsift.results._network import Network
from netsift.results._record import Record

_DEFAULT_GRID = (9, 7, 5)  # positions for `Resampler.grid_penalty`


@dataclass(frozen=True)
class StableEdges:
    """The fitted attributes of `StabilitySelection`, which documents them."""

    counts: Counts
    networks: list[Network]
    alphas: list[Any]
    mean_selected: float
    threshold: float | None
    false_selection_bound: float


def select_stable_edges(
    resampler: Resampler,
    *,
    threshold: float | None = None,
    fdr: float | None = None,
    alphas: ArrayLike | None = None,
    weakness: Any = 1.0,
) -> StableEdges:
    """Cut the frequencies at `threshold`, or at the lowest one whose bound meets `fdr`.

    One sample cannot make an edge here: it is in half the subsamples, and any cut is above that.
    """
    weakness, tried = check_weakness(weakness), _penalties(resampler, alphas)
    steps, mean_selected = resampler.count([Step(alpha, weakness) for alpha in tried])
    by_condition = zip(*(step.parts for step in steps), strict=True)
    best = replace(steps[-1], parts=list(map(_highest_over_steps, by_condition)))

    def bound(cut: Any) -> Any:
        return mean_selected**2 / ((2 * cut - 1) * best.n_pairs)

    if fdr is not None:
        cuts = np.arange(best.n_resamples // 2 + 1, best.n_resamples + 1) / best.n_resamples
        n_kept = np.cumsum(best.histogram()[::-1])[: len(cuts)][::-1]
        allowed = cuts[(bound(cuts) <= fdr * n_kept) & (n_kept > 0)]
        threshold = float(allowed[0]) if allowed.size else None
    n_false = 0.0 if threshold is None else float(bound(threshold))
    record = Record(method="StabilitySelection", threshold=threshold, false_selection_bound=n_false)
    networks = best.networks(threshold, record)
    return StableEdges(best, networks, tried, mean_selected, threshold, n_false)


def _penalties(resampler: Resampler, alphas: ArrayLike | None) -> list[Any]:
    if alphas is not None:
        return sorted(check_penalties("alphas", alphas).tolist(), reverse=True)
    if searches_penalty(resampler.estimator):
        return list(map(resampler.grid_penalty, _DEFAULT_GRID))
    return [settled_alpha(resampler.estimator, resampler.data)]


def _highest_over_steps(steps: Sequence[Selections]) -> Selections:
    """Each edge from the step that selected it most; the genes' ranks from the last step."""
    source, target, times, weight = (
        np.concatenate([getattr(step, name) for step in steps])
        for name in ("source", "target", "times", "weight")
    )
    order = np.argsort(-times, kind="stable")
    pairs = source.astype(np.int64) * len(steps[0].mean_rank) + target
    keep = order[np.unique(pairs[order], return_index=True)[1]]
    return replace(
        steps[-1], source=source[keep], target=target[keep], times=times[keep], weight=weight[keep]
    )

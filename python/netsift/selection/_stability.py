"""Stability selection."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netsift._utils.checks import check_fdr, check_number, check_penalties
from netsift._utils.errors import InputError
from netsift._utils.typing import FolderPath, RandomState
from netsift.engine._counts import Selections
from netsift.engine._problem import Step
from netsift.engine._resampling import (
    check_weakness,
    searches_penalty,
    settled_alpha,
)
from netsift.results._record import Record
from netsift.selection._wrapper import ResamplingEstimator
from netsift.tables._conditions import Data

_DEFAULT_GRID = (9, 7, 5)  # positions for `Resampler.grid_penalty`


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

    def _fit(self, estimator: Any, data: Data) -> None:
        if self.threshold is not None and self.fdr is not None:
            raise InputError("threshold follows from fdr, so give only one of the two.")
        fdr = None if self.fdr is None else check_fdr(self.fdr)
        threshold: float | None = check_number(
            "threshold", 0.8 if self.threshold is None else self.threshold, above=0.5, at_most=1
        )
        weakness = check_weakness(self.weakness)
        resampler = self._resampler(estimator, data, resampling="subsample")
        self.alphas_: list[Any]
        if self.alphas is not None:
            self.alphas_ = sorted(check_penalties("alphas", self.alphas).tolist(), reverse=True)
        elif searches_penalty(estimator):
            self.alphas_ = list(map(resampler.grid_penalty, _DEFAULT_GRID))
        else:
            self.alphas_ = [settled_alpha(estimator, data)]
        steps, self.mean_selected_ = resampler.count([Step(a, weakness) for a in self.alphas_])
        by_condition = zip(*(step.parts for step in steps), strict=True)
        best = replace(steps[-1], parts=list(map(_highest_over_steps, by_condition)))

        def bound(cut: Any) -> Any:
            return self.mean_selected_**2 / ((2 * cut - 1) * best.n_pairs)

        if fdr is not None:
            cuts = np.arange(best.n_resamples // 2 + 1, best.n_resamples + 1) / best.n_resamples
            n_kept = np.cumsum(best.histogram()[::-1])[: len(cuts)][::-1]
            allowed = cuts[(bound(cuts) <= fdr * n_kept) & (n_kept > 0)]
            threshold = float(allowed[0]) if allowed.size else None

        self.threshold_ = threshold
        self.false_selection_bound_ = 0.0 if threshold is None else float(bound(threshold))
        record = Record(
            method="StabilitySelection",
            threshold=threshold,
            false_selection_bound=self.false_selection_bound_,
        )
        self._keep(best, threshold, record)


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

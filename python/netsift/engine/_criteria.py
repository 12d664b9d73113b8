"""Choosing a penalty by BIC, extended BIC or StARS."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError, warn
from netsift._utils.typing import Floats
from netsift.engine._capabilities import Penalized
from netsift.engine._path import PathSolver
from netsift.engine._problem import Step
from netsift.engine._resampling import FEWEST_SAMPLES_TO_RESAMPLE, Resampler
from netsift.scheduling._runner import Runner
from netsift.tables._layout import Correlations, Layout

_N_ALPHAS = 40
# Small penalties are slow and seldom chosen, so the grid is walked in stretches until it is clear.
_STRETCH = 5
_STARS_SUBSAMPLES = 20
_STARS_INSTABILITY = 0.05


def select_penalty(estimator: Penalized, data: Layout, criterion: str) -> tuple[Any, pd.DataFrame]:
    """A copy of the estimator fitted at the chosen penalty, and the criterion along the path."""
    if isinstance(data, Correlations):
        raise InputError(f"alpha={criterion!r} needs the samples. Give a number instead.")
    solver = PathSolver(estimator, data)
    grid = solver.grid(_N_ALPHAS, end=solver.noise_level() / 4)
    if criterion == "stars":
        path = _instability_path(estimator, data, grid)
        n_stable = int((path["stars"] <= _STARS_INSTABILITY).sum())
        position = max(n_stable - 1, 0)
        (chosen,) = solver.solve([grid[position]])
    else:
        fits, scores = _information_path(solver, data, grid, criterion)
        path = pd.DataFrame(
            {
                "alpha": grid[: len(fits)],
                "n_edges": [_n_edges(fit) for fit in fits],
                criterion: scores,
            }
        )
        position = int(np.argmin(scores))
        chosen = fits[position]
    if position == len(path) - 1 and _n_edges(chosen) > 0:
        warn(
            f"alpha={criterion!r} chose the smallest penalty tried, {chosen.alpha_:.3g}, so the "
            "criterion may have no optimum on these data. Try another, or use infer()."
        )
    return chosen, path


def _n_edges(fit: Penalized) -> float:
    return float(np.mean([network.n_edges for network in fit._networks()]))


def _stretches(grid: Floats) -> Iterator[Floats]:
    return (grid[start : start + _STRETCH] for start in range(0, len(grid), _STRETCH))


def _information_path(
    solver: PathSolver, data: Layout, grid: Floats, criterion: str
) -> tuple[list[Any], list[float]]:
    fits: list[Any] = []
    scores: list[float] = []
    for alphas in _stretches(grid):
        for fit in solver.solve(alphas):
            # Near a perfect fit the likelihood grows without bound, and the criterion is void.
            if fits and fit._criterion_terms(data)[1] > data.n_genes * data.n_samples / 2:
                return fits, scores
            fits.append(fit)
            scores.append(fit._score(data, criterion))
        best = int(np.argmin(scores))
        well_past = _n_edges(fits[-1]) > 1.5 * _n_edges(fits[best]) + data.n_genes
        if len(scores) - best > _STRETCH and well_past:
            break
    return fits, scores


def _instability_path(estimator: Penalized, data: Layout, grid: Floats) -> pd.DataFrame:
    """StARS (Liu, Roeder and Wasserman 2010): how often two subsamples disagree on an edge."""
    data.require_samples(FEWEST_SAMPLES_TO_RESAMPLE)
    n_samples = data.n_samples / data.n_networks
    resampler = Resampler(
        estimator,
        data,
        Runner(estimator.n_jobs),
        n_resamples=_STARS_SUBSAMPLES,
        resampling="subsample",
        sample_fraction=min(0.8, 10 / np.sqrt(n_samples)),
        random_state=estimator.random_state,
    )
    rows = []
    instability = 0.0
    for alphas in _stretches(grid):
        steps, _ = resampler.count([Step(alpha) for alpha in alphas])
        for alpha, counts in zip(alphas, steps, strict=True):
            histogram, frequency = counts.histogram(), np.linspace(0, 1, _STARS_SUBSAMPLES + 1)
            disagreement = 2 * float(histogram @ (frequency * (1 - frequency))) / counts.n_pairs
            instability = max(instability, disagreement)
            rows.append((alpha, histogram @ frequency / data.n_networks, instability))
        if instability > _STARS_INSTABILITY:
            break
    return pd.DataFrame(rows, columns=["alpha", "n_edges", "stars"])

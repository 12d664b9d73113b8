"""Counts how often each edge is selected over resamples, for any kind of estimator."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special
from sklearn.base import clone

from netsift import _core
from netsift._checks import check_choice, check_count, check_number, check_seed
from netsift._conditions import Conditions, Data, as_conditions
from netsift._errors import InputError, counted
from netsift._runtime import execution, warn_unless_converged
from netsift._table import FEWEST_SAMPLES, as_table
from netsift._typing import RandomState, TableLike
from netsift.estimators._base import PenalizedNetwork, typical_weight
from netsift.estimators._joint import JointNetworks
from netsift.estimators._time_course import TimeCourseLasso
from netsift.selection._counts import Counts, Selections
from netsift.selection._user_estimator import count_user_selections

FEWEST_SAMPLES_TO_RESAMPLE = 2 * FEWEST_SAMPLES
_MOST_RESAMPLES = 1_000_000


class Step(NamedTuple):
    """A penalty, or None for the estimator as it stands, and the randomised lasso's `l`."""

    alpha: float | None
    weakness: float = 1.0


def runs_in_core(estimator: object) -> bool:
    """False for a user's own estimator, also one that inherits from ours and overrides `fit`."""
    fit = getattr(type(estimator), "fit", None)
    return fit in (PenalizedNetwork.fit, JointNetworks.fit, TimeCourseLasso.fit)


def resampling_data(
    estimator: object,
    X: TableLike,
    y: Any = None,
    pairs: Any = None,
    time: Any = None,
    replicate: Any = None,
) -> Data:
    """Split by condition, unless there is none or the estimator ignores it."""
    if isinstance(estimator, TimeCourseLasso) and runs_in_core(estimator):
        return estimator._transitions(X, time, replicate).require(FEWEST_SAMPLES_TO_RESAMPLE)
    if time is not None or replicate is not None:
        raise InputError("time and replicate need TimeCourseLasso as the estimator.")
    has_conditions = (
        y is not None or isinstance(X, Conditions) or isinstance(estimator, JointNetworks)
    )
    if has_conditions and not isinstance(estimator, PenalizedNetwork):
        return as_conditions(X, y, pairs, fewest_samples=FEWEST_SAMPLES_TO_RESAMPLE)
    return as_table(X, fewest_samples=FEWEST_SAMPLES_TO_RESAMPLE)


def searches_penalty(estimator: Any) -> bool:
    """Whether the estimator leaves its penalty open, for the resampling method to choose."""
    if not (runs_in_core(estimator) and isinstance(estimator.alpha, str)):
        return False
    estimator._criterion()
    return True


def settled_alpha(estimator: Any, data: Data) -> float | None:
    """The estimator's penalty, by its criterion if need be. None for a user's own estimator."""
    if not runs_in_core(estimator):
        return None
    if searches_penalty(estimator):
        return float(clone(estimator).fit(data).alpha_)
    return check_number("alpha", estimator.alpha, at_least=0)


def check_weakness(weakness: object) -> float:
    return check_number("weakness", weakness, above=0, at_most=1)


class Resampler:
    """One estimator, its data and one fixed series of resamples."""

    def __init__(
        self,
        estimator: Any,
        data: Data,
        *,
        n_resamples: int,
        resampling: str,
        sample_fraction: float | None = None,
        random_state: RandomState,
        n_jobs: int | None,
        verbose: bool = False,
    ) -> None:
        self.estimator = estimator
        self.data = data
        self.n_resamples = check_count("n_resamples", n_resamples, at_most=_MOST_RESAMPLES)
        kind = check_choice("resampling", resampling, ("bootstrap", "subsample"))
        self._replace = kind == "bootstrap"
        self._fraction = self._check_fraction(sample_fraction)
        self.seed = check_seed(random_state)
        in_core = runs_in_core(estimator)
        self._model = copy.copy(estimator)._model(data) if in_core else None
        self._weights = estimator._weights(data) if in_core else None
        self._n_jobs = estimator.n_jobs if n_jobs is None and in_core else n_jobs
        self._verbose = verbose

    @classmethod
    def for_wrapper(cls, wrapper: Any, estimator: Any, data: Data, **fixed: Any) -> "Resampler":
        """With the resampling parameters that `wrapper` has."""
        names = "n_resamples", "resampling", "sample_fraction", "random_state", "n_jobs", "verbose"
        given = {name: getattr(wrapper, name) for name in names if hasattr(wrapper, name)}
        return cls(estimator, data, **given, **fixed)

    def rung_correlation(self, rung: int) -> float:
        """A ladder of correlations, 7% apart. A gene has about two above rung 0 by chance."""
        n_samples = self.data.n_samples / self.data.n_networks
        chance = -special.ndtri(1 / max(self.data.n_genes, 20)) / np.sqrt(n_samples)
        return float(chance * 1.07**rung)

    def rung(self, rung: int) -> float:
        """The estimator's penalty that lets `rung_correlation` into an empty network."""
        scale: float = self.estimator._penalty_scale(self.data) / typical_weight(self._weights)
        return scale * self.rung_correlation(rung)

    def count(
        self, steps: Sequence[Step], label: str = "Resampling", max_edges: int | None = None
    ) -> tuple[list[Counts], float]:
        """The counts at each step, and the mean number of edges selected at any step.

        With `max_edges` there is one result: each resample's first step that has more.
        """
        plan = _core.ResamplePlan(self.n_resamples, self._replace, self._fraction, self.seed)
        tables = _core.Tables(self.data.parts, self.data.paired)
        with execution(self._n_jobs, label if self._verbose else None) as run:
            if self._model is not None:
                model = (
                    self._model if max_edges is None else _core.EdgeBudget(self._model, max_edges)
                )
                penalties = _core.Penalties([(a or 0.0, w) for a, w in steps], self._weights)
                tally = _core.count_selections(model, tables, penalties, plan, run)
                directed = self.data.directed
            else:
                if any(step.weakness != 1 for step in steps):
                    raise InputError(
                        "The randomised lasso needs one of netsift's own estimators. "
                        "Leave weakness at 1."
                    )
                alphas = [step.alpha for step in steps]
                tally, directed = count_user_selections(
                    self.estimator, self.data, tables, alphas, plan, run
                )
        n_steps = len(steps) if max_edges is None else 1
        counts = [self._counts(tally, step, directed) for step in range(n_steps)]
        return counts, float(tally.union_sizes.mean())

    def _counts(self, tally: _core.Tally, step: int, directed: bool) -> Counts:
        parts = [tally.at(step, condition) for condition in range(self.data.n_networks)]
        worst = max(parts, key=lambda part: part.n_unconverged)
        if worst.n_unconverged:
            share = f"{worst.n_unconverged} of {counted(self.n_resamples, 'resample')}"
            what = f"{type(self.estimator).__name__}, on {share},"
            warn_unless_converged(what, worst.convergence, self.estimator.tol)
        selections = [
            Selections(
                p.sources, p.targets, p.times, p.mean_weights, p.mean_ranks, p.rank_deviations
            )
            for p in parts
        ]
        return Counts(self.data, directed, self.n_resamples, selections)

    def _check_fraction(self, fraction: float | None) -> float:
        if fraction is None:
            return 1.0 if self._replace else 0.5
        if self._replace:
            fraction = check_number("sample_fraction", fraction, above=0, at_most=1)
        else:  # a subsample of everything would give the same network every time
            fraction = check_number("sample_fraction", fraction, above=0, below=1)
        n_samples = min(map(len, self.data.parts))
        if fraction * n_samples < FEWEST_SAMPLES:
            raise InputError(
                f"sample_fraction={fraction:g} leaves fewer than {FEWEST_SAMPLES} of the "
                f"{n_samples} samples in a resample. Raise it."
            )
        return fraction

"""Counts how often each edge is selected over resamples, for any kind of estimator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special
from sklearn.base import clone

from netsift import _core
from netsift._checks import check_choice, check_count, check_number, check_seed
from netsift._edges import edge_matrix
from netsift._errors import InputError, counted
from netsift._runtime import execution, warn_unless_converged
from netsift._table import FEWEST_SAMPLES, Table
from netsift._typing import Flags, Floats, Integers, RandomState
from netsift.estimators._base import PenalizedNetwork, check_criterion, typical_weight
from netsift.estimators._weights import check_edge_weights
from netsift.network import Network
from netsift.selection._user_estimator import count_user_selections

FEWEST_SAMPLES_TO_RESAMPLE = 2 * FEWEST_SAMPLES
_MOST_RESAMPLES = 1_000_000


class Step(NamedTuple):
    """A penalty, or None for the estimator as it stands, and the randomised lasso's `l`."""

    alpha: float | None
    weakness: float = 1.0


@dataclass(frozen=True)
class Selections:
    """Every edge that some resample selected at one step."""

    genes: list[str]
    directed: bool
    n_resamples: int
    source: Integers
    target: Integers
    times: Integers
    weight: Floats  # the mean over the resamples that selected the edge
    mean_rank: Floats  # per gene, by degree
    rank_deviation: Floats

    @property
    def frequency(self) -> Floats:
        return self.times / self.n_resamples

    @property
    def n_pairs(self) -> int:
        return len(self.genes) * (len(self.genes) - 1) // (1 if self.directed else 2)

    def histogram(self) -> Integers:
        """Entry k is the number of edges selected exactly k times."""
        counts = np.bincount(self.times, minlength=self.n_resamples + 1)
        counts[0] = self.n_pairs - len(self.times)
        return counts

    def frequency_matrix(self) -> sparse.csr_array:
        edges = self.source, self.target, self.frequency
        return edge_matrix(edges, len(self.genes), directed=self.directed)

    def network(self, keep: Flags, info: dict[str, Any], **evidence: Floats) -> Network:
        """The edges in `keep`, with hubs ranked across the resamples."""
        order = np.lexsort([self.rank_deviation, self.mean_rank])
        columns = {"frequency": self.frequency, **evidence}
        return Network._from_positions(
            self.genes,
            (self.source[keep], self.target[keep], self.weight[keep]),
            directed=self.directed,
            evidence={name: values[keep] for name, values in columns.items()},
            nodes={
                "hub_rank": np.argsort(order) + 1,
                "mean_degree_rank": self.mean_rank,
                "sd_degree_rank": self.rank_deviation,
            },
            info=info,
        )


def runs_in_core(estimator: object) -> bool:
    """False for a user's own estimator, also one that inherits from ours and overrides `fit`."""
    return isinstance(estimator, PenalizedNetwork) and type(estimator).fit is PenalizedNetwork.fit


def searches_penalty(estimator: Any) -> bool:
    """Whether the estimator leaves its penalty open, for the resampling method to choose."""
    if not (runs_in_core(estimator) and isinstance(estimator.alpha, str)):
        return False
    check_criterion(estimator.alpha)
    return True


def settled_alpha(estimator: Any, table: Table) -> float | None:
    """The estimator's penalty, by its criterion if need be. None for a user's own estimator."""
    if not runs_in_core(estimator):
        return None
    if searches_penalty(estimator):
        return float(clone(estimator).fit(table).alpha_)
    return check_number("alpha", estimator.alpha, at_least=0)


def check_weakness(weakness: object) -> float:
    return check_number("weakness", weakness, above=0, at_most=1)


class Resampler:
    """One estimator, one table and one fixed series of resamples."""

    def __init__(
        self,
        estimator: Any,
        table: Table,
        *,
        n_resamples: int,
        resampling: str,
        sample_fraction: float | None = None,
        random_state: RandomState,
        n_jobs: int | None,
        verbose: bool = False,
    ) -> None:
        self.estimator = estimator
        self.table = table
        self.n_resamples = check_count("n_resamples", n_resamples, at_most=_MOST_RESAMPLES)
        kind = check_choice("resampling", resampling, ("bootstrap", "subsample"))
        self._replace = kind == "bootstrap"
        self._fraction = self._check_fraction(sample_fraction)
        self.seed = check_seed(random_state)
        self._in_core = runs_in_core(estimator)
        self._n_jobs = estimator.n_jobs if n_jobs is None and self._in_core else n_jobs
        self._verbose = verbose
        self.weights = (
            check_edge_weights(estimator.penalty_weights, table) if self._in_core else None
        )

    @classmethod
    def for_wrapper(cls, wrapper: Any, estimator: Any, table: Table, **fixed: Any) -> "Resampler":
        """With the resampling parameters that `wrapper` has."""
        names = "n_resamples", "resampling", "sample_fraction", "random_state", "n_jobs", "verbose"
        given = {name: getattr(wrapper, name) for name in names if hasattr(wrapper, name)}
        return cls(estimator, table, **given, **fixed)

    def rung_correlation(self, rung: int) -> float:
        """A ladder of correlations, 7% apart. A gene has about two above rung 0 by chance."""
        chance = -special.ndtri(1 / max(self.table.n_genes, 20)) / np.sqrt(self.table.n_samples)
        return float(chance * 1.07**rung)

    def rung(self, rung: int) -> float:
        """The estimator's penalty that lets `rung_correlation` into an empty network."""
        scale: float = self.estimator._PENALTY_SCALE / typical_weight(self.weights)
        return scale * self.rung_correlation(rung)

    def count(
        self, steps: Sequence[Step], label: str = "Resampling"
    ) -> tuple[list[Selections], float]:
        """The selections at each step, and the mean number of edges selected at any step."""
        plan = _core.ResamplePlan(self.n_resamples, self._replace, self._fraction, self.seed)
        with execution(self._n_jobs, label if self._verbose else None) as run:
            if self._in_core:
                tally, directed = self._count_in_core(steps, plan, run), False
            else:
                if any(step.weakness != 1 for step in steps):
                    raise InputError(
                        "The randomised lasso needs one of netsift's own estimators. "
                        "Leave weakness at 1."
                    )
                alphas = [step.alpha for step in steps]
                tally, directed = count_user_selections(
                    self.estimator, self.table, alphas, plan, run
                )
        selections = [
            Selections(
                self.table.genes,
                directed,
                self.n_resamples,
                step.sources,
                step.targets,
                step.times,
                step.mean_weights,
                step.mean_ranks,
                step.rank_deviations,
            )
            for step in map(tally.step, range(len(steps)))
        ]
        return selections, float(tally.union_sizes.mean())

    def _count_in_core(
        self, steps: Sequence[Step], plan: _core.ResamplePlan, run: _core.Execution
    ) -> _core.Tally:
        penalties = _core.Penalties(
            [(check_number("alpha", alpha, at_least=0), weakness) for alpha, weakness in steps],
            self.weights,
        )
        model = self.estimator._model()
        tally = _core.count_selections(model, self.table.values, penalties, plan, run)
        for position, step in enumerate(steps):
            outcome = tally.step(position)
            what = (
                f"{type(self.estimator).__name__} at alpha={step.alpha:.4g}, on "
                f"{outcome.n_unconverged} of {counted(plan.n_resamples, 'resample')},"
            )
            warn_unless_converged(what, outcome.convergence, self.estimator.tol)
        return tally

    def _check_fraction(self, fraction: float | None) -> float:
        if fraction is None:
            return 1.0 if self._replace else 0.5
        if self._replace:
            fraction = check_number("sample_fraction", fraction, above=0, at_most=1)
        else:  # a subsample of everything would give the same network every time
            fraction = check_number("sample_fraction", fraction, above=0, below=1)
        if fraction * self.table.n_samples < FEWEST_SAMPLES:
            raise InputError(
                f"sample_fraction={fraction:g} leaves fewer than {FEWEST_SAMPLES} of the "
                f"{self.table.n_samples} samples in a resample. Raise it."
            )
        return fraction

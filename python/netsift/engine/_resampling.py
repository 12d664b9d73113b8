"""Counts how often each edge is selected over resamples, for any kind of estimator."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from netsift import _core
from netsift._utils.checks import check_choice, check_count, check_number, check_seed
from netsift._utils.errors import InputError, counted
from netsift._utils.runtime import warn_unless_converged
from netsift._utils.statistics import chance_correlation
from netsift._utils.typing import Arrays, RandomState
from netsift.engine._capabilities import capabilities
from netsift.engine._counts import Counts, Selections
from netsift.engine._problem import Draws, Problem, Step, fit_bytes
from netsift.engine._user_estimator import check_user_estimator, count_user_selections
from netsift.scheduling._runner import Runner
from netsift.tables._checks import FEWEST_SAMPLES
from netsift.tables._layout import Layout

FEWEST_SAMPLES_TO_RESAMPLE = 2 * FEWEST_SAMPLES
COUNTING_TOL = 1e-4  # counts and ranks of edges need no more digits than this
MOST_RESAMPLES = 1_000_000
PILOT_RESAMPLES = (10, 20)
# Measured: the first resample brings about this many edges per gene, and later ones ever fewer.
_EDGES_PER_GENE = 4
_BYTES_PER_COUNT = 72  # in a block, in the tally, and in the result


def searches_penalty(estimator: Any) -> bool:
    """Whether the estimator leaves its penalty open, for the resampling method to choose."""
    if not (capabilities(estimator).runs_in_core and isinstance(estimator.alpha, str)):
        return False
    estimator._criterion()
    return True


def settled_alpha(estimator: Any, data: Layout) -> float | None:
    """The estimator's penalty, by its criterion if need be. None for a user's own estimator."""
    if not capabilities(estimator).runs_in_core:
        return None
    if searches_penalty(estimator):
        return float(estimator._unfitted()._fit(data).alpha_)
    return check_number("alpha", estimator.alpha, at_least=0)


def threads_for(estimator: Any, n_jobs: int | None) -> int | None:
    """Return the threads to resample with: by default, those of one of netsift's estimators."""
    return estimator.n_jobs if n_jobs is None and capabilities(estimator).runs_in_core else n_jobs


def check_weakness(weakness: object) -> float:
    return check_number("weakness", weakness, above=0, at_most=1)


class Resampler:
    """One estimator, its data and one fixed series of resamples."""

    def __init__(
        self,
        estimator: Any,
        data: Layout,
        runner: Runner,
        *,
        n_resamples: int,
        resampling: str = "bootstrap",
        sample_fraction: float | None = None,
        random_state: RandomState,
    ) -> None:
        self.estimator = estimator
        self.data = data
        self.n_resamples = check_count("n_resamples", n_resamples, at_most=MOST_RESAMPLES)
        replace = check_choice("resampling", resampling, ("bootstrap", "subsample")) == "bootstrap"
        fraction = _check_fraction(sample_fraction, replace, data)
        self.draws = Draws(replace, fraction, check_seed(random_state))
        self.runner = runner
        self._problem: Problem | None = None
        if capabilities(estimator).runs_in_core:
            self._problem = estimator._problem(data)
        else:
            check_user_estimator(estimator)
            if runner.checkpoint is not None:
                raise InputError(
                    "A checkpoint cannot tell whether your own estimator has changed. Use one of "
                    "netsift's, or leave checkpoint out."
                )

    @property
    def problem(self) -> Problem:
        assert self._problem is not None, "only netsift's own estimators have a model"
        return self._problem

    def grid_correlation(self, position: int) -> float:
        """A grid of correlations, 7% apart. By chance, a gene has about two above position 0."""
        n_samples = self.data.samples_per_network
        return float(chance_correlation(n_samples, 2 / max(self.data.n_genes, 20)) * 1.07**position)

    def grid_penalty(self, position: int) -> float:
        """The estimator's penalty that lets `grid_correlation` into an empty network."""
        return self.problem.penalty_at(self.grid_correlation(position))

    def count(
        self,
        steps: Sequence[Step],
        label: str = "Resampling",
        *,
        max_edges: int | None = None,
        pooled: bool = False,
        hopeless: Callable[[Counts], bool] | None = None,
    ) -> tuple[list[Counts], float]:
        """The counts at each step, and the mean number of edges selected at any step.

        There is one result if `pooled`, which counts all steps together, or with `max_edges`, which
        counts each resample's first step that has more. If the first few resamples are `hopeless`
        at every step, no more are drawn.
        """
        n_steps = 1 if pooled or max_edges is not None else len(steps)
        tally, directed = _core.Tally(n_steps, self.data.n_networks), self.data.directed
        has_pilot = hopeless is not None and self.n_resamples >= 2 * PILOT_RESAMPLES[-1]
        for start, stop in pairwise([0, *(PILOT_RESAMPLES if has_pilot else ()), self.n_resamples]):
            for block in self._blocks(range(start, stop), label, steps, n_steps, max_edges, pooled):
                tally.add_arrays(block)
                directed = bool(block.get("directed", directed))
            n_fits = stop * len(steps) if pooled else stop
            counts = [self._counts(tally, step, directed, n_fits) for step in range(n_steps)]
            if hopeless is not None and stop < self.n_resamples and all(map(hopeless, counts)):
                break
        worst = max(
            (tally.at(s, c) for s in range(n_steps) for c in range(self.data.n_networks)),
            key=lambda part: part.n_unconverged,
        )
        if worst.n_unconverged:
            share = f"{worst.n_unconverged} of {counted(stop, 'resample')}"
            what = f"{type(self.estimator).__name__}, on {share},"
            warn_unless_converged(what, worst.convergence, self.estimator.tol)
        return counts, float(tally.union_sizes.mean())

    def tally_bytes(self, n_steps: int) -> float:
        """The memory that the counts take, from typical densities."""
        p = self.data.n_genes
        n_edges = p * min(p, _EDGES_PER_GENE * self.n_resamples**0.75)
        return float(_BYTES_PER_COUNT * n_edges * n_steps * self.data.n_networks)

    def _blocks(
        self,
        numbers: range,
        label: str,
        steps: Sequence[Step],
        n_steps: int,
        max_edges: int | None,
        pooled: bool,
    ) -> Iterator[Arrays]:
        if self._problem is not None:
            return self.runner.run(
                partial(_count, draws=self.draws, steps=steps, max_edges=max_edges, pooled=pooled),
                self._problem,
                numbers,
                label,
                thread_bytes=fit_bytes(self.data.parts, self.data.n_networks),
                result_bytes=self.tally_bytes(n_steps),
            )
        if any(step.weakness != 1 for step in steps):
            raise InputError(
                "The randomised lasso needs one of netsift's own estimators. Leave weakness at 1."
            )
        work = partial(count_user_selections, draws=self.draws, alphas=[s.alpha for s in steps])
        return self.runner.run(work, (self.estimator, self.data), numbers, label)

    def _counts(self, tally: _core.Tally, step: int, directed: bool, n_fits: int) -> Counts:
        parts = [tally.at(step, condition) for condition in range(self.data.n_networks)]
        selections = [
            Selections(
                p.sources, p.targets, p.times, p.mean_weights, p.mean_ranks, p.rank_deviations
            )
            for p in parts
        ]
        return Counts(self.data, directed, n_fits, selections)


def _count(
    problem: Problem,
    numbers: range,
    run: _core.Execution,
    *,
    draws: Draws,
    steps: Sequence[Step],
    max_edges: int | None,
    pooled: bool,
) -> Arrays:
    """The tally of one block of resamples."""
    model = problem.build() if max_edges is None else _core.EdgeBudget(problem.build(), max_edges)
    plan = draws.plan(numbers, pooled)
    return _core.count_selections(model, *problem.inputs(steps), plan, run).to_arrays()


def _check_fraction(fraction: float | None, replace: bool, data: Layout) -> float:
    if fraction is None:
        return 1.0 if replace else 0.5
    if replace:
        fraction = check_number("sample_fraction", fraction, above=0, at_most=1)
    else:  # a subsample of everything would give the same network every time
        fraction = check_number("sample_fraction", fraction, above=0, below=1)
    n_samples = min(map(len, data.parts))
    if fraction * n_samples < FEWEST_SAMPLES:
        raise InputError(
            f"sample_fraction={fraction:g} leaves fewer than {FEWEST_SAMPLES} of the "
            f"{n_samples} samples in a resample. Raise it."
        )
    return fraction

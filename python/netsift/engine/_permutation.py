"""Tests of whether conditions differ, against shuffled labels."""

from functools import partial
from typing import Any

import numpy as np

from netsift import _core
from netsift._utils.checks import check_number
from netsift._utils.runtime import warn_unless_blocks_converged, worst_of
from netsift._utils.typing import Arrays, Edges
from netsift.engine._problem import Problem, Step, fit_bytes
from netsift.scheduling._runner import Runner
from netsift.tables._conditions import Conditions

_EDGE_PARTS = "source", "target", "size"


def permuted_differences(
    estimator: Any,
    data: Conditions,
    runner: Runner,
    n_permutations: int,
    seed: int,
    specific: bool = False,
) -> list[Edges]:
    """The edges that differ and by how much: in the data, and then in each permutation.

    If `specific`, they are the edges that only one condition has, each with that one's number.
    """
    alpha = check_number("alpha", estimator.alpha, at_least=0)
    work = partial(_contrasts, alpha=alpha, seed=seed, specific=specific)
    problem, numbers = estimator._problem(data), range(n_permutations + 1)
    size = fit_bytes(data.parts, data.n_networks)
    blocks = list(runner.run(work, problem, numbers, "Permuting", thread_bytes=size))
    what = f"{type(estimator).__name__}, on a permutation,"
    warn_unless_blocks_converged(what, blocks, estimator.tol)
    return [
        edges
        for block in blocks
        for edges in zip(
            *(np.split(block[n], block["ends"][:-1]) for n in _EDGE_PARTS), strict=True
        )
    ]


def _contrasts(
    problem: Problem,
    numbers: range,
    run: _core.Execution,
    *,
    alpha: float,
    seed: int,
    specific: bool,
) -> Arrays:
    plan = _core.PermutationPlan(numbers.start, len(numbers), seed)
    model = _core.SpecificEdges(problem.build()) if specific else problem.build()
    contrasts = _core.permuted_contrasts(model, *problem.inputs([Step(alpha)]), plan, run)
    sources, targets, sizes = zip(*(each.differences for each in contrasts), strict=True)
    return {
        **dict(zip(_EDGE_PARTS, map(np.concatenate, (sources, targets, sizes)), strict=True)),
        "ends": np.cumsum(list(map(len, sizes))),
        **worst_of(each.convergence for each in contrasts),
    }

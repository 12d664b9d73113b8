"""Tests of whether conditions differ, against shuffled labels."""

from functools import partial

import numpy as np

from netsift import _core
from netsift._checks import check_number
from netsift._typing import Arrays, Edges, Floats, Integers
from netsift.selection._problem import Problem, Step
from netsift.selection._refits import Refits

_EDGE_PARTS = "source", "target", "size"


def permuted_differences(refits: Refits, n_permutations: int, seed: int) -> list[Edges]:
    """The edges that differ and by how much: in the data, and then in each permutation."""
    alpha = check_number("alpha", refits.estimator.alpha, at_least=0)
    work = partial(_contrasts, alpha=alpha, seed=seed)
    blocks = list(refits.run(work, range(n_permutations + 1), "Permuting"))
    refits.check_convergence(blocks)
    return [
        edges
        for block in blocks
        for edges in zip(
            *(np.split(block[n], block["ends"][:-1]) for n in _EDGE_PARTS), strict=True
        )
    ]


def _contrasts(
    problem: Problem, numbers: range, run: _core.Execution, *, alpha: float, seed: int
) -> Arrays:
    plan = _core.PermutationPlan(numbers.start, len(numbers), seed)
    contrasts = _core.permuted_contrasts(problem.build(), *problem.inputs([Step(alpha)]), plan, run)
    sources, targets, sizes = zip(*(each.differences for each in contrasts), strict=True)
    worst = max((each.convergence.kkt_residual, each.convergence.iterations) for each in contrasts)
    return {
        **dict(zip(_EDGE_PARTS, map(np.concatenate, (sources, targets, sizes)), strict=True)),
        "ends": np.cumsum(list(map(len, sizes))),
        "worst": np.array(worst),
    }


def permutation_p_value(statistics: Floats | Integers) -> float:
    """Entry 0 is the observed one, which counts as a permutation too."""
    return float(np.mean(statistics >= statistics[0]))


def overall_p_value(sizes: list[Floats]) -> float:
    """Sensitive both to many small differences and to a single large one.

    Each data set is scored by the better of its ranks in those two respects, and then by the other.
    """
    measures = np.array([(each @ each, each.max(initial=0)) for each in sizes])
    n_as_extreme = [n_at_least(m, m) for m in measures.T]
    better, worse = np.sort(n_as_extreme, axis=0)
    return permutation_p_value(-(better * (len(sizes) + 1) + worse))


def n_at_least(scores: Floats | Integers, cuts: Floats | Integers) -> Integers:
    return len(scores) - np.searchsorted(np.sort(scores), cuts)


def permutation_q_values(
    observed: Floats | Integers, n_permuted: Integers, n_permutations: int
) -> Floats:
    """For each observed score, the lowest FDR of a cut-off that keeps it.

    `n_permuted` counts, for each, the scores at least as high in all permutations together.
    The false edges above a cut-off are estimated by their mean number in the permutations. One more
    permutation with one such edge is added, so that the estimate is never zero.
    """
    rates = (1 + n_permuted) / (n_permutations + 1) / n_at_least(observed, observed)
    order = np.argsort(observed)
    q_values = np.empty(len(observed))
    q_values[order] = np.minimum(1, np.minimum.accumulate(rates[order]))
    return q_values

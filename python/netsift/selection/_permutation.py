"""Tests of whether conditions differ, against shuffled labels."""

import numpy as np

from netsift import _core
from netsift._checks import check_number
from netsift._conditions import Conditions
from netsift._runtime import execution, warn_unless_converged
from netsift._typing import Edges, Floats, Integers
from netsift.estimators._joint import JointNetworks


def permuted_differences(
    estimator: JointNetworks, data: Conditions, n_permutations: int, seed: int, verbose: bool
) -> list[Edges]:
    """The edges that differ and by how much: in the data, and then in each permutation."""
    alpha = check_number("alpha", estimator.alpha, at_least=0)
    with execution(estimator.n_jobs, "Permuting" if verbose else None) as run:
        contrasts = _core.permuted_contrasts(
            estimator._model(data),
            _core.Tables(data.parts, data.paired),
            _core.Penalties([(alpha, 1.0)], estimator._weights(data)),
            _core.PermutationPlan(n_permutations, seed),
            run,
        )
    worst = max((each.convergence for each in contrasts), key=lambda each: each.kkt_residual)
    warn_unless_converged(f"{type(estimator).__name__}, on a permutation,", worst, estimator.tol)
    return [each.differences for each in contrasts]


def permutation_p_value(statistics: Floats | Integers) -> float:
    """Entry 0 is the observed one, which counts as a permutation too."""
    return float(np.mean(statistics >= statistics[0]))


def overall_p_value(sizes: list[Floats]) -> float:
    """Sensitive both to many small differences and to a single large one.

    Each data set is scored by the better of its ranks in those two respects, and then by the other.
    """
    measures = np.array([(each @ each, each.max(initial=0)) for each in sizes])
    n_as_extreme = [len(m) - np.searchsorted(np.sort(m), m) for m in measures.T]
    better, worse = np.sort(n_as_extreme, axis=0)
    return permutation_p_value(-(better * (len(sizes) + 1) + worse))


def permutation_q_values(observed: Floats, permuted: list[Floats]) -> Floats:
    """For each observed score, the lowest FDR of a cut-off that keeps it.

    The false edges above a cut-off are estimated by their mean number in the permutations. One more
    permutation with one such edge is added, so that the estimate is never zero.
    """

    def at_least(scores: Floats) -> Integers:
        return len(scores) - np.searchsorted(np.sort(scores), observed)

    n_false = (1 + sum(map(at_least, permuted))) / (len(permuted) + 1)
    rates = n_false / at_least(observed)
    order = np.argsort(observed)
    q_values = np.empty(len(observed))
    q_values[order] = np.minimum(1, np.minimum.accumulate(rates[order]))
    return q_values

"""A q-value for each edge of each condition, with the other conditions as a guide."""

import numpy as np
from scipy import special

from netsift._utils.statistics import normal_p_values, q_values
from netsift._utils.typing import Floats
from netsift.significance._candidate_pairs import (
    CLEAR_STATISTIC,
    CandidatePairs,
    effective_tests,
    n_clear,
)

_FIRST_STAGE = 0.05  # the share of its findings that is allowed for as false


def edge_q_values(pairs: CandidatePairs) -> Floats:
    """Conditions x pairs.

    A condition's p-values come from its own samples alone, so that an edge elsewhere is no edge
    here. The other conditions only decide which pairs have less multiple testing to overcome.
    """
    # Faint dependence widens the null in proportion to the number of samples.
    widening = 1 + np.outer(pairs.data.sizes / pairs.data.n_samples, pairs.null_spreads**2 - 1)
    statistics = pairs.fisher_z / np.sqrt(pairs.variances * widening)
    n_conditions, by_condition = len(statistics), []
    for c, own in enumerate(statistics):
        others = np.arange(n_conditions) != c
        roots = np.sqrt(pairs.data.sizes[others])
        # Shared subjects would let a condition's own noise vouch for itself.
        guide = roots @ (statistics[others] - pairs.pairing * own) / np.linalg.norm(roots)
        multipliers = effective_tests(guide, pairs.n_possible, n_clear(guide, pairs.data.n_genes))
        # The others' clear edges are mostly edges here too, and get half of the weight.
        known = np.abs(guide) > max(CLEAR_STATISTIC, -special.ndtri(0.5 / pairs.n_possible))
        weights = (1 / multipliers + known / known.sum()) / 2 if known.any() else 1 / multipliers
        by_condition.append(_adaptive_q_values(normal_p_values(own), weights))
    return np.array(by_condition)


def _adaptive_q_values(p_values: Floats, weights: Floats) -> Floats:
    """Weighted q-values, where the weights of all possible pairs sum to at most 1.

    False findings come only from the weight on pairs without an edge. As in the second stage of
    Benjamini, Krieger and Yekutieli (2006), that is at most what the first stage has not found.
    """
    first = q_values(p_values / weights)
    found = (1 - _FIRST_STAGE) * weights[first <= _FIRST_STAGE].sum()
    return q_values((1 - found) * p_values / weights)

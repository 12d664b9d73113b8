"""A q-value for each edge of each condition, with the other conditions as a guide."""

import numpy as np
from scipy import special

from netsift._utils.statistics import benjamini_hochberg, normal_p_values, q_values
from netsift._utils.typing import Floats
from netsift.significance._candidate_pairs import (
    CLEAR_STATISTIC,
    CandidatePairs,
    effective_tests,
    n_clear,
)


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
        weights = np.sqrt(pairs.data.sizes[others])
        # Shared subjects would let a condition's own noise vouch for itself.
        guide = weights @ (statistics[others] - pairs.pairing * own) / np.linalg.norm(weights)
        multipliers = effective_tests(guide, pairs.n_possible, n_clear(guide, pairs.data.n_genes))
        p_values = normal_p_values(own)
        found = q_values(p_values * multipliers)
        # The others' clear edges are mostly edges here too, and are a family of their own.
        known = np.abs(guide) > max(CLEAR_STATISTIC, -special.ndtri(0.5 / pairs.n_possible))
        found[known] = np.minimum(found[known], benjamini_hochberg(p_values[known]))
        by_condition.append(found)
    return np.array(by_condition)

"""Traits that samples share with their closest matches, as the members of a family do."""

from typing import NamedTuple

import numpy as np
from scipy import sparse, special
from scipy.sparse.csgraph import connected_components

from netsift._utils.columns import orthonormal_basis, standardized, standardized_residuals
from netsift._utils.errors import listing
from netsift._utils.typing import Flags, Floats
from netsift.expression._expression import Expression
from netsift.preprocess._sample_check import MOST_SAMPLES_TO_COMPARE, nearest_rows
from netsift.preprocess._variance import reference_values

_CHANCE = 0.05  # that independent samples are taken for relatives, which only adds a sentence


class Trait(NamedTuple):
    is_known: Flags
    columns: Floats  # for the samples in which it is known
    p_value: float  # of its strongest association


def caution_of_relatives(traits: dict[str, Trait], table: Expression, level: float) -> list[str]:
    """Name the traits whose p-values would not reach `level` if each family counted once."""
    if not traits or table.shape[0] > MOST_SAMPLES_TO_COMPARE:
        return []
    values, doubtful = reference_values(table), []
    for name, trait in traits.items():
        size = _family_size(trait.columns, values[trait.is_known])
        if size > 1 and special.chdtrc(1, special.chdtri(1, trait.p_value) / size) > level:
            doubtful.append(name)
    if not doubtful:
        return []
    return [
        f"Samples that are alike in other respects also share {listing(doubtful)}. If they are "
        "relatives, cage mates or repeats, chance would explain its associations, and their error "
        "rate does not hold. Name such groups with --subject or --donor."
    ]


def _family_size(columns: Floats, values: Floats) -> float:
    """Return the mean size of the groups of closest matches, or 1 unless they share the trait.

    The matches are found given the trait, so its own effect on the genes does not pair samples.
    """
    basis = orthonormal_basis(standardized(columns))
    n, k = basis.shape
    rows = standardized(standardized_residuals(values, basis).T).T
    closest = nearest_rows(rows, 2)[0][:, 1]
    n_mutual = (closest[closest] == np.arange(n)).sum()  # whose terms stand twice in the sum
    statistic = n * (basis * basis[closest]).sum() / np.sqrt(max(k, 1) * (n + n_mutual))
    if special.ndtr(-statistic) > _CHANCE:
        return 1.0
    links = sparse.csr_array(
        (np.ones(n), (np.arange(n, dtype=np.int32), closest.astype(np.int32))), (n, n)
    )
    return float(n / connected_components(links, directed=False)[0])

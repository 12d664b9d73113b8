"""The broad programmes of a table, as programmes.hpp describes them."""

from typing import NamedTuple

import numpy as np

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.typing import Flags, Floats
from netsift.expression._adjustments import Factors
from netsift.expression._values import Values


class Programmes(NamedTuple):
    scores: Floats  # samples x components
    variances: Floats
    chance: float
    weight: float
    profile_basis: Floats  # for the table in which the factors are trimmed


def find_programmes(
    values: Values, is_regulator: Flags, factors: Factors | None, n_jobs: int | None
) -> Programmes:
    """`factors` are those that the ranking is yet to trim."""
    genes = _core.programme_genes(is_regulator.tolist(), values.by_falling_variance().tolist())
    table, flags = values.take(genes=genes).to_numpy(), is_regulator[genes].tolist()
    scores = factors.scores if factors else np.zeros((len(table), 0))
    with execution(n_jobs) as run:
        found = _core.find_programmes(table, flags, scores, factors.trimmed if factors else [], run)
    return Programmes(*found)

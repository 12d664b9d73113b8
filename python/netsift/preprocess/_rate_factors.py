"""Hidden causes of the rates behind noisy counts: distinct types of cell, and graded factors.

A type is known almost exactly once the cells are sorted, where a factor's scores stay noisy. And a
noisy hub cannot stand in for its targets, so among the scores its module looks like a factor. In
the search for factors each gene is given its neighbours' rates instead.
"""

from dataclasses import replace

import numpy as np

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.expression._steps import updated
from netsift.preprocess._rates import RateModel

_MOST_GENES = 500  # the most variable show the factors, and the time grows with their square


def types_and_factors(
    table: Expression, n_jobs: int | None, *given: Floats
) -> tuple[Floats, Floats]:
    """Return samples x all types but one, and samples x factors, beside any that are given."""
    genes = table.values.by_falling_variance()
    genes = genes[~table.genes[genes].isin(table.design.variables)][:_MOST_GENES]
    model = RateModel(table, True, n_jobs, *given)
    scores = model.scores(genes)
    own = pooled = standardized(scores.scores.astype(float))
    if table.design.conditions is not None and table.design.donors is None:
        as_one = updated(table, design=replace(table.design, conditions=None))
        together = RateModel(as_one, True, n_jobs, *given).scores(genes)
        pooled = standardized(together.scores.astype(float))
    with execution(n_jobs) as run:
        labels = _core.find_cell_types(own, pooled, run)
    types = standardized((labels[:, None] == np.arange(1, labels.max() + 1)).astype(float))
    if types.size:
        model = RateModel(table, True, n_jobs, *given, types)
        scores = model.scores(genes)
    with execution(n_jobs) as run:
        weights = model.rates(scores).factor_weights(run)
        return types, standardized(scores.scores.astype(float)) @ weights

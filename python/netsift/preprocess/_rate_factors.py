"""Hidden factors among the rates behind noisy counts, such as cell types.

A noisy hub cannot stand in for its targets, so among the scores its module looks like a factor.
In this search each gene is given its neighbours' rates instead.
"""

from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.preprocess._rates import RateModel

_MOST_GENES = 500  # the most variable show the factors, and the time grows with their square


def rate_factor_scores(table: Expression, n_jobs: int | None, *given: Floats) -> Floats:
    """Return samples x factors, beside the table's covariates and the columns that are given."""
    genes = table.values.by_falling_variance()
    genes = genes[~table.genes[genes].isin(table.design.variables)][:_MOST_GENES]
    model = RateModel(table, True, n_jobs, *given)
    scores = model.scores(genes)
    with execution(n_jobs) as run:
        weights = model.rates(scores).factor_weights(run)
        factors: Floats = standardized(scores.scores.astype(float)) @ weights
    return factors

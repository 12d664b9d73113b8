"""Hidden causes of the rates behind noisy counts: distinct types of cell, and graded factors.

A type is known almost exactly once the cells are sorted, where a factor's scores stay noisy. And a
noisy hub cannot stand in for its targets, so among the scores its module looks like a factor. In
the search for factors each gene is given its neighbours' rates instead.
"""

from dataclasses import replace

import numpy as np

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution, single_threaded_blas
from netsift._utils.typing import Flags, Floats, Singles
from netsift.expression._expression import Expression
from netsift.expression._scores import projected
from netsift.expression._steps import updated
from netsift.preprocess._count_fit import Scores
from netsift.preprocess._count_model import some_cells
from netsift.preprocess._rates import RateModel

_MOST_GENES = 500  # the most variable show the factors, and the time grows with their square


def types_and_factors(
    table: Expression, n_jobs: int | None, *given: Floats, is_regulator: Flags | None = None
) -> tuple[Floats, Floats]:
    """Return samples x all types but one, and samples x factors, beside any that are given.

    The tests to follow are given only the regulators, so no other gene may stand in for a factor.
    """
    genes = some_cells(table)[0].values.by_falling_variance()
    genes = genes[~table.genes[genes].isin(table.design.variables)]
    may_explain = np.ones(len(genes), bool) if is_regulator is None else is_regulator[genes]
    is_used = (np.arange(len(genes)) < _MOST_GENES) | (
        may_explain & (may_explain.cumsum() <= _MOST_GENES)
    )
    genes, may_explain = genes[is_used], may_explain[is_used]
    model = placing = RateModel(table, True, n_jobs, *given, to_all=False)
    scores = pooled = model.scores(genes)
    if table.design.conditions is not None and table.design.donors is None:
        as_one = updated(table, design=replace(table.design, conditions=None))
        placing = RateModel(as_one, True, n_jobs, *given, to_all=False, rows=model.rows)
        pooled = placing.scores(genes)
    groups = model.groups
    with execution(n_jobs) as run:
        weights, offsets = _core.find_cell_types(
            scores.scores, pooled.scores, groups[model.rows], run
        )
    likeness = _blends(placing, pooled, weights, "Sorting cells")
    likeness += offsets.astype(np.float32)[groups]
    labels = likeness.argmax(axis=1)
    types = standardized((labels[:, None] == np.unique(labels)[1:]).astype(float))
    if types.size:
        model = RateModel(table, True, n_jobs, *given, types, to_all=False)
        scores = model.scores(genes)
    rates = model.rates(model.sums(scores))
    # A factor that differs between conditions also weakens the true edges of single genes in one of
    # them, so a comparison needs the faintest that can be found.
    n_tested = table.shape[0] if table.design.conditions is None else np.inf
    with execution(n_jobs) as run:
        weights = rates.factor_weights(n_tested, may_explain.tolist(), run)
    deviations = np.sqrt(scores.model["variances"].clip(0))[:, None]
    weights = np.divide(weights, deviations, 0 * weights, where=deviations > 0)
    graded = _blends(model, scores, weights, "Scoring factors").astype(float)
    return types, (graded - graded.mean(axis=0)) / np.sqrt(len(scores.rows))


def _blends(model: RateModel, held: Scores, weights: Floats, label: str) -> Singles:
    """Return every cell's scores times the weights."""
    if len(held.rows) < len(model.groups):
        return projected(model.in_all_samples(held), weights, label)
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        blends: Singles = held.scores @ weights.astype(np.float32)
    return blends[np.argsort(held.rows)]

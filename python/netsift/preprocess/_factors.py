"""Taking out hidden factors, such as batch or the mix of cell types."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.columns import orthonormal_basis, standardized
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.typing import Flags, Floats, Integers
from netsift.expression._adjustments import Association, Factors
from netsift.expression._design import Design
from netsift.expression._expression import Expression
from netsift.expression._metadata import as_text
from netsift.expression._scores import projected
from netsift.expression._steps import adjusted, filled_in, shrink_factors, subset, updated
from netsift.preprocess._associations import explained_by
from netsift.preprocess._count_model import cell_scores, has_many_cells, some_cells
from netsift.preprocess._rate_factors import types_and_factors
from netsift.preprocess._variance import reference_values
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES

# These two decide only which columns the note names.
_ASSOCIATION_LEVEL = 0.01  # for all columns and factors together
_WEAKEST_ASSOCIATION = 0.1  # among thousands of cells, any column goes with something
_TABLE_COPIES = 6
_MOST_GENES_OF_CELLS = 1000  # those that are measured best show the factors


def take_out_factors(
    table: Expression,
    n_jobs: int | None,
    *,
    of_rates: bool = False,
    is_regulator: Flags | None = None,
) -> Expression:
    """Find the hidden factors and shrink them in every gene. This is done only once.

    Replicates must have been averaged, since what they share would pass for factors. `of_rates`
    says that the test to follow allows for the noise of counts, and so needs other factors.
    """
    if table.design.factors is not None:
        return table
    factors = (
        find_rate_factors(table, n_jobs, is_regulator) if of_rates else find_factors(table, n_jobs)
    )
    design = replace(table.design, factors=factors)
    if not factors.count:
        return updated(table, design=design)
    step = partial(shrink_factors, factors.scores, factors.kept)
    return adjusted(table, factors.note, step, design)


def find_factors(table: Expression, n_jobs: int | None) -> Factors:
    if has_many_cells(table):
        return _factors_of_all_cells(table, n_jobs)
    design = table.design
    if design.n_independent < FEWEST_INDEPENDENT_SAMPLES:
        return _no_factors(design.n_samples)
    whole, traits, groups = reference_values(table), _variables(table), _treatments(design)
    # A trait that moves many genes is measured, and so is no hidden factor.
    known = orthonormal_basis(np.c_[traits, groups])
    values = shrink_factors(known, [0.0] * known.shape[1], whole) if known.size else whole
    n, p = values.shape
    require_memory(
        _TABLE_COPIES * values.nbytes + 8.0 * p**2 * _core.stores_correlations(n, p),
        f"Looking for hidden factors in {p:,} genes",
    )
    with execution(n_jobs) as run:
        found = _core.find_hidden_factors(values, design.lost_dof + known.shape[1], run)
        if not found.kept and not groups.size:
            return _no_factors(n)
        sample = _core.Sample(whole, run, _core.GramStorage.on_demand)
    scores, none = found.scores.reshape(len(found.kept), n).T, [0.0] * groups.shape[1]
    if traits.size:
        scores = _rescored(scores, standardized(whole))
    if known.size:
        scores = _core.orthonormal_scores(np.c_[groups, scores])
    kept = none + found.kept
    shares, lost_dof = _core.variance_shares(sample, scores, kept), found.lost_dof + len(none)
    associations = _associations(as_text(table.metadata), scores, design)
    return Factors(scores, kept, shares, lost_dof, associations, none + found.trimmed)


def factors_of_some_cells(
    table: Expression, n_cells: int, n_jobs: int | None
) -> tuple[Factors, Integers, Floats]:
    """Return the factors of a few cells, and the genes and weights that give them for any other.

    The weights are for standardised scores. As little of each is kept as `n_cells` would tolerate.
    """
    some = some_cells(table)[0]
    genes = np.sort(some.values.by_falling_variance()[:_MOST_GENES_OF_CELLS])
    some = filled_in(subset(some, genes=genes))
    factors = find_factors(some, n_jobs)
    kept = (np.array(factors.kept) * np.sqrt(some.shape[0] / n_cells)).tolist()
    loadings = factors.scores.T @ standardized(some.values.to_numpy())
    weights = np.linalg.pinv(loadings) if kept else loadings.T
    return replace(factors, kept=kept), genes, np.asarray(weights, dtype=float)


def _factors_of_all_cells(table: Expression, n_jobs: int | None) -> Factors:
    factors, genes, weights = factors_of_some_cells(table, table.shape[0], n_jobs)
    if not factors.count:
        return _no_factors(table.shape[0])
    values = cell_scores(subset(table, genes=genes), n_jobs)
    deviations = np.sqrt(np.maximum(values.model["variances"], 1e-30))
    scores = projected(values, weights / deviations[:, None], "Scoring factors")
    return replace(factors, scores=_core.orthonormal_scores(scores.astype(float)))


def find_rate_factors(
    table: Expression, n_jobs: int | None, is_regulator: Flags | None = None
) -> Factors:
    design, groups = table.design, _treatments(table.design)
    types, graded = types_and_factors(
        table, n_jobs, _variables(table), groups, is_regulator=is_regulator
    )
    scores, n_types = np.c_[types, groups, graded], types.shape[1] + 1
    if not scores.size:
        return _no_factors(design.n_samples)
    scores, kept = _core.orthonormal_scores(scores), [0.0] * scores.shape[1]
    some, rows = some_cells(table)
    own = scores if some is table else _core.orthonormal_scores(scores[rows])
    shares = ((own.T @ standardized(reference_values(some))) ** 2).mean(axis=1).tolist()
    associations = _associations(as_text(some.metadata), own, some.design)
    return Factors(scores, kept, shares, len(kept), associations, kept, n_types)


def with_leading_components(table: Expression, count: int) -> Expression:
    """Declare these the table's factors, without changing its values."""
    scores = np.linalg.svd(standardized(table.values.to_numpy()), full_matrices=False)[0][:, :count]
    factors = Factors(scores, [0.0] * count, [0.0] * count, count, [])
    return updated(table, design=replace(table.design, factors=factors))


def _no_factors(n_samples: int) -> Factors:
    return Factors(np.zeros((n_samples, 0)), [], [], 0, [])


def _rescored(scores: Floats, z: Floats) -> Floats:
    """Give factors back their part along the traits, as the genes' loadings on them show it.

    That part would otherwise stay in the table, and join a trait to all genes of the factor.
    """
    rescored: Floats = z @ np.linalg.pinv(scores.T @ z)
    return rescored


def _treatments(design: Design) -> Floats:
    """Return an orthonormal basis of the differences between the unnamed treatments."""
    if design.treatments is None:
        return np.zeros((design.n_samples, 0))
    return orthonormal_basis(standardized(pd.get_dummies(design.treatments).to_numpy(dtype=float)))


def _variables(table: Expression) -> Floats:
    """Return an orthonormal basis of the nodes that are traits."""
    if not (is_variable := table.genes.isin(table.design.variables)).any():
        return np.zeros((table.shape[0], 0))
    variables = table.values.take(genes=is_variable).to_numpy()
    return orthonormal_basis(table.design.given_covariates(variables))


shrunk = shrink_factors  # its name in pickles of the second release


def _associations(metadata: pd.DataFrame, scores: Floats, design: Design) -> list[Association]:
    found = []
    for title, column in metadata.items() if scores.size else ():
        if explained := explained_by(column, scores, design):
            r_squared, p_values = explained
            best = int(np.argmax(r_squared))
            is_clear = p_values[best] * scores.shape[1] * metadata.shape[1] <= _ASSOCIATION_LEVEL
            if is_clear and r_squared[best] >= _WEAKEST_ASSOCIATION:
                found.append(
                    (p_values[best], Association(str(title), best + 1, float(r_squared[best])))
                )
    return [each for _, each in sorted(found, key=lambda pair: (pair[0], -pair[1].r_squared))]

"""The table that the search by correlation works on: samples, or the sums over many cells."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from netsift._utils.columns import standardized, winsorized
from netsift._utils.typing import Floats, Singles
from netsift.expression._adjustments import Factors
from netsift.expression._design import Design
from netsift.expression._expression import Expression
from netsift.expression._steps import shrink_factors
from netsift.modules._cell_sums import CellSums
from netsift.preprocess._factors import factors_of_some_cells


@dataclass(frozen=True)
class Searched:
    """The columns of `z` have the genes' correlations as their products."""

    z: Floats
    trimmed: Floats  # the same without the hidden factors
    factors: Factors | None  # with scores for the rows of `z`
    n_new: int  # of those factors that are still in `z`
    design: Design  # of the samples that say what chance is, before the new factors are out
    # For a count of factors that are out: `z`, and those samples, where no single one stands out.
    tame: Callable[[int], Floats]
    samples: Callable[[int], Floats | Singles]

    @property
    def n_left(self) -> int:
        """The independent samples without the factors."""
        lost = self.factors.lost_dof if self.factors and self.n_new else 0
        return self.design.n_independent - lost


def of_samples(table: Expression, trimmed: Expression) -> Searched:
    """`trimmed` is `table` without its hidden factors."""
    values, factors = table.values.to_numpy(), trimmed.design.factors

    @cache
    def tame(count: int) -> Floats:
        # Extremes are pulled in first, since taking out factors spreads them over all samples.
        return standardized(winsorized(_without(tame(0), factors, count) if count else values))

    n_new = factors.count if factors and table.design.factors is None else 0
    z, w = standardized(values), standardized(trimmed.values.to_numpy())
    return Searched(z, w, factors, n_new, table.design, tame, tame)


def of_cells(table: Expression, sums: CellSums, keep_factors: bool, n_jobs: int | None) -> Searched:
    """Chance is that among the cells that are held, however many there are in all.

    A million cells would join any two modules, by the errors of depths and factors alone.
    """
    rows, z, factors = sums.rows, sums.root, table.design.factors
    design, in_held = table.design.take(rows), None
    if factors is None and not keep_factors:
        factors, genes, weights = factors_of_some_cells(table, len(rows), n_jobs)
        in_held = replace(
            factors, scores=np.linalg.qr(sums.held[:, genes] @ weights.astype(np.float32))[0]
        )
        factors = replace(factors, scores=np.linalg.qr(z[:, genes] @ weights)[0])
    elif factors is not None:
        factors = replace(factors, scores=np.zeros((len(z), 0)))

    @cache
    def tame(count: int) -> Floats:
        return standardized(_without(z, factors, count)) if count else z

    def samples(count: int) -> Singles:
        if not (in_held and count):
            return sums.held
        scores = in_held.scores[:, :count].astype(np.float32)
        taken = (sums.held.T @ scores) * (1 - np.array(in_held.kept[:count], np.float32))
        left = (taken @ -scores.T).T
        left += sums.held
        return np.asarray(left, np.float32)

    n_new = in_held.count if in_held else 0
    return Searched(z, tame(n_new), factors, n_new, design, tame, samples)


def _without(z: Floats, factors: Factors | None, count: int) -> Floats:
    assert factors is not None
    return shrink_factors(factors.scores[:, :count], factors.kept[:count], z)

"""The tables that the search by correlation works on: samples, or the sums over many cells."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal, TypeAlias

import numpy as np

from netsift._utils.columns import standardized, winsorized
from netsift._utils.typing import Floats, Singles
from netsift.expression._adjustments import Factors
from netsift.expression._design import Design
from netsift.expression._expression import Expression
from netsift.expression._steps import shrink_factors
from netsift.modules._cell_sums import CellSums
from netsift.preprocess._factors import factors_of_some_cells

# Which hidden factors are out: none, one that moves most genes, those up to a clear drop, or all.
Without: TypeAlias = Literal["none", "general", "leading", "all"]
Tables: TypeAlias = list[Floats]  # one for each group of samples

_CLEAR_DROP = 2  # in strength, from one factor to the next
_GENERAL_SHARE = 0.15  # of the median gene's variance


@dataclass(frozen=True)
class Searched:
    """One group of samples. The columns of `z` have the genes' correlations as their products."""

    z: Floats
    trimmed: Floats  # the same without the hidden factors
    factors: Factors | None  # with scores for the rows of `z`
    n_new: int  # of those factors that are still in `z`
    design: Design  # of the samples that say what chance is, before the new factors are out
    # For a count of factors that are out: `z`, and those samples, where no single one stands out.
    _tame: Callable[[int], Floats]
    _samples: Callable[[int], Floats | Singles]

    @property
    def n_left(self) -> int:
        """The independent samples without the factors."""
        lost = self.factors.lost_dof if self.factors and self.n_new else 0
        return self.design.n_independent - lost

    @cached_property
    def n_leading(self) -> int:
        """Count the factors up to a clear drop in their strength, such as a batch, or else none."""
        if not (self.factors and self.n_new):
            return 0
        drops = np.diff(np.log(np.maximum(self.factors.kept, 1e-9)))
        # Components of like strength are mixtures of each other.
        return 1 + int(drops.argmax()) if drops.max(initial=0) >= np.log(_CLEAR_DROP) else 0

    @cached_property
    def has_general_factor(self) -> bool:
        """Tell whether the first factor is far the strongest, and moves most genes."""
        if not (self.factors and self.n_new):
            return False
        squares = (self.factors.scores[:, :2].T @ self.z) ** 2
        is_alone = squares[0].sum() >= _CLEAR_DROP * squares[1:].sum()
        return bool(is_alone and np.median(squares[0]) >= _GENERAL_SHARE)

    @cached_property
    def for_signs(self) -> Floats:
        """The table as it is, but for leading factors that move most genes, as a batch does.

        Without all factors, the markers of two types of cell can seem to rise together.
        """
        count = self._count("leading")
        if not (self.factors and count):
            return self.tame("none")
        shares = ((self.factors.scores[:, :count].T @ self.z) ** 2).sum(axis=0)
        return self.tame("leading" if np.median(shares) >= _GENERAL_SHARE else "none")

    def tame(self, without: Without) -> Floats:
        return self._tame(self._count(without))

    def samples(self, without: Without) -> Floats | Singles:
        return self._samples(self._count(without))

    def _count(self, without: Without) -> int:
        general = int(self.has_general_factor)
        leading = max(self.n_leading, general)
        return {"none": 0, "general": general, "leading": leading, "all": self.n_new}[without]


def stacked(tables: Tables) -> Floats:
    """Join some standardised tables into one, in which each weighs the same."""
    return tables[0] if len(tables) == 1 else np.vstack(tables) / np.sqrt(len(tables))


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

"""Whether the conditions differ as a whole, by shuffling the units' influences between them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netsift._utils.runtime import single_threaded_blas
from netsift._utils.statistics import overall_p_value
from netsift._utils.typing import Floats, Integers
from netsift.expression._design import relabellings
from netsift.significance._contrasts import Contrasts, Units
from netsift.significance._overall_test import inflations


class Shuffled(NamedTuple):
    measures: Floats  # the weighted chi-squares under the real labels, and then under others
    p_value: float
    inflation: float = 1.0


@dataclass(frozen=True)
class PooledInfluences:
    """The units' influences on some pairs, under one model for all conditions.

    That model has hardly seen the labels, so the units can change places whatever the counts are
    like. Each sum is divided by its own spread, so that the conditions need not be alike in depth
    (Chung and Romano 2013).
    """

    influences: Floats  # units x pairs, which add up to zero
    units: Units

    def statistics(self, labels: Integers) -> Floats:
        """Return contrasts x labellings x pairs, for each condition against the others."""
        k, squares, found = labels.max() + 1, self.influences**2, []
        with single_threaded_blas:  # whose rounding does not depend on the machine's cores
            for condition in range(1 if k == 2 else k):
                inside = (labels == condition).astype(float)
                own, others = inside @ squares, (1 - inside) @ squares
                # The larger of the variances in shuffled and in unequal conditions.
                share = (inside @ self.units.sizes / self.units.sizes.sum())[:, None]
                spread = np.maximum(
                    (1 - share) ** 2 * own + share**2 * others, share * (1 - share) * (own + others)
                )
                found.append(inside @ self.influences / np.sqrt(np.maximum(spread, 1e-300)))
        return np.array(found)

    def permuted(
        self, weights: Floats, n_permutations: int, seed: int, own: Contrasts | None = None
    ) -> Shuffled:
        """The pairs with a weight are tested, and any further ones are controls.

        Under one model, rates that spread more also seem to correlate more, and so do the markers
        of a type that one condition has more of. So the real labels count for no more than the
        conditions' `own` models show.
        """
        labels = _labellings(self.units, n_permutations, seed)
        squares = (self.statistics(labels) ** 2).sum(axis=0)
        chi_squares, of_controls = np.hsplit(squares, [len(weights)])
        if own is not None:
            chi_squares = np.vstack([chi_squares, _chi_squares(own)])
        summed = (chi_squares * weights).sum(axis=1)
        largest = (chi_squares + 2 * np.log(weights)).max(axis=1, initial=0)
        # A few donors bound each chi-square, so that the largest says nothing.
        measures = np.array([summed, summed if self.units.are_donors else largest])
        if own is not None:
            measures = np.c_[measures[:, [0, -1]].min(axis=1), measures[:, 1:-1]]
        inflation = inflations(of_controls.sum(axis=1))
        measures = (measures / inflation).astype(np.float32).astype(float)
        return Shuffled(measures[0], overall_p_value(measures), float(inflation[0]))


def _chi_squares(own: Contrasts) -> Floats:
    """The statistics of a few donors are cautious, so theirs are formed like the shuffled ones."""
    statistics = own.statistics
    if own.units.are_donors:
        pooled = PooledInfluences(own.pooled_influences(), own.units)
        statistics = pooled.statistics(own.units.conditions[None])[:, 0]
    return np.asarray((statistics**2).sum(axis=0))


def _labellings(units: Units, count: int, seed: int) -> Integers:
    """Return the real labels, and then others. Few donors have few, which each count once."""
    drawn = relabellings(units.conditions, units.subjects, np.random.default_rng(seed), count)
    every = np.vstack([units.conditions, drawn])
    return every[np.sort(np.unique(every, axis=0, return_index=True)[1])]

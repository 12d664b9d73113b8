"""The correlations of some pairs in each condition, and how clearly they differ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.typing import Flags, Floats, Integers
from netsift.expression._design import Design
from netsift.expression._values import indicators

_MOST_UNITS = 100  # of a condition's independent samples; a variance from these errs by a seventh
_CONFIDENCE = 0.95
_LARGEST_CORRELATION = 1 - 1e-6
CLEAR_POOLED = 4.0  # the statistic, in all conditions together, of a pair that is likely an edge
# The statistic that such a pair would have in one condition. Below it, a gene is all but off there,
# and the influences of its few counts say nothing of their own spread.
_FAINTEST = 2.0


@dataclass(frozen=True)
class Units:
    """The groups of samples whose influences are summed, in the order of the conditions.

    A unit is a donor's cells in one condition, a paired sample, or some independent samples.
    """

    of_samples: Integers
    conditions: Integers
    subjects: Integers
    sizes: Integers
    are_donors: bool

    @classmethod
    def of(cls, design: Design, seed: int) -> "Units":
        conditions, sizes = design.condition_numbers(), design.condition_sizes()
        labels = design.pairs if design.donors is None else design.donors
        if labels is None:
            rng = np.random.default_rng(seed)
            blocks = [rng.permutation(size) % _MOST_UNITS for size in sizes]
            subjects = np.concatenate(blocks) + conditions * _MOST_UNITS
        else:
            subjects = labels.factorize()[0]
        keys = conditions * (subjects.max() + 1) + subjects
        _, first, units, counts = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        own = conditions[first]
        distinct = np.unique(subjects[first], return_inverse=True)[1]
        return cls(units, own, distinct, counts, design.donors is not None)

    @property
    def shares(self) -> Floats:
        """Of their condition's samples."""
        return np.asarray(self.sizes / np.bincount(self.conditions, self.sizes)[self.conditions])

    @property
    def are_paired(self) -> bool:
        return bool(self.subjects.max() + 1 < len(self.subjects))


@dataclass(frozen=True)
class Contrasts:
    """Arrays have the pairs along their last axis.

    Estimates are compared as Fisher's z of the correlation that the scores themselves would have,
    which is `scales` times that of the rates. For exact values this is the usual transform.
    """

    estimates: Floats  # for each condition
    variances: Floats  # as if the samples were independent; infinite where a gene is off
    influences: Floats  # for each unit
    scales: Floats
    units: Units
    dof: int  # of the smallest condition

    @cached_property
    def fisher_z(self) -> Floats:
        return np.arctanh(
            np.clip(self.scales * self.estimates, -_LARGEST_CORRELATION, _LARGEST_CORRELATION)
        )

    @cached_property
    def _slopes(self) -> Floats:
        slopes: Floats = self.scales / (1 - np.tanh(self.fisher_z) ** 2)
        return slopes

    @cached_property
    def precisions(self) -> Floats:
        """Of `fisher_z`. That of a condition in which a gene is off is all but zero."""
        is_known = np.isfinite(self.variances)
        variances = np.where(is_known, self.variances, 0) * self._slopes**2
        unknown = np.full(variances.shape, 1e-30)
        return np.asarray(np.divide(1, variances, unknown, where=variances > 0))

    @cached_property
    def pooled(self) -> Floats:
        """The statistic in all conditions together, which says nothing of their difference."""
        pooled: Floats = (self.fisher_z * self.precisions).sum(axis=0) / np.sqrt(
            self.precisions.sum(axis=0)
        )
        return pooled

    @cached_property
    def is_likely(self) -> Flags:
        """Flag the pairs that are clear overall, and that every condition could show."""
        shares = self.precisions.min(axis=0) / self.precisions.sum(axis=0)
        sizes = np.abs(self.pooled)
        is_likely: Flags = (sizes > CLEAR_POOLED) & (sizes * np.sqrt(shares) > _FAINTEST)
        return is_likely

    def intervals(self) -> tuple[Floats, Floats]:
        variances = 1 / self.precisions
        if self.units.are_donors:
            squares = self._own_influences**2 / (1 - self.units.shares[:, None])
            variances = np.maximum(variances, indicators(self.units.conditions) @ squares)
        margins = special.ndtri((1 + _CONFIDENCE) / 2) * np.sqrt(variances)
        ends = (
            np.tanh(self.fisher_z + x) / np.maximum(self.scales, 1e-30) for x in (-margins, margins)
        )
        low, high = (np.clip(x, -1, 1) for x in ends)
        return low, high

    @cached_property
    def statistics(self) -> Floats:
        """Each condition against the others. Of two conditions, only the first is needed."""
        k = len(self.estimates)
        normal = np.array([self._statistic(self._contrast(c)) for c in range(1 if k == 2 else k)])
        # The density of Fisher's z is a power of sech, and this is its likelihood ratio.
        scale = np.sqrt(max(1, self.dof - 2))
        log_cosh = np.logaddexp(normal / scale, -normal / scale) - np.log(2)
        return np.asarray(np.sign(normal) * scale * np.sqrt(2 * np.maximum(log_cosh, 0)))

    def unit_influences(self) -> Floats:
        """Return subjects x pairs: the influences on each pair's clearest contrast."""
        best = np.abs(self.statistics).argmax(axis=0)
        contrast = sum(self._contrast(c) * (best == c) for c in range(len(self.statistics)))
        return standardized(self._by_subject(np.asarray(contrast)))

    def pooled_influences(self) -> Floats:
        """Return units x pairs: the influences on the mean of `fisher_z` over all samples."""
        own, sizes = self.units.conditions, self.units.sizes
        weights = np.bincount(own, sizes)[:, None] / sizes.sum()
        deviations = self.fisher_z - (weights * self.fisher_z).sum(axis=0)
        parts = self._own_influences + self.units.shares[:, None] * deviations[own]
        return np.asarray(weights[own] * parts)

    @cached_property
    def _own_influences(self) -> Floats:
        own: Floats = self.influences * self._slopes[self.units.conditions]
        return own

    def _contrast(self, condition: int) -> Floats:
        others = self.precisions * (np.arange(len(self.precisions)) != condition)[:, None]
        contrast: Floats = -others / others.sum(axis=0)
        contrast[condition] = 1
        return contrast

    def _terms(self, contrast: Floats) -> Floats:
        """A unit's influence is measured from a mean that it is part of, which is undone here."""
        kept = np.maximum(1 - self.units.shares[:, None], 1e-9)
        terms: Floats = contrast[self.units.conditions] * self._own_influences / np.sqrt(kept)
        return terms

    def _by_subject(self, contrast: Floats) -> Floats:
        summed: Floats = indicators(self.units.subjects) @ self._terms(contrast)
        return summed

    def _statistic(self, contrast: Floats) -> Floats:
        units, n_subjects = self.units, self.units.subjects.max() + 1
        change = (contrast * self.fisher_z).sum(axis=0)
        variance = (contrast**2 / self.precisions).sum(axis=0)
        between = (self._by_subject(contrast) ** 2).sum(axis=0)
        if units.are_donors:
            # A few donors can agree by chance, so they differ at least as they do in the mean.
            ratios = (between / variance)[self.is_likely]
            floor = variance * max(1, ratios.mean() if ratios.size else 1)
            fewest = np.bincount(units.conditions).min()
            dof = (
                n_subjects - 1
                if units.are_paired
                else min(n_subjects - len(contrast), 2 * (fewest - 1))
            )
            return _core.statistic_by_donor(
                change, variance, np.maximum(between, floor), max(1, dof)
            )
        if units.are_paired:  # raised by its standard error, so that its noise makes nothing surer
            ratio = between / np.maximum((self._terms(contrast) ** 2).sum(axis=0), 1e-300)
            variance *= np.minimum(ratio + n_subjects**-0.5, np.maximum(ratio, 1))
        statistics: Floats = change / np.sqrt(variance)
        return statistics

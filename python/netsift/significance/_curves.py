"""The part of a time course that is no evidence for an edge.

Any two smooth curves predict each other, and a curve that replicates share counts only once. So
the test sees only how each series departs from such curves.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, special

from netsift._utils.columns import orthonormal_basis, standardized, standardized_residuals
from netsift._utils.statistics import effective_genes
from netsift._utils.typing import Floats, Integers
from netsift.tables._transitions import Transitions

# The share of its level that a gene keeps from step to step: from white noise to a random walk.
_MEMORIES = np.linspace(0, 1, 21)
_CHANCE_OF_A_CURVE = 0.05  # that one is taken out of a course without it, which costs only power
_MOST_WAVES = 200  # bounds the time for a long series, in which 50 cycles are no trend
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Curves:
    basis: Floats  # steps x curves, orthonormal. The constant is among their combinations.
    are_shared: bool  # whether they are the replicates' means, and so leave nothing of any curve
    n_waves: int = 0
    are_unequal: bool = False  # whether the replicates' curves differ in strength or delay
    n_factors: int = 0

    @property
    def leverages(self) -> Floats:
        leverages: Floats = (self.basis**2).sum(axis=1)
        return leverages

    @property
    def dof(self) -> int:
        """The degrees of freedom that are left."""
        return int(len(self.basis) - self.basis.shape[1])

    def with_factors(self, scores: Floats) -> "Curves":
        basis = orthonormal_basis(np.c_[self.basis, standardized(scores)])
        return replace(self, basis=basis, n_factors=scores.shape[1])

    def departures(self, values: Floats) -> Floats:
        """Return each column less its curve, with unit length, or zero if nothing is left."""
        return standardized_residuals(values, self.basis)


def find_curves(data: Transitions) -> Curves:
    """Return each time's mean where most steps have a replicate, and otherwise slow waves."""
    _, step, sizes = np.unique(data.times, axis=0, return_inverse=True, return_counts=True)
    step = step.ravel()
    has_replicates = (sizes[step] > 1).mean() >= 0.5
    return _shared_curves(data, step) if has_replicates else _slow_waves(data, step)


def _shared_curves(data: Transitions, step: Integers) -> Curves:
    """Return each time's mean, and its slope on each way in which the series respond unequally.

    A series that responds more strongly, or later, departs from the mean by a blend of the curve's
    earlier and later values. So a component of the series counts if it is more like such a blend
    than chance would have it, even if a gene had only two independent times.
    """
    sizes = np.bincount(step)
    means = Curves((step[:, None] == np.arange(len(sizes))) / np.sqrt(sizes), True)
    z, departures = standardized(data.levels), means.departures(data.levels)
    earlier = standardized(data.before[:, : z.shape[1]])
    curves = [(means.basis.T @ x).ravel() for x in (z, earlier)]
    blends = orthonormal_basis(np.transpose(curves) / np.sqrt(z.shape[1]))
    left, level, slopes = z - means.basis @ (means.basis.T @ z), np.sqrt(sizes / len(step)), []
    # Two of 2 m dimensions hold more than a share s of a random vector with the chance (1 - s)^m.
    least = 1 - _CHANCE_OF_A_CURVE ** (1 / effective_genes(departures[:, departures.any(axis=0)]))
    for scores in _series_components(departures, data.series, step).T:
        pattern = means.basis.T @ (scores[:, None] * left)
        pattern = (pattern - np.outer(level, level @ pattern)).ravel()
        if ((pattern @ blends) ** 2).sum() > max(least * (pattern @ pattern), _ROUNDING):
            slopes.append(means.basis * scores[:, None])
    if not slopes:
        return means
    return Curves(orthonormal_basis(np.hstack([means.basis, *slopes])), True, are_unequal=True)


def _series_components(departures: Floats, series: Integers, step: Integers) -> Floats:
    """Return, for each step, its series' scores on the leading components of the whole series."""
    own = np.unique(series, return_inverse=True)[1]
    # Strength and delay are two, and each takes up a replicate, as the mean does.
    count = min(2, max(0, len(step) // (step.max() + 1) - 2))
    gram = np.zeros((own.max() + 1,) * 2)
    for rows in (np.flatnonzero(step == each) for each in range(step.max() + 1)):
        gram[np.ix_(own[rows], own[rows])] += departures[rows] @ departures[rows].T
    scores: Floats = np.linalg.eigh(gram)[1][:, ::-1][own, :count]
    return scores


def _slow_waves(data: Transitions, step: Integers) -> Curves:
    n_times = step.max() + 1
    waves = np.cos(np.pi * np.outer((step + 0.5) / n_times, np.arange(min(n_times, _MOST_WAVES))))
    basis = linalg.qr(waves, mode="economic")[0]
    z = standardized(data.levels)
    count = _n_slow_waves(basis[:, 1:].T @ z[:, z.any(axis=0)], n_times)
    return Curves(basis[:, : 1 + count], False, n_waves=count)


def _n_slow_waves(amplitudes: Floats, n_times: int) -> int:
    """Count the waves up to the last that is clearly stronger than the faster ones would have it.

    `amplitudes` is waves x genes. The faster waves are fitted by the spectrum of an autoregression,
    for which the test is sound.
    """
    (n, p), powers, count = amplitudes.shape, amplitudes**2, 0
    if not p:
        return 0
    frequencies = np.pi * np.arange(1, n + 1) / n_times
    spectra = 1 / (1 + _MEMORIES**2 - 2 * _MEMORIES * np.cos(frequencies)[:, None])
    n_effective = effective_genes(amplitudes[n // 2 :])
    for k in range(1, n // 2 + 1):
        scales = np.maximum((1 / spectra[k:]).T @ powers[k:] / (n - k), _ROUNDING)
        best = np.argmin(np.log(scales).mean(axis=1) + np.log(spectra[k:]).mean(axis=0))  # Whittle
        # Each ratio is about F(1, n - k), which this turns into a chi-square.
        ratios = powers[k - 1] / (spectra[k - 1, best] * scales[best])
        chi_square = n_effective * (n - k - 0.5) * np.log1p(ratios / (n - k)).mean()
        if special.chdtrc(n_effective, chi_square) * n / 2 < _CHANCE_OF_A_CURVE:
            count = k
    return count

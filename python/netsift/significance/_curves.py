"""The part of a time course that is no evidence for an edge.

Any two smooth curves predict each other, and a curve that replicates share counts only once. So
the test sees only how each series departs from such curves.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from netsift._utils.columns import standardized, standardized_residuals
from netsift._utils.typing import Floats
from netsift.tables._transitions import Transitions

# The share of its level that a gene keeps from step to step: from white noise to a random walk.
_MEMORIES = np.linspace(0, 1, 21)
_CHANCE_OF_A_WAVE = 0.05  # that any is taken out of a course without trends
_MOST_WAVES = 200  # bounds the time for a long series, in which 50 cycles are no trend
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Curves:
    basis: Floats  # steps x curves, orthonormal. The constant is among their combinations.
    are_shared: bool  # whether they are the replicates' means, and so leave nothing of any curve

    @property
    def leverages(self) -> Floats:
        leverages: Floats = (self.basis**2).sum(axis=1)
        return leverages

    @property
    def dof(self) -> int:
        """The degrees of freedom that are left."""
        return int(len(self.basis) - self.basis.shape[1])

    @property
    def n_waves(self) -> int:
        return 0 if self.are_shared else self.basis.shape[1] - 1

    def departures(self, values: Floats) -> Floats:
        """Return each column less its curve, with unit length, or zero if nothing is left."""
        return standardized_residuals(values, self.basis)


def find_curves(data: Transitions) -> Curves:
    """Return each time's mean where most steps have a replicate, and otherwise slow waves."""
    _, step, sizes = np.unique(data.times, axis=0, return_inverse=True, return_counts=True)
    step = step.ravel()
    if (sizes[step] > 1).mean() >= 0.5:
        return Curves((step[:, None] == np.arange(len(sizes))) / np.sqrt(sizes), True)
    place = (step + 0.5) / len(sizes)
    waves = np.cos(np.pi * np.outer(place, np.arange(min(len(sizes), _MOST_WAVES))))
    basis = linalg.qr(waves, mode="economic")[0]
    z = standardized(data.levels)
    count = _n_slow_waves(basis[:, 1:].T @ z[:, z.any(axis=0)], len(sizes))
    return Curves(basis[:, : 1 + count], False)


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
    n_effective = _effective_genes(amplitudes[n // 2 :])
    for k in range(1, n // 2 + 1):
        scales = np.maximum((1 / spectra[k:]).T @ powers[k:] / (n - k), _ROUNDING)
        best = np.argmin(np.log(scales).mean(axis=1) + np.log(spectra[k:]).mean(axis=0))  # Whittle
        # Each ratio is about F(1, n - k), which this turns into a chi-square.
        ratios = powers[k - 1] / (spectra[k - 1, best] * scales[best])
        chi_square = n_effective * (n - k - 0.5) * np.log1p(ratios / (n - k)).mean()
        if special.chdtrc(n_effective, chi_square) * n / 2 < _CHANCE_OF_A_WAVE:
            count = k
    return count


def _effective_genes(amplitudes: Floats) -> float:
    """Return how many independent genes would give a mean of squares as much variance."""
    n, p = amplitudes.shape
    unit = amplitudes / np.maximum(np.linalg.norm(amplitudes, axis=0), _ROUNDING)
    summed_squares = ((unit @ unit.T) ** 2).sum() - p * (p - 1) / n  # less those of chance
    return float(p**2 / max(summed_squares, p))

"""The part of a time course that is no evidence for an edge.

Any two smooth curves predict each other, and a curve that replicates share counts only once. So
the test sees only how each series departs from such curves, and from the samples' hidden factors.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, special

from netsift import _core
from netsift._utils.columns import orthonormal_basis, standardized, standardized_residuals
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, Integers
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES
from netsift.tables._transitions import Transitions

# The share of its level that a gene keeps from step to step: from white noise to a random walk.
_MEMORIES = np.linspace(0, 1, 21)
_CHANCE_OF_A_CURVE = 0.05  # that one is taken out of a course that has none. It costs only power.
_MOST_WAVES = 200  # bounds the time for a long series, in which 50 cycles are no trend
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Curves:
    basis: Floats  # steps x curves, orthonormal. The constant is among their combinations.
    are_shared: bool  # whether they are the replicates' means, and so leave nothing of any curve
    n_waves: int = 0
    n_responses: int = 0  # the ways in which the replicates' curves differ
    n_factors: int = 0

    @property
    def leverages(self) -> Floats:
        leverages: Floats = (self.basis**2).sum(axis=1)
        return leverages

    @property
    def dof(self) -> int:
        """The degrees of freedom that are left."""
        return int(len(self.basis) - self.basis.shape[1])

    def departures(self, values: Floats) -> Floats:
        """Return each column less its curve, with unit length, or zero if nothing is left."""
        return standardized_residuals(values, self.basis)


def find_curves(data: Transitions, n_jobs: int | None) -> Curves:
    """Return each time's mean where most steps have a replicate, and otherwise slow waves."""
    _, step, sizes = np.unique(data.times, axis=0, return_inverse=True, return_counts=True)
    step = step.ravel()
    has_replicates = (sizes[step] > 1).mean() >= 0.5
    curves = _shared_curves(data, step) if has_replicates else _slow_waves(data, step)
    if curves.dof < FEWEST_INDEPENDENT_SAMPLES:
        return curves
    # A factor that blurs a gene's own past lets any gene that shares it help to predict that gene.
    with execution(n_jobs) as run:
        before, lost_dof = curves.departures(data.before), curves.basis.shape[1] - 1
        found = _core.find_hidden_factors(before, lost_dof, run)
    if not (count := len(found.kept)):
        return curves
    basis = orthonormal_basis(np.c_[curves.basis, found.scores.reshape(count, -1).T])
    return replace(curves, basis=basis, n_factors=count)


def _shared_curves(data: Transitions, step: Integers) -> Curves:
    """Return each time's mean, and its slope on each way in which the replicates respond."""
    sizes = np.bincount(step)
    means = Curves((step[:, None] == np.arange(len(sizes))) / np.sqrt(sizes), True)
    departures, series = (
        means.departures(data.levels),
        np.unique(data.series, return_inverse=True)[1],
    )
    responses = _responses(departures[:, departures.any(axis=0)], series, step)
    if not responses.size:
        return means
    slopes = [means.basis * each[series, None] for each in responses.T]
    basis = orthonormal_basis(np.hstack([means.basis, *slopes]))
    return Curves(basis, True, n_responses=responses.shape[1])


def _responses(departures: Floats, series: Integers, step: Integers) -> Floats:
    """Return the series' scores on their clear components, such as a response's strength or delay.

    A series that responds more strongly departs from the mean by a copy of the whole curve.
    """
    lengths = np.bincount(series)
    n, gram = len(lengths), np.zeros((len(lengths),) * 2)
    if n < 3 or not departures.size:
        return gram[:, :0]
    for rows in map(np.flatnonzero, step == np.arange(step.max() + 1)[:, None]):
        gram[np.ix_(series[rows], series[rows])] += departures[rows] @ departures[rows].T
    values, vectors = np.linalg.eigh(gram / np.sqrt(np.outer(lengths, lengths)))
    values, vectors = values[:0:-1], vectors[:, :0:-1]  # the mean has taken one
    # Chance exceeds this bound less often than stated (Davidson and Szarek 2001).
    excess = np.sqrt(n - 1) + np.sqrt(-2 * np.log(_CHANCE_OF_A_CURVE))
    n_values = _effective_genes(departures) * _effective_times(departures, series)
    bound = (1 + excess / np.sqrt(n_values)) ** 2
    clear = [k + 1 for k in range((n - 1) // 2) if values[k] > bound * values[k + 1 :].mean()]
    scores: Floats = vectors[:, : max(clear, default=0)] / np.sqrt(lengths)[:, None]
    return scores


def _effective_times(departures: Floats, series: Integers) -> float:
    """Return how many independent times a series is worth, for a mean of products."""
    n, p = departures.shape
    lengths, inflation = np.bincount(series), 1.0
    for gap in range(1, lengths.max()):
        rows = np.flatnonzero(series[gap:] == series[:-gap])
        share = len(rows) / n
        inflation += 2 * ((departures[rows] * departures[rows + gap]).sum() / p) ** 2 / share
    return float(lengths.mean() / inflation)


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
    n_effective = _effective_genes(amplitudes[n // 2 :])
    for k in range(1, n // 2 + 1):
        scales = np.maximum((1 / spectra[k:]).T @ powers[k:] / (n - k), _ROUNDING)
        best = np.argmin(np.log(scales).mean(axis=1) + np.log(spectra[k:]).mean(axis=0))  # Whittle
        # Each ratio is about F(1, n - k), which this turns into a chi-square.
        ratios = powers[k - 1] / (spectra[k - 1, best] * scales[best])
        chi_square = n_effective * (n - k - 0.5) * np.log1p(ratios / (n - k)).mean()
        if special.chdtrc(n_effective, chi_square) * n / 2 < _CHANCE_OF_A_CURVE:
            count = k
    return count


def _effective_genes(amplitudes: Floats) -> float:
    """Return how many independent genes would give a mean of squares as much variance."""
    n, p = amplitudes.shape
    unit = amplitudes / np.maximum(np.linalg.norm(amplitudes, axis=0), _ROUNDING)
    gram = unit @ unit.T if n < p else unit.T @ unit
    summed_squares = (gram**2).sum() - p * (p - 1) / n  # less those of chance
    return float(p**2 / max(summed_squares, p))

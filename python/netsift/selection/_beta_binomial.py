"""BINCO's distribution for the number of times that a null edge is selected.

An edge's chance of selection is ``Q ** power`` with ``Q ~ Beta(a, b)``, and given that chance its
count is binomial.
"""

from functools import lru_cache
from itertools import product

import numpy as np
from scipy import special

from netsift._utils.typing import Floats, Integers

# The distribution is weakly identified, so it needs bounds. Those of `a` and the lower one of
# `power` are the R package's. With b >= 1 it cannot turn upwards at frequency 1.
_LOG_BOUNDS = np.log([(1.0, 20.0), (1.0, 200.0), (1.1, 200.0)])
_LOG_STARTS = np.log(list(product([1.5, 8.0], [3.0], [3.0, 40.0])))


class PoweredBetaBinomial:
    """Fitted to a histogram on the counts `first` to `last`, conditional on falling there."""

    def __init__(self, histogram: Integers, first: int, last: int) -> None:
        from scipy import optimize  # slow to load

        self._log_chance, self._kernel = _quadrature(len(histogram) - 1)
        window = slice(first, last + 1)
        self._window_kernel = self._kernel[window]
        self._window_mass = self._window_kernel.sum(axis=0)
        n_edges = histogram[window].sum()
        self._proportions = histogram[window] / n_edges

        best = min(
            (
                optimize.minimize(
                    self._loss,
                    start,
                    jac=True,
                    method="L-BFGS-B",
                    bounds=_LOG_BOUNDS,
                    options={"ftol": 1e-11, "gtol": 1e-8},
                )
                for start in _LOG_STARTS
            ),
            key=lambda result: result.fun,
        )
        self.a, self.b, self.power = map(float, np.exp(best.x))
        density, _ = self._density(best.x)
        masses = self._kernel @ density
        self.expected: Floats = masses * (n_edges / masses[window].sum())  # edges at every count

    def _density(self, log_parameters: Floats) -> tuple[Floats, Floats]:
        """Of the chance, up to a factor, and the slopes of its log in the log parameters."""
        a, b, power = np.exp(log_parameters)
        log_q = self._log_chance / power
        rest = -np.expm1(log_q)
        log_density = a * log_q - self._log_chance + (b - 1) * np.log(rest)
        slopes = [a * log_q, b * np.log(rest), log_q * ((b - 1) * (1 - rest) / rest - a)]
        return np.exp(log_density - log_density.max()), np.array(slopes)

    def _loss(self, log_parameters: Floats) -> tuple[float, Floats]:
        density, slopes = self._density(log_parameters)
        masses = np.maximum(self._window_kernel @ density, 1e-300)
        total = masses.sum()
        gradient = self._window_mass / total - (self._proportions / masses) @ self._window_kernel
        return float(np.log(total) - self._proportions @ np.log(masses)), slopes @ (
            gradient * density
        )


@lru_cache(maxsize=2)
def _quadrature(n_resamples: int) -> tuple[Floats, Floats]:
    """Nodes as log chances, and each node's weighted binomial distribution as a column.

    The chance is sin^2 of an angle, in which every binomial peak has the same width.
    """
    nodes, weights = special.roots_legendre(64 + int(12 * np.sqrt(n_resamples)))
    angle = (nodes + 1) * np.pi / 4
    chance = np.sin(angle) ** 2
    times = np.arange(n_resamples + 1)[:, None]
    rest = n_resamples - times
    logs = times * np.log(chance) + 2 * rest * np.log(np.cos(angle))
    binomial = np.exp(logs - special.betaln(times + 1, rest + 1)) / (n_resamples + 1)
    return np.log(chance), binomial * (weights * np.sin(2 * angle))

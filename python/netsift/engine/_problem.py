"""An estimator's model and data, in the form that the core and a cluster's workers take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from netsift import _core
from netsift._utils.checks import check_count, check_number
from netsift._utils.typing import Floats

# Measured: a solver's working sets and results, for each gene of each network.
_SOLVER_BYTES_PER_GENE = 8000


class Step(NamedTuple):
    """A penalty, or None for the estimator as it stands, and the randomised lasso's `l`."""

    alpha: float | None
    weakness: float = 1.0


@dataclass(frozen=True)
class Draws:
    """One endless series of resamples."""

    replace: bool
    fraction: float
    seed: int

    def plan(self, numbers: range, pooled: bool = False) -> _core.ResamplePlan:
        return _core.ResamplePlan(
            len(numbers), self.replace, self.fraction, self.seed, numbers.start, pooled
        )


@dataclass(frozen=True)
class Problem:
    """All that a fit depends on, apart from its penalties. It can be pickled."""

    parts: list[Floats]  # the tables, as `Layout.parts` has them
    paired: bool
    build: Callable[[], Any]  # makes the core's model, which itself cannot be pickled
    weights: Floats | None  # a factor on each edge's penalty
    # The penalty that keeps an edge out of the empty network, per unit of correlation.
    penalty_scale: float = 1.0
    # Where default paths start, if not at the strongest correlation between two genes.
    largest_alpha: float | None = None

    def typical_weight(self) -> float:
        """The median of the weights that are neither zero nor infinite, for default grids."""
        if self.weights is None:
            return 1.0
        ordinary = self.weights[(self.weights > 0) & np.isfinite(self.weights)]
        return float(np.median(ordinary)) if ordinary.size else 1.0

    def penalty_at(self, correlation: float) -> float:
        """The penalty that just lets a typical edge of this correlation into the empty network."""
        return float(self.penalty_scale / self.typical_weight() * correlation)

    def inputs(self, steps: Sequence[Step]) -> tuple[_core.Tables, _core.Penalties]:
        penalties = _core.Penalties([(a or 0.0, w) for a, w in steps], self.weights)
        return _core.Tables(self.parts, self.paired), penalties


def solver_options(tol: object, max_iter: object) -> _core.SolverOptions:
    return _core.SolverOptions(check_number("tol", tol, above=0), check_count("max_iter", max_iter))


def fit_bytes(parts: list[Floats], n_networks: int = 1) -> float:
    """Estimate the memory of one fit. The core checks a graphical lasso's blocks later."""
    p, networks = parts[0].shape[1], parts[:n_networks]
    n_stored = sum(_core.stores_correlations(len(part), p) for part in networks)
    copies = 2.25 * sum(part.nbytes for part in parts)  # standardised, residuals, rounded
    return float(copies + 8.0 * n_stored * p * p + _SOLVER_BYTES_PER_GENE * p * n_networks)

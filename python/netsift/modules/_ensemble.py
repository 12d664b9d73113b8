"""Edge weights from sparse CCA over random partitions, at the penalties of lowest entropy."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from scipy import special

from netsift import _core
from netsift._typing import Floats, Integers

N_VOTERS = 10
_N_PENALTIES = 7
# Weights are averaged over hundreds of fits, so one need not be exact.
_OPTIONS = _core.SolverOptions(1e-3, 1000)
_PILOT_PENALTIES = np.geomspace(0.05, 40, 56)
_FEWEST_SELECTED = 6
# Lighter genes are all but equally far from everything, and only swell the background cluster.
_MOST_CANDIDATES = 300


@dataclass(frozen=True)
class EdgeWeights:
    """One pair of penalties' matrix among its heaviest genes, scaled to a maximum of 1."""

    penalties: tuple[float, float]  # per n - 1
    genes: Integers
    matrix: Floats

    @property
    def entropy(self) -> float:
        total = self.matrix.sum() / 2
        return float(special.entr(self.matrix / total).sum() / 2) if total > 0 else np.inf


@dataclass(frozen=True)
class Ensemble:
    """The experiments, the genes that are still in the search, and how to resample them."""

    values: Floats
    replicates: list[list[int]]
    whitening: Floats | None
    penalty_factors: Floats
    genes: Integers
    n_subsamples: int
    n_partitions: int
    gene_fraction: float
    seed: int

    def without(self, genes: Integers) -> "Ensemble":
        return replace(self, genes=np.setdiff1d(self.genes, genes))

    def weigh(self, penalties: Floats, run: _core.Execution) -> tuple[list[EdgeWeights], int]:
        """At each pair of the penalties, and the number of fits that did not converge.

        Partitions are random, so the two penalties of a pair can be swapped.
        """
        pairs = list(combinations_with_replacement(penalties.tolist(), 2))
        result = self._run(pairs, self.n_subsamples, self.n_partitions, run)
        factors = result.factors.reshape(len(pairs), self.n_subsamples, -1)
        weights = [self._edge_weights(*each) for each in zip(pairs, factors, strict=True)]
        return weights, result.n_unconverged

    def default_penalties(self, max_size: int, run: _core.Execution) -> Floats:
        """From the one at which a fit selects twice `max_size` genes to one that selects six."""
        pairs = [(alpha, alpha) for alpha in _PILOT_PENALTIES]
        sizes = self._run(pairs, 16, 1, run).support_sizes.reshape(len(pairs), -1)
        selected = np.minimum.accumulate(np.median(sizes, axis=1))
        enough = np.flatnonzero(selected >= min(_FEWEST_SELECTED, selected[0]))
        high = _PILOT_PENALTIES[enough[-1]]
        low = _PILOT_PENALTIES[np.argmax(selected <= 2 * max_size)]
        return np.linspace(np.clip(low, high / 3, high / 1.5), high, _N_PENALTIES)

    def _run(
        self,
        pairs: list[tuple[float, float]],
        n_subsamples: int,
        n_partitions: int,
        run: _core.Execution,
    ) -> _core.PartitionWeights:
        return _core.weigh_genes(
            _core.Experiments(self.values[:, self.genes], self.replicates, self.whitening),
            self.penalty_factors[self.genes].tolist(),
            pairs,
            _core.PartitionPlan(n_subsamples, n_partitions, self.gene_fraction, self.seed),
            _OPTIONS,
            run,
        )

    def _edge_weights(self, penalties: tuple[float, float], factor: Floats) -> EdgeWeights:
        totals = factor.sum(axis=0)
        heaviest = np.argsort(-totals, kind="stable")[
            : min(_MOST_CANDIDATES, np.count_nonzero(totals))
        ]
        columns = factor[:, heaviest].astype(float)
        matrix = columns.T @ columns
        np.fill_diagonal(matrix, 0)
        return EdgeWeights(penalties, self.genes[heaviest], matrix / (matrix.max(initial=0) or 1))

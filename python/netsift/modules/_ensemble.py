"""Edge weights from sparse CCA over random partitions, at the penalties of lowest entropy."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse, special

from netsift import _core
from netsift._utils.typing import Arrays, Floats, Integers
from netsift.scheduling._runner import Runner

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
    factor: sparse.csr_array  # subsamples x all genes; its Gram matrix is the whole matrix

    @property
    def entropy(self) -> float:
        total = self.matrix.sum() / 2
        return float(special.entr(self.matrix / total).sum() / 2) if total > 0 else np.inf


@dataclass(frozen=True)
class Experiments:
    values: Floats
    replicates: list[list[int]]  # the rows of each
    whitening: Floats | None
    penalty_factors: Floats

    def profiles(self) -> Floats:
        """Experiments x genes: the means of their replicates, whitened."""
        means = np.array([self.values[rows].mean(axis=0) for rows in self.replicates])
        return means if self.whitening is None else self.whitening @ means

    def weigh(
        self,
        numbers: range,
        run: _core.Execution,
        *,
        genes: Integers,
        pairs: list[tuple[float, float]],
        n_partitions: int,
        gene_fraction: float,
        seed: int,
    ) -> Arrays:
        """For these subsamples: the mean weights that are not zero, and the sizes of the fits."""
        result = _core.weigh_genes(
            _core.Experiments(self.values[:, genes], self.replicates, self.whitening),
            self.penalty_factors[genes].tolist(),
            pairs,
            _core.PartitionPlan(len(numbers), n_partitions, gene_fraction, seed, numbers.start),
            _OPTIONS,
            run,
        )
        factors = result.factors.reshape(len(pairs), len(numbers), -1)
        pair, subsample, gene = np.nonzero(factors)
        return {
            "pair": pair,
            "subsample": subsample + numbers.start,
            "gene": gene,
            "weight": factors[pair, subsample, gene],
            "sizes": result.support_sizes.reshape(len(pairs), -1).T,
            "n_unconverged": np.array([result.n_unconverged]),
        }


@dataclass(frozen=True)
class Ensemble:
    """The experiments, the genes that are still in the search, and how to resample them."""

    experiments: Experiments
    genes: Integers
    n_subsamples: int
    n_partitions: int
    gene_fraction: float
    seed: int
    runner: Runner

    def without(self, genes: Integers) -> "Ensemble":
        return replace(self, genes=np.setdiff1d(self.genes, genes))

    def weigh(self, penalties: Floats, label: str) -> tuple[list[EdgeWeights], int]:
        """At each pair of the penalties, and the number of fits that did not converge.

        Partitions are random, so the two penalties of a pair can be swapped.
        """
        pairs = list(combinations_with_replacement(penalties.tolist(), 2))
        result = self._run(pairs, self.n_subsamples, self.n_partitions, label)
        weights = []
        for number, pair in enumerate(pairs):
            own = result["pair"] == number
            factor = np.zeros((self.n_subsamples, len(self.genes)), dtype=np.float32)
            factor[result["subsample"][own], result["gene"][own]] = result["weight"][own]
            weights.append(self._edge_weights(pair, factor))
        return weights, int(result["n_unconverged"].sum())

    def default_penalties(self, max_size: int, label: str) -> Floats:
        """From the one at which a fit selects twice `max_size` genes to one that selects six."""
        pairs = [(alpha, alpha) for alpha in _PILOT_PENALTIES]
        sizes = self._run(pairs, 16, 1, label)["sizes"]
        selected = np.minimum.accumulate(np.median(sizes, axis=0))
        enough = np.flatnonzero(selected >= min(_FEWEST_SELECTED, selected[0]))
        high = _PILOT_PENALTIES[enough[-1]]
        low = _PILOT_PENALTIES[np.argmax(selected <= 2 * max_size)]
        return np.linspace(np.clip(low, high / 3, high / 1.5), high, _N_PENALTIES)

    def _run(
        self, pairs: list[tuple[float, float]], n_subsamples: int, n_partitions: int, label: str
    ) -> Arrays:
        work = partial(
            Experiments.weigh,
            genes=self.genes,
            pairs=pairs,
            n_partitions=n_partitions,
            gene_fraction=self.gene_fraction,
            seed=self.seed,
        )
        n, p = len(self.experiments.replicates), len(self.genes)
        blocks = list(
            self.runner.run(
                work,
                self.experiments,
                range(n_subsamples),
                label,
                thread_bytes=8.0 * p * (4 * n + 2 * len(pairs)) + 24.0 * min(n, p) ** 2,
                result_bytes=8.0 * len(pairs) * n_subsamples * p,
            )
        )
        return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}

    def _edge_weights(self, penalties: tuple[float, float], factor: Any) -> EdgeWeights:
        totals = factor.sum(axis=0)
        n_kept = min(_MOST_CANDIDATES, int(np.count_nonzero(totals)))
        heaviest = np.argsort(-totals, kind="stable")[:n_kept]
        columns = factor[:, heaviest].astype(float)
        matrix = columns.T @ columns
        np.fill_diagonal(matrix, 0)
        largest = matrix.max(initial=0) or 1
        rows, places = np.nonzero(factor)
        whole = sparse.csr_array(
            (factor[rows, places] / np.sqrt(largest), (rows, self.genes[places])),
            shape=(len(factor), self.experiments.values.shape[1]),
        )
        return EdgeWeights(penalties, self.genes[heaviest], matrix / largest, whole)

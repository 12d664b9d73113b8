"""Which genes and gene sets have edges that differ, though no single one may be shown to."""

import numpy as np
import pandas as pd
from scipy import sparse, special

from netsift._utils.runtime import single_threaded_blas
from netsift._utils.statistics import benjamini_hochberg
from netsift._utils.typing import Floats
from netsift.significance._candidate_pairs import CandidatePairs

_N_DRAWS = 400


class Rewiring:
    """Sums the chi-squares of the refitted partial correlations, over the likely edges of a gene.

    Edges that share a gene share noise. So the sum is compared with a gamma distribution whose
    variance comes from random weights on the samples, which keep that dependence.
    """

    def __init__(
        self, pairs: CandidatePairs, edge_q_values: Floats, overall_p_value: float, seed: int
    ) -> None:
        self._pairs, self._edge_q_values, self._least_q_value = (
            pairs,
            edge_q_values,
            overall_p_value,
        )
        self._weights = pairs.weights * (pairs.pooled_statistics != 0)
        self._observed = self._chi_squares(pairs.fisher_z)
        cuts = np.cumsum(pairs.data.sizes)[:-1]
        multipliers = pairs.data.design.multipliers(np.random.default_rng(seed), _N_DRAWS)
        draws, parts = np.split(multipliers, cuts, axis=1), np.split(pairs.influences, cuts)
        with single_threaded_blas:  # whose rounding does not depend on the machine's cores
            noise = np.stack([each @ part for each, part in zip(draws, parts, strict=True)], axis=1)
        noise *= np.sqrt(pairs.variances)
        self._drawn = self._chi_squares(noise)
        count = len(pairs.source)
        ends = np.r_[pairs.source, pairs.target], np.tile(np.arange(count), 2)
        self._incidence = sparse.csr_array((np.ones(2 * count), ends), (pairs.data.n_genes, count))

    def of_genes(self) -> pd.DataFrame:
        """A gene with a differential edge has at most that edge's q-value."""
        table = self._test(self._incidence)
        for end in self._pairs.source, self._pairs.target:
            np.minimum.at(table["q_value"], end, self._edge_q_values)
        return _ranked({"gene": pd.Index(self._pairs.data.genes, dtype=str), **table})

    def of_sets(self, names: np.ndarray, members: sparse.csr_array) -> pd.DataFrame:
        """A set's edges are those with either end in it."""
        table = self._test(sparse.csr_array(members @ self._incidence > 0))
        return _ranked(
            {"gene_set": pd.Index(names, dtype=str), "n_genes": members.sum(axis=1), **table}
        )

    def _chi_squares(self, estimates: Floats) -> Floats:
        """Of conditions x pairs, or a stack of those."""
        precision = 1 / self._pairs.variances
        mean = (estimates * precision).sum(axis=-2, keepdims=True) / precision.sum(axis=0)
        squares: Floats = ((estimates - mean) ** 2 * precision).sum(axis=-2)
        return squares / (1 - self._pairs.pairing)

    def _test(self, units: sparse.csr_array) -> dict[str, Floats]:
        """`units` is units x pairs. The statistic is 1 on average where nothing differs."""
        weights, dof = units * self._weights, len(self._pairs.data.labels) - 1
        mean = np.maximum(dof * weights.sum(axis=1), 1e-300)
        drawn = weights @ self._drawn.T
        relative_variance = drawn.var(axis=1) / np.maximum(drawn.mean(axis=1) ** 2, 1e-300)
        # No less than that of independent edges, which the draws' own noise could suggest.
        independent = 2 * dof * (weights**2).sum(axis=1) / np.maximum(mean**2, 1e-300)
        shape = 1 / np.maximum(np.maximum(relative_variance, independent), 1e-9)
        statistic = weights @ self._observed / mean
        p_values = special.gammaincc(shape, shape * statistic)
        q_values = np.maximum(benjamini_hochberg(p_values), self._least_q_value)
        return {"statistic": statistic, "p_value": p_values, "q_value": q_values}


def _ranked(columns: dict[str, object]) -> pd.DataFrame:
    return pd.DataFrame(columns).sort_values(["q_value", "p_value"], ignore_index=True)

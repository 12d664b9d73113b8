"""Which genes and gene sets have edges that differ, though no single one may be shown to."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift._utils.statistics import q_values
from netsift._utils.typing import Floats, Integers
from netsift.expression._values import indicators
from netsift.significance._candidate_pairs import CandidatePairs


class LikelyEdges(NamedTuple):
    source: Integers
    target: Integers
    chi_squares: Floats  # of their differences
    weights: Floats
    influences: Floats  # units x pairs, of unit length, and once more for each degree of freedom
    dof: int = 1


def likely_edges(pairs: CandidatePairs) -> LikelyEdges:
    likely, dof = np.flatnonzero(pairs.pooled_statistics), len(pairs.data.labels) - 1
    precision = 1 / pairs.variances
    mean = (pairs.fisher_z * precision).sum(axis=0) / precision.sum(axis=0)
    squares = ((pairs.fisher_z - mean) ** 2 * precision).sum(axis=0) / (1 - pairs.pairing)
    influences = np.hstack([_influences(pairs, c + 1)[:, likely] for c in range(dof)])
    return LikelyEdges(
        pairs.source[likely],
        pairs.target[likely],
        squares[likely],
        pairs.weights[likely],
        np.asfortranarray(influences),
        dof,
    )


class Rewiring:
    """Sums the chi-squares of the differences, over the likely edges of a gene.

    Edges that share a gene share noise. So the sum is compared with a gamma distribution whose
    variance follows from how the samples' influences on those edges correlate.
    """

    def __init__(
        self,
        genes: list[str],
        changes: tuple[Integers, Integers, Floats],
        likely: LikelyEdges,
        overall_p_value: float,
        n_jobs: int | None,
    ) -> None:
        """`changes` has all tested pairs, and how many alike ones would look as different."""
        self._genes, self._least_q_value, self._n_jobs = genes, overall_p_value, n_jobs
        self._likely, self._by_best_edge = likely, np.full(len(genes), np.inf)
        for end in changes[:2]:  # a false edge makes up to two false genes
            np.minimum.at(self._by_best_edge, end, 2 * changes[2])
        count = len(likely.source)
        ends = np.r_[likely.source, likely.target], np.tile(np.arange(count), 2)
        self._incidence = sparse.csr_array((np.ones(2 * count), ends), (len(genes), count))

    def of_genes(self) -> pd.DataFrame:
        """A gene can pass by its sum or by its best edge, so the false genes of both add up."""
        table = self._test(self._incidence)
        expected_false = 2 * np.minimum(table["p_value"] * len(self._genes), self._by_best_edge)
        return self._ranked({"gene": pd.Index(self._genes, dtype=str), **table}, expected_false)

    def of_sets(self, names: np.ndarray, members: sparse.csr_array) -> pd.DataFrame:
        """A set's edges are those with either end in it."""
        table = self._test(sparse.csr_array(members @ self._incidence > 0))
        columns = {"gene_set": pd.Index(names, dtype=str), "n_genes": members.sum(axis=1), **table}
        return self._ranked(columns, table["p_value"] * len(names))

    def _ranked(self, columns: dict[str, Any], expected_false: Floats) -> pd.DataFrame:
        rates = np.maximum(q_values(expected_false), self._least_q_value)
        table = pd.DataFrame(columns).assign(q_value=rates)
        return table.sort_values(["q_value", "p_value"], ignore_index=True)

    def _test(self, units: sparse.csr_array) -> dict[str, Floats]:
        """`units` is units x pairs. The statistic is 1 on average where nothing differs."""
        weights = sparse.csr_array(units * self._likely.weights)
        mean = self._likely.dof * weights.sum(axis=1)
        statistic, p_values, tested = np.zeros(len(mean)), np.ones(len(mean)), mean > 0
        if tested.any():
            terms = sparse.csr_array(sparse.hstack([weights] * self._likely.dof)).T
            with execution(self._n_jobs) as run:
                variance = _core.variances_of_squares(self._likely.influences, terms, run)
            shape = mean[tested] ** 2 / variance[tested]
            statistic[tested] = (weights @ self._likely.chi_squares)[tested] / mean[tested]
            p_values[tested] = special.gammaincc(shape, shape * statistic[tested])
        return {"statistic": statistic, "p_value": p_values}


def _influences(pairs: CandidatePairs, condition: int) -> Floats:
    """Return each independent unit's influence on a condition's difference from the earlier ones.

    The earlier ones are weighted by their precision, so that the squares of these contrasts add up
    to a pair's chi-square. The array is units x pairs, with columns of unit length.
    """
    precision, design = 1 / pairs.variances, pairs.data.design
    contrast = np.zeros(precision.shape)
    contrast[:condition] = precision[:condition] / precision[:condition].sum(axis=0)
    contrast[condition] = -1
    by_sample = pairs.influences * (contrast / np.sqrt(precision))[design.condition_numbers()]
    by_unit: Floats = indicators(design.units()) @ by_sample
    return standardized(by_unit)

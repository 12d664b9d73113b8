"""A significance test of every pair of genes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.checks import check_choice, check_fdr, check_number
from netsift._utils.errors import warn
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution, warn_unless_converged
from netsift._utils.statistics import benjamini_hochberg
from netsift._utils.typing import Floats, Integers, TableLike
from netsift.engine._problem import fit_bytes
from netsift.estimators._base import NetworkEstimator
from netsift.estimators._neighborhood import edge_rule
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.significance import _edge_null as null
from netsift.tables._table import Table, as_table

if TYPE_CHECKING:
    from typing_extensions import Self

FEWEST_SAMPLES_TO_TEST = 6
_FEWEST_SAMPLES_TO_TRUST = 25

# Penalties, in units of sqrt(log p / n). Smaller ones are slower and find fewer edges.
_MULTIPLES = np.arange(16, 6, -1) / 10
# A wide bulk may be the lasso's bias, or a dense network. With twice as many samples as genes there
# is no need to assume the worse: a penalty this small has no bias, and a known null spread.
_WIDE_BULK = 1.25
_NEGLIGIBLE_MULTIPLE = 0.05
_TOL = 1e-6


class EdgeTest(NetworkEstimator):
    """Liu's test of each partial correlation (Ann. Statist. 2013), with Benjamini-Hochberg.

    From the nodewise lasso coefficients ``b`` and the covariance ``r`` of their residuals::

        T_ij = (r_ij + r_ii b_(i in j) + r_jj b_(j in i)) sqrt(n / (r_ii r_jj))

    is about standard normal where two genes have no edge, provided that each gene has few
    neighbours compared with the number of samples. Where no penalty brings the bulk of the
    statistics close to that law, as is common in real data, they are all scaled down until it fits.
    If that takes more than a factor 1.25 and there are twice as many samples as genes, the
    regressions are fitted all but unpenalised instead, where theory gives the factor.

    Parameters
    ----------
    fdr : float
    alpha : float, optional
        The lasso penalty. By default, the largest at which the bulk of the statistics is within 1%
        of the normal law, or else the one at which it is closest.
    variance : {"auto", "normal", "robust"}
        "robust" divides ``T_ij`` by the observed spread of the two residuals' product, where that
        is wider than under normality. "auto" does so if the genes have heavy tails.
    n_jobs : int, optional
        Threads; by default every core that the process may use.
    verbose : bool
        Show progress on standard error.

    Attributes
    ----------
    network_ : Network
        The edges with ``q_value <= fdr``, each with its ``statistic`` and ``p_value``. The weight
        is the two genes' partial correlation, given the other genes in their regressions.
    alpha_ : float
    variance_ : {"normal", "robust"}
    inflation_ : float
        What the statistics were divided by; at least 1.
    calibration_ : DataFrame
        Each ``alpha`` tried, with the ``excess`` of statistics beyond the normal law's 30% to 90%
        points: 0 is a perfect fit, and 0.1 is a tenth too many.
    n_tests_ : int
    """

    def __init__(
        self,
        fdr: float = 0.05,
        *,
        alpha: float | None = None,
        variance: str = "auto",
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.fdr = fdr
        self.alpha = alpha
        self.variance = variance
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(self, X: TableLike, y: object = None) -> Self:
        """Test every pair.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        """
        fdr = check_fdr(self.fdr)
        variance = check_choice("variance", self.variance, ("auto", "normal", "robust"))
        table = as_table(X, fewest_samples=FEWEST_SAMPLES_TO_TEST)
        if table.n_samples < _FEWEST_SAMPLES_TO_TRUST:
            warn(
                f"With only {table.n_samples} samples the edge test finds little, and its true FDR "
                "can be two or three times the stated one. Treat the edges as leads."
            )
        require_memory(
            fit_bytes(table) + 2 * table.values.nbytes, f"Testing {table.n_genes:,} genes"
        )
        robust = null.has_heavy_tails(table) if variance == "auto" else variance == "robust"
        with execution(self.n_jobs, "Testing edges" if self.verbose else None) as run:
            sample = _core.Sample(table.values, run)
            trials, chosen = self._calibrate(table, sample, robust, run)
            threshold = null.lowest_significant(chosen.histogram, fdr, chosen.inflation)
            found = _core.test_edges(sample, chosen.coefficients, chosen.robust, threshold, run)
        warn_unless_converged("EdgeTest's lasso", chosen.coefficients.convergence, _TOL)

        self._remember_input(table)
        self.alpha_ = chosen.alpha
        self.variance_ = "robust" if chosen.robust else "normal"
        self.inflation_ = chosen.inflation
        self.calibration_ = pd.DataFrame([{"alpha": t.alpha, "excess": t.excess} for t in trials])
        self.n_tests_ = int(chosen.histogram.sum())
        source, target, statistic = found.statistics
        statistic = statistic / chosen.inflation
        p_value = null.two_sided(statistic)
        q_value = benjamini_hochberg(p_value, self.n_tests_)
        keep = q_value <= fdr
        columns = {"statistic": statistic, "p_value": p_value, "q_value": q_value}
        self.network_ = Network._from_positions(
            table.genes,
            (source[keep], target[keep], found.correlations[keep]),
            evidence={name: values[keep] for name, values in columns.items()},
            record=Record(method="EdgeTest", fdr=fdr, alpha=self.alpha_),
        )
        return self

    def _calibrate(
        self, table: Table, sample: _core.Sample, robust: bool, run: _core.Execution
    ) -> tuple[list[_Trial], _Trial]:
        """Every penalty tried, and the one to use."""
        unit = np.sqrt(np.log(table.n_genes) / table.n_samples)
        if self.alpha is None:
            alphas = unit * _MULTIPLES
        else:
            alphas = np.array([check_number("alpha", self.alpha, above=0)])
        trials = _descend(sample, alphas, robust, run)
        best = min(trials, key=lambda trial: trial.excess)
        best = replace(best, inflation=null.bulk_inflation(best.histogram))
        has_room = table.n_samples >= 2 * table.n_genes
        if self.alpha is None and has_room and best.inflation > _WIDE_BULK:
            (plain,) = _descend(sample, np.array([unit * _NEGLIGIBLE_MULTIPLE]), False, run)
            return [*trials, plain], replace(plain, inflation=null.least_squares_inflation(table))
        return trials, best


@dataclass(frozen=True)
class _Trial:
    alpha: float
    coefficients: _core.Coefficients
    robust: bool
    histogram: Integers
    excess: float
    inflation: float = 1.0


def _descend(
    sample: _core.Sample, alphas: Floats, robust: bool, run: _core.Execution
) -> list[_Trial]:
    """The statistics at each penalty, down to the first whose bulk fits."""
    model = _core.NeighborhoodModel(edge_rule("or"), _core.SolverOptions(_TOL, 100_000))
    path = model.fit([sample], _core.Penalties([(alpha, 1.0) for alpha in alphas], None), run)
    trials = []
    for alpha, step in zip(alphas.tolist(), path, strict=True):
        histogram = _core.test_edges(sample, step, robust, np.inf, run).histogram
        trials.append(_Trial(alpha, step, robust, histogram, null.bulk_excess(histogram)))
        if trials[-1].excess <= null.TOLERATED_EXCESS:
            break
    return trials

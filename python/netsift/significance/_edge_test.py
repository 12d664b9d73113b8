"""A significance test of every pair of genes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from netsift import _core
from netsift._utils.checks import check_fdr, check_member, check_number
from netsift._utils.errors import warn
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, FolderPath, Integers, TableLike
from netsift.estimators._base import NetworkEstimator
from netsift.preprocess._independence import independent_table
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._scheduled import Scheduled
from netsift.significance._nodewise import Regressions

if TYPE_CHECKING:
    from typing_extensions import Self

_FEWEST_SAMPLES_TO_TRUST = 25
_BULK_SHARES = np.arange(3, 10) / 10
_BINS_SHOWN_PER_UNIT = 4


class EdgeTest(Scheduled, NetworkEstimator):
    """Liu's test of each partial correlation (Ann. Statist. 2013), with Benjamini-Hochberg.

    Hidden factors are taken out, and each gene is regressed on the others by the scaled lasso. From
    the coefficients ``b`` and the covariance ``r`` of the residuals::

        T_ij = (r_ij + r_ii b_(i in j) + r_jj b_(j in i)) sqrt(n / (r_ii r_jj))

    is about standard normal where two genes have no edge. Whatever the regressions miss widens that
    distribution, most of all for the genes whose residuals share most with others. So genes are
    classed by that, and ``T_ij`` is divided by the spread of the null pairs of its two classes.

    Parameters
    ----------
    fdr : float
    alpha : float, optional
        One lasso penalty for all genes. By default each gene's is ``sqrt(2 log p / n)`` times the
        standard deviation of its residual. Strongly correlated genes need that for the FDR to hold.
    variance : {"auto", "normal", "robust"}
        "robust" first divides ``T_ij`` by the spread of the product of its two residuals, where
        that is clearly wider than for normal data. "auto" does so if the genes have heavy tails.
    keep_factors : bool, optional
        Whether to leave the hidden factors in the table. By default they stay only if `alpha` is
        given, since that penalty is on the scale of the table's own correlations.
    n_jobs, verbose, client, checkpoint
        As for `Bootstrap`. The work is cut into blocks of genes.

    Attributes
    ----------
    network_ : Network
        The edges with ``q_value <= fdr``, each with its ``statistic`` and ``p_value``. The weight
        is the two genes' partial correlation, given the other genes in their regressions.
    factors_ : DataFrame of shape (n_samples, n_factors)
        The scores of the hidden factors that were taken out.
    alpha_ : float
        `alpha`, or the penalty per unit of a residual's standard deviation.
    variance_ : {"normal", "robust"}
    inflation_ : float
        What the statistics were divided by, on average over the pairs; at least 1.
    histogram_ : array of shape (41,)
        The number of pairs by the size of their statistic, in steps of 0.25.
    calibration_ : DataFrame
        One row, with ``alpha`` and the ``excess`` of statistics beyond the normal distribution's
        30% to 90% points: 0 is a perfect fit, and 0.1 is a tenth too many.
    n_tests_ : int

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> list(netsift.EdgeTest(0.05).fit(made.data).network_.edges)
    ['source', 'target', 'weight', 'statistic', 'p_value', 'q_value']
    """

    keep_factors: bool | None = None  # for pickles of release 0.1

    def __init__(
        self,
        fdr: float = 0.05,
        *,
        alpha: float | None = None,
        variance: str = "auto",
        keep_factors: bool | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
        client: Any = None,
        checkpoint: FolderPath | None = None,
    ) -> None:
        self.fdr = fdr
        self.alpha = alpha
        self.variance = variance
        self.keep_factors = keep_factors
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.client = client
        self.checkpoint = checkpoint

    def fit(self, X: TableLike, y: object = None, *, subject: Any = None) -> Self:
        """Test every pair.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        subject : array of shape (n_samples,), or the name of a column, optional
            Samples with the same value are averaged. By default, near-duplicate samples are.
        """
        fdr = check_fdr(self.fdr)
        variance = check_member("variance", self.variance, _core.TestVariance)
        alpha = None if self.alpha is None else check_number("alpha", self.alpha, above=0)
        runner = self._runner()
        keep_factors = alpha is not None if self.keep_factors is None else self.keep_factors
        table = independent_table(X, subject, keep_factors, self.n_jobs)
        warn_of_few_samples(table.n_samples - table.adjustments.covariate_dof)
        regressions = Regressions.fit(table, runner, alpha)
        with execution(self.n_jobs) as run:
            statistics = regressions.statistics(run)
            classes, spreads, robust = null = statistics.fit_null(variance, run)
        histogram, listed = regressions.scan(null, _core.scan_threshold(fdr, table.n_genes), runner)
        with execution(self.n_jobs) as run:
            edges, evidence = statistics.discover(*listed, int(histogram.sum()), fdr, run)

        self._remember_input(table)
        self.factors_ = table.adjustments.factor_scores(table.samples)
        self.alpha_ = regressions.alpha
        self.variance_ = "robust" if robust else "normal"
        self.inflation_ = _mean_spread(classes, spreads)
        self.histogram_ = coarse_histogram(histogram)
        self.calibration_ = pd.DataFrame({"alpha": [self.alpha_], "excess": _excess(histogram)})
        self.n_tests_ = int(histogram.sum())
        record = Record(
            method="EdgeTest", fdr=fdr, alpha=self.alpha_, adjustments=table.adjustments.as_plain()
        )
        self.network_ = Network._from_positions(
            table.genes, edges, evidence=evidence, record=record
        )
        return self


def warn_of_few_samples(n_samples: int) -> None:
    if n_samples < _FEWEST_SAMPLES_TO_TRUST:
        warn(
            f"With only {n_samples} samples the edge test finds little, and its true FDR can "
            "be twice the stated one. Treat the edges as leads."
        )


def coarse_histogram(histogram: Integers) -> Integers:
    width = _core.SCAN_BINS_PER_UNIT // _BINS_SHOWN_PER_UNIT
    return np.add.reduceat(histogram, np.arange(0, len(histogram), width))


def _mean_spread(classes: Integers, spreads: Floats) -> float:
    sizes = np.bincount(classes[classes >= 0])
    return max(1.0, float(sizes @ spreads @ sizes) / max(1, int(sizes.sum()) ** 2))


def _excess(histogram: Integers) -> float:
    if not histogram.any():
        return 0.0
    ends = np.arange(len(histogram)) / _core.SCAN_BINS_PER_UNIT
    beyond = np.cumsum(histogram[::-1])[::-1] / histogram.sum()
    observed = np.interp(-special.ndtri(_BULK_SHARES / 2), ends, beyond)
    return float(np.mean(observed / _BULK_SHARES) - 1)

"""Runs the core's edge test on a table, and describes how well its null distribution fits."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from netsift import _core
from netsift._utils.errors import warn
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, Integers
from netsift.expression._design import Design
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._runner import Runner
from netsift.significance._examined_edges import sample_for_refits
from netsift.significance._stages import EdgeTestStages
from netsift.significance._variable_edges import genes_alone, with_variables
from netsift.tables._checks import FEWEST_SAMPLES_TO_TRUST
from netsift.tables._layout import Layout

_BULK_P_VALUES = np.arange(3, 10) / 10
_BINS_SHOWN_PER_UNIT = 4


@dataclass(frozen=True)
class TestedPairs:
    """The fitted attributes of `EdgeTest`, which documents them."""

    network: Network
    alpha: float
    variance: str
    inflation: float
    histogram: Integers
    calibration: pd.DataFrame
    n_tests: int


def run_edge_test(
    data: Layout,
    fdr: float,
    runner: Runner,
    alpha: float | None = None,
    variance: _core.TestVariance = _core.TestVariance.auto,
) -> TestedPairs:
    """Test every pair of genes, in samples that are independent."""
    if np.isin(data.genes, data.design.variables).any() and (genes := genes_alone(data)):
        tested = run_edge_test(genes, fdr, runner, alpha, variance)
        return replace(tested, network=with_variables(tested.network, data, fdr, runner.n_jobs))
    (values,), n = data.parts, data.design.n_independent
    warn_of_few_samples(data.design)
    if variance == _core.TestVariance.auto and data.design.covariate_dof:
        variance = _core.TestVariance.robust  # genes spread unequally within batches
    with execution(runner.n_jobs) as run:
        sample = sample_for_refits(values, data.n_genes, run)  # about an edge for each gene
        stages = EdgeTestStages(values, n, runner)
        test = _core.test_edges(
            sample, n, data.design.leverages(), alpha or 0.0, variance, fdr, stages, run
        )
    classes, spreads, is_robust = test.null
    record = Record(
        method="EdgeTest", fdr=fdr, alpha=test.alpha, adjustments=data.adjustments.as_plain()
    )
    return TestedPairs(
        Network._from_positions(data.genes, test.edges, evidence=test.evidence, record=record),
        test.alpha,
        "robust" if is_robust else "normal",
        _mean_spread(classes, spreads),
        coarse_histogram(test.histogram),
        pd.DataFrame({"alpha": [test.alpha], "excess": _excess(test.histogram)}),
        int(test.histogram.sum()),
    )


def warn_of_few_samples(design: Design) -> None:
    if (n_samples := design.n_samples - design.covariate_dof) < FEWEST_SAMPLES_TO_TRUST:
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
    observed = np.interp(-special.ndtri(_BULK_P_VALUES / 2), ends, beyond)
    return float(np.mean(observed / _BULK_P_VALUES) - 1)

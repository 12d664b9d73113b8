"""The edge test's two long stages, run in blocks. The core calls them when it needs them."""

from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.runtime import warn_unless_blocks_converged, worst_of
from netsift._utils.typing import Arrays, Floats, Integers
from netsift.engine._problem import fit_bytes
from netsift.scheduling._passes import joined_blocks
from netsift.scheduling._runner import Runner, joined

# Each gene's class, the spread for each pair of classes, and whether the variance is robust.
NullSpread: TypeAlias = tuple[Integers, Floats, bool]


@dataclass(frozen=True)
class EdgeTestStages:
    values: Floats
    n_independent: int
    runner: Runner

    def regress(self, alpha: float, scaled: bool) -> sparse.csc_array:
        return regress_genes(self.values, alpha, scaled, self.runner)

    def scan(self, coefficients: sparse.csc_array, null: NullSpread, threshold: float) -> Arrays:
        """Return the histogram of all statistics, and the pairs that reach the threshold."""
        work = partial(_scan, n_independent=self.n_independent, null=null, threshold=threshold)
        units = range(-(-self.values.shape[1] // _core.SCAN_GENES_PER_UNIT))
        shared = self.values, coefficients
        return joined_scans(list(self.runner.run(work, shared, units, "Testing pairs")))


def regress_genes(values: Floats, alpha: float, scaled: bool, runner: Runner) -> sparse.csc_array:
    """Fit each gene's lasso on all the others. Column j has the coefficients of gene j."""
    p, work = values.shape[1], partial(_regress, alpha=alpha, scaled=scaled)
    units = range(-(-p // _core.TARGETS_PER_UNIT))
    result_bytes = fit_bytes([values]) + values.nbytes  # the threads share it
    blocks = list(runner.run(work, values, units, "Regressing", result_bytes=result_bytes))
    warn_unless_blocks_converged("EdgeTest's lasso", blocks, _core.EDGE_TEST_TOL)
    entries, variables, sizes = joined(blocks, "values", "variables", "sizes")
    return sparse.csc_array((entries, variables, np.r_[0, np.cumsum(sizes)]), (p, p))


def joined_scans(blocks: list[Arrays]) -> Arrays:
    """Add up the blocks' histograms, and empty their other arrays into one each."""
    return joined_blocks(blocks, blocks[0].keys() - {"histogram"})


def _genes(units: range, unit: int, values: Floats) -> tuple[int, int]:
    return units.start * unit, min(units.stop * unit, values.shape[1])


def _regress(
    values: Floats, units: range, run: _core.Execution, *, alpha: float, scaled: bool
) -> Arrays:
    genes = _genes(units, _core.TARGETS_PER_UNIT, values)
    fit = _core.fit_neighborhoods(_core.Sample(values, run), *genes, alpha, scaled, run)
    entries = {"values": fit.values, "variables": fit.variables, "sizes": np.diff(fit.starts)}
    return entries | worst_of([fit.convergence])


def _scan(
    shared: tuple[Floats, sparse.csc_array],
    units: range,
    run: _core.Execution,
    *,
    n_independent: int,
    null: NullSpread,
    threshold: float,
) -> Arrays:
    values, coefficients = shared
    statistics = _core.EdgeStatistics(values, coefficients, n_independent, run)
    return statistics.scan(*null, *_genes(units, _core.SCAN_GENES_PER_UNIT, values), threshold, run)

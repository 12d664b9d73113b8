"""The edge test's two long stages, which run in blocks: the regressions, and the scan of pairs."""

from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.runtime import warn_unless_blocks_converged, worst_of
from netsift._utils.statistics import largest_chance_correlation
from netsift._utils.typing import Arrays, Edges, Floats, Integers
from netsift.engine._problem import fit_bytes
from netsift.scheduling._runner import Runner, joined
from netsift.tables._table import Table

# Each gene's class, the spread for each pair of classes, and whether the variance is robust.
NullSpread: TypeAlias = tuple[Integers, Floats, bool]


@dataclass(frozen=True)
class Regressions:
    """Each gene's lasso on all the others."""

    values: Floats
    n_independent: int
    alpha: float
    coefficients: sparse.csc_array

    @classmethod
    def fit(cls, table: Table, runner: Runner, alpha: float | None = None) -> "Regressions":
        """By the scaled lasso, unless `alpha` gives one penalty for all genes."""
        p, scaled = table.n_genes, alpha is None
        if alpha is None:
            alpha = largest_chance_correlation(table.n_independent, p)
        work = partial(_regress, alpha=alpha, scaled=scaled)
        units = range(-(-p // _core.TARGETS_PER_UNIT))
        result_bytes = fit_bytes(table) + table.values.nbytes  # the threads share it
        blocks = list(
            runner.run(work, table.values, units, "Regressing", result_bytes=result_bytes)
        )
        warn_unless_blocks_converged("EdgeTest's lasso", blocks, _core.EDGE_TEST_TOL)
        values, variables, sizes = joined(blocks, "values", "variables", "sizes")
        coefficients = sparse.csc_array((values, variables, np.r_[0, np.cumsum(sizes)]), (p, p))
        return cls(table.values, table.n_independent, alpha, coefficients)

    def statistics(self, run: _core.Execution) -> _core.EdgeStatistics:
        return _core.EdgeStatistics(self.values, self.coefficients, self.n_independent, run)

    def scan(self, null: NullSpread, threshold: float, runner: Runner) -> tuple[Integers, Edges]:
        """The histogram of all statistics, and the pairs that reach the threshold."""
        p = self.values.shape[1]
        work = partial(_scan, null=null, threshold=threshold)
        units = range(-(-p // _core.SCAN_GENES_PER_UNIT))
        blocks = list(runner.run(work, self, units, "Testing pairs"))
        source, target, statistic = joined(blocks, "source", "target", "statistic")
        return np.sum([block["histogram"] for block in blocks], axis=0), (source, target, statistic)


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
    regressions: Regressions,
    units: range,
    run: _core.Execution,
    *,
    null: NullSpread,
    threshold: float,
) -> Arrays:
    genes = _genes(units, _core.SCAN_GENES_PER_UNIT, regressions.values)
    histogram, pairs = regressions.statistics(run).scan(*null, *genes, threshold, run)
    return {
        "histogram": histogram,
        **dict(zip(("source", "target", "statistic"), pairs, strict=True)),
    }

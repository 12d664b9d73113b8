"""Runs the core's search for regulators, which fills in a unit of targets at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.runtime import warn_unless_blocks_converged, worst_of
from netsift._utils.typing import Arrays, Edges, Flags, Integers, Singles
from netsift.expression._design import Design
from netsift.expression._values import Values
from netsift.scheduling._runner import Runner, Work, joined
from netsift.significance._programmes import Programmes
from netsift.significance._stages import joined_scans, regress_genes

_TARGETS_PER_UNIT = _core.REGULATOR_TARGETS_PER_UNIT
_TABLE_COPIES = 6  # of the regulators and one unit: as given, standardised, and residuals
_MOST_RANKED_PAIRS = 1_000_000
_FEWEST_RANKED_PER_TARGET = 50
_RANKED = "source", "target", "score"


@dataclass(frozen=True)
class RegulatorSearch:
    """All that a worker needs, apart from the regulators' regressions on each other."""

    tested: Values  # with the hidden factors taken out
    ranked: Values  # with them only trimmed
    is_regulator: Flags
    design: Design  # of the tested values
    fdr: float
    n_resamples: int
    seed: int
    programmes: Programmes
    prior: Singles | None  # regulators x genes, to add to the scores

    def run(self, runner: Runner) -> tuple[Edges, Arrays, Edges, Integers]:
        """Return the edges, their evidence, the ranking, and the histogram of the statistics."""
        return _core.find_regulators(self.plan(), self.options(), _Stages(self, runner))

    def rank(self, runner: Runner) -> Edges:
        """Return the ranking alone, where the edges come from the test of rates."""
        source, target, score = joined(self.by_units(_rank_unit, self, runner), *_RANKED)
        return source, target, score

    def by_units(self, work: Work, shared: Any, runner: Runner) -> list[Arrays]:
        (n, p), n_regulators = self.ranked.shape, int(self.is_regulator.sum())
        needed = 8.0 * _TABLE_COPIES * n * min(p, n_regulators + _TARGETS_PER_UNIT)
        units, label = range(self.plan().n_units), "Ranking regulators"
        return list(runner.run(work, shared, units, label, result_bytes=needed, one_by_one=True))

    def plan(self) -> _core.RegulatorPlan:
        return _core.RegulatorPlan(self.is_regulator.tolist(), _TARGETS_PER_UNIT)

    def options(self, genes: Integers | None = None) -> _core.RegulatorOptions:
        """For a unit with these genes."""
        n_ranked = max(_FEWEST_RANKED_PER_TARGET, _MOST_RANKED_PAIRS // len(self.is_regulator))
        return _core.RegulatorOptions(
            self.design.n_independent,
            self.fdr,
            n_ranked,
            self.n_resamples,
            self.seed,
            self.design.leverages(),
            self.programmes.profile_basis,
            self.programmes.weight,
            np.zeros((0, 0)) if self.prior is None or genes is None else self.prior[:, genes],
        )


@dataclass(frozen=True)
class _Stages:
    search: RegulatorSearch
    runner: Runner

    def regress(self, alpha: float, scaled: bool) -> sparse.csc_array:
        regulators = self.search.tested.take(genes=np.flatnonzero(self.search.is_regulator))
        return regress_genes(regulators.to_numpy(), alpha, scaled, self.runner)

    def scan(self, among_regulators: sparse.csc_array) -> Arrays:
        scans = self.search.by_units(_scan_unit, (self.search, among_regulators), self.runner)
        warn_unless_blocks_converged("The regulators' lasso", scans, _core.EDGE_TEST_TOL)
        return joined_scans(scans)


def _scan_unit(
    shared: tuple[RegulatorSearch, sparse.csc_array], units: range, run: _core.Execution
) -> Arrays:
    (search, among_regulators), (unit,) = shared, units
    plan = search.plan()
    genes = plan.genes_of(unit)
    tested = ranked = search.tested.take(genes=genes).to_numpy()
    if search.ranked is not search.tested:
        ranked = search.ranked.take(genes=genes).to_numpy()
    arrays, convergence = _core.scan_regulators(
        plan, unit, tested, ranked, among_regulators, search.options(genes), run
    )
    return arrays | worst_of([convergence])


def _rank_unit(search: RegulatorSearch, units: range, run: _core.Execution) -> Arrays:
    plan, (unit,) = search.plan(), units
    values = search.ranked.take(genes=(genes := plan.genes_of(unit))).to_numpy()
    ranking = _core.rank_regulators(plan, unit, values, search.options(genes), run)
    return dict(zip(_RANKED, ranking, strict=True))

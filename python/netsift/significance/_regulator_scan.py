"""Tests and ranks every regulator of every gene, a block of targets at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from netsift import _core
from netsift._utils.runtime import warn_unless_blocks_converged, worst_of
from netsift._utils.typing import Arrays, Flags, Floats, Integers
from netsift.expression._adjustments import Adjustments
from netsift.expression._expression import Expression
from netsift.preprocess._factors import shrunk
from netsift.scheduling._runner import Runner, joined
from netsift.significance._nodewise import Regressions
from netsift.tables._table import Table

_TARGETS_PER_UNIT = 1536
_TABLE_COPIES = 6  # of the regulators and one unit: as given, standardised, and residuals
_MOST_RANKED_PAIRS = 1_000_000
_FEWEST_RANKED_PER_TARGET = 50
_GENE_COLUMNS = ("source", "target", "ranked_source", "ranked_target")


@dataclass(frozen=True)
class Shrunk:
    """A table, with the hidden factors that are to be shrunk in whichever genes are asked for."""

    expression: Expression
    scores: Floats | None = None
    kept: Sequence[float] = ()

    def of(self, genes: Integers) -> Floats:
        part = self.expression._part(None, genes=genes)
        if self.scores is not None and self.kept:
            part = part._gene_by_gene(None, partial(shrunk, self.scores, self.kept))
        return np.asfortranarray(part.data.to_numpy(float))


@dataclass(frozen=True)
class _Tables:
    """All that a worker needs. Only the regulators and one unit of targets are ever dense."""

    tested: Shrunk
    ranked: Shrunk
    regulators: Integers
    coefficients: sparse.csc_array

    def units(self) -> list[Integers]:
        """The regulators as targets, and then the other genes."""
        others = np.setdiff1d(np.arange(self.tested.expression.shape[1]), self.regulators)
        return [
            genes[first : first + _TARGETS_PER_UNIT]
            for genes in (self.regulators, others)
            for first in range(0, len(genes), _TARGETS_PER_UNIT)
        ]


def scan_regulators(
    tested: Shrunk,
    ranked: Shrunk,
    is_regulator: Flags,
    adjustments: Adjustments,
    runner: Runner,
    *,
    fdr: float,
    n_resamples: int,
    seed: int,
) -> Arrays:
    """The core's arrays for all targets. `adjustments` are those of the tested table."""
    (n, p), regulators = tested.expression.shape, np.flatnonzero(is_regulator)
    table = Table(tested.of(regulators), list(map(str, regulators)), range(n), False, adjustments)
    tables = _Tables(tested, ranked, regulators, Regressions.fit(table, runner).coefficients)
    work = partial(
        _scan,
        n_samples=table.n_independent,
        threshold=_core.scan_threshold(fdr, p, len(regulators)),
        n_ranked=max(_FEWEST_RANKED_PER_TARGET, _MOST_RANKED_PAIRS // p),
        n_resamples=n_resamples,
        seed=seed,
    )
    n_bytes = 8.0 * _TABLE_COPIES * n * min(p, len(regulators) + _TARGETS_PER_UNIT)
    units = range(len(tables.units()))
    blocks = list(
        runner.run(work, tables, units, "Ranking regulators", result_bytes=n_bytes, one_by_one=True)
    )
    warn_unless_blocks_converged("The regulators' lasso", blocks, _core.EDGE_TEST_TOL)
    names = blocks[0].keys() - {"histogram", "worst"}
    histogram = np.sum([block["histogram"] for block in blocks], axis=0)
    return {**dict(zip(names, joined(blocks, *names), strict=True)), "histogram": histogram}


def _scan(tables: _Tables, numbers: range, run: _core.Execution, **options: Any) -> Arrays:
    (number,), regulators = numbers, tables.regulators
    targets = tables.units()[number]
    genes = np.r_[regulators, np.setdiff1d(targets, regulators)]
    first = int(np.flatnonzero(genes == targets[0])[0])
    sample, ranked = _core.Sample(tables.tested.of(genes), run), tables.ranked.of(genes)
    arrays, convergence = _core.scan_regulators(
        sample, ranked, tables.coefficients, first, first + len(targets), execution=run, **options
    )
    return arrays | {name: genes[arrays[name]] for name in _GENE_COLUMNS} | worst_of([convergence])

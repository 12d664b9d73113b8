"""The sums over all samples that the core's `Rates` works from, as rate_sums.hpp defines them."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.typing import Arrays, Edges, Floats, Integers, Singles
from netsift.expression._scores import ScoredValues, scores_in_blocks
from netsift.preprocess._count_fit import Scores
from netsift.scheduling._passes import over_cells

_OF_PAIRS = "products", "informations", "fourths"
_MOST_REMEMBERED = 30_000_000  # residuals, of units and pairs


@dataclass(frozen=True)
class _Wanted:
    """Which sums to take. Those among the first `n_known` genes are left out."""

    of_pairs: tuple[str, ...]
    n_rows: int
    n_known: int
    n_units: int

    def empty(self, n_genes: int) -> Arrays:
        shape = self.n_rows, n_genes
        of_pairs = {name: np.zeros(shape, np.float32, order="F") for name in self.of_pairs}
        return {"genes": np.zeros((3 + self.n_units, n_genes))} | of_pairs

    def add(
        self, sums: Arrays, tables: tuple[Singles, ...], units: Integers, run: _core.Execution
    ) -> None:
        sums["genes"] += _core.gene_sums(tables, units, self.n_units, run)
        for name in self.of_pairs:
            columns = tables[1] if name == "informations" else tables[0]
            _core.add_pair_products(columns, name == "fourths", sums[name], run, self.n_known)


class RateSums:
    """`whole` has the same genes' scores in all samples, unless the held ones are all.

    `among_sources` is that of an earlier block of genes with the same sources.
    """

    def __init__(
        self,
        held: Scores,
        whole: ScoredValues | None,
        n_sources: int,
        units: Integers | None,
        dof_factor: float,
        n_jobs: int | None,
        among_sources: Arrays | None = None,
    ) -> None:
        self.n_sources, self._earlier = n_sources, among_sources or {}
        self.held, self._whole, self._n_jobs = held, whole, n_jobs
        self._units, self._dof_factor = units, dof_factor
        self._n_units = 0 if units is None else int(units.max()) + 1
        self._n_rows = min(len(held.genes), max(n_sources, _core.REFERENCE_GENES))
        self._known = pd.Index([], dtype=np.int64), np.zeros((self._n_units, 0), np.float32)

    @property
    def of_genes(self) -> Floats:
        return self._sums["genes"]

    @property
    def of_pairs(self) -> tuple[Singles, ...] | None:
        return tuple(self._sums[name] for name in _OF_PAIRS) if len(self._sums) > 1 else None

    @property
    def among_sources(self) -> Arrays:
        first = slice(self.n_sources)
        return {name: x[first, first].copy() for name, x in self._sums.items() if name != "genes"}

    def of_units(self, pairs: Edges) -> Singles:
        """Return units x pairs. What took a pass is remembered, since later tests ask again."""
        if self._whole is None:
            return self._of_held_units(pairs)
        keys = pd.Index(pairs[0].astype(np.int64) * len(self.held.genes) + pairs[1])
        known, sums = self._known
        if (is_new := ~keys.isin(known)).any():
            new = pairs[0][is_new], pairs[1][is_new], pairs[2][is_new]
            known, sums = known.append(keys[is_new]), np.hstack([sums, self._of_all_units(new)])
            self._known = (known, sums) if sums.size <= _MOST_REMEMBERED else self._known
        return np.asfortranarray(sums[:, known.get_indexer(keys)])

    @cached_property
    def _sums(self) -> Arrays:
        if self._whole is not None:
            return self._of_all_cells(self._whole)
        # Sums of pairs that would take more room than the scores are found when they are needed.
        n_held, p = self.held.scores.shape
        of_pairs = _OF_PAIRS if self._n_rows == p <= n_held else ()
        return self._of_held(_Wanted(of_pairs, p, 0, self._n_units))

    def _of_held(self, wanted: _Wanted) -> Arrays:
        sums = wanted.empty(len(self.held.genes))
        with execution(self._n_jobs) as run:
            wanted.add(sums, self.held.tables, self._units_of(self.held.rows), run)
        return sums

    def _of_all_cells(self, whole: ScoredValues) -> Arrays:
        (n, p), n_known = whole.shape, self.n_sources if self._earlier else 0
        require_memory(36.0 * self._n_rows * p, f"The sums for {p:,} genes")
        wanted = _Wanted(("products", "fourths"), self._n_rows, n_known, self._n_units)
        shared, label = (whole.unnamed(), self._units, wanted), "Summing products"
        sums = over_cells(_of_cells, shared, n, label, is_on_disk=whole.is_on_disk)
        held = self._of_held(replace(wanted, of_pairs=("informations",)))
        sums["informations"] = held["informations"]
        _core.scale_up_informations(
            sums["informations"], held["genes"], len(self.held.rows), sums["genes"], n
        )
        for name, known in self._earlier.items():
            sums[name][:n_known, :n_known] = known
        return sums

    def _units_of(self, rows: Integers) -> Integers:
        return rows[:0] if self._units is None else self._units[rows]

    def _of_held_units(self, pairs: Edges) -> Singles:
        sums, held = np.zeros((self._n_units, len(pairs[0])), np.float32, order="F"), self.held
        with execution(self._n_jobs) as run:
            units, bends = self._units_of(held.rows), held.model["bends"]
            _core.add_unit_residuals(held.tables, units, bends, self._dof_factor, pairs, sums, run)
        return sums

    def _of_all_units(self, pairs: Edges) -> Singles:
        assert self._whole is not None
        genes, ends = np.unique(pairs[:2], return_inverse=True)
        some = self._whole.take(genes=genes).unnamed()
        shared = some, self._units, (*ends.reshape(2, -1), pairs[2])
        work, label = partial(_unit_residuals, self._n_units, self._dof_factor), "Comparing donors"
        return over_cells(work, shared, some.shape[0], label, is_on_disk=some.is_on_disk)["sums"]


def _of_cells(
    shared: tuple[ScoredValues, Integers | None, _Wanted], cells: range, run: _core.Execution
) -> Arrays:
    values, units, wanted = shared
    sums, keys = wanted.empty(values.shape[1]), [] if units is None else [units]
    for rows, tables in scores_in_blocks(values, cells, run, *keys, in_full=True):
        wanted.add(sums, tables, rows[:0] if units is None else units[rows], run)
    return sums


def _unit_residuals(
    n_units: int,
    dof_factor: float,
    shared: tuple[ScoredValues, Integers, Edges],
    cells: range,
    run: _core.Execution,
) -> Arrays:
    values, units, pairs = shared
    sums, bends = np.zeros((n_units, len(pairs[0])), np.float32, order="F"), values.model["bends"]
    for rows, tables in scores_in_blocks(values, cells, run, units, in_full=True):
        _core.add_unit_residuals(tables, units[rows], bends, dof_factor, pairs, sums, run)
    return {"sums": sums}

"""Fits the model of counting noise: on the cells that are held, and then to the sums over all."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from netsift import _core
from netsift._utils.errors import counted, warn_of_convergence
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.typing import Arrays, Floats, Integers, Singles
from netsift.expression._held import in_blocks
from netsift.expression._scores import CountDesign, ScoredValues
from netsift.expression._values import Values
from netsift.scheduling._passes import over_cells, stage

# A round leaves a twentieth of the error in a common gene, and a fifth in a rare one. So one is
# enough for this many times the cells that are held, whose standard errors are an eighth as large.
_GROWTH_PER_ROUND = 64
_CELLS_PER_MEAN = 200  # with fewer for each level and slope, the first fit is too rough for that
_ENTRIES_PER_FIT = 50_000_000


@dataclass(frozen=True)
class Scores:
    """What counts.hpp describes, for the samples `rows`. Each array's last axis is genes."""

    rows: Integers
    genes: Integers  # as positions in their table
    tables: tuple[Singles, ...]  # the scores, reliabilities and variance influences
    model: Arrays

    @property
    def scores(self) -> Singles:
        return self.tables[0]

    @cached_property
    def mean_reliabilities(self) -> Floats:
        means: Floats = self.tables[1].mean(axis=0).astype(float)
        return means

    def beside(self, other: "Scores") -> "Scores":
        both = zip(self.tables, other.tables, strict=True)
        tables = tuple(np.concatenate([a.T, b.T]).T for a, b in both)
        model = _joined([self.model, other.model])
        return Scores(self.rows, np.r_[self.genes, other.genes], tables, model)


def fit_scores(
    counts: Values, design: CountDesign, rows: Integers, n_jobs: int | None, *, to_all: bool = True
) -> Scores:
    """Hold these rows, which are best sorted by group. Unless `to_all`, only they are fitted."""
    n_genes = counts.shape[1]
    require_memory(16.0 * len(rows) * n_genes, f"The model of {n_genes:,} genes' counts")
    some = counts.take(samples=np.sort(rows)) if len(rows) < counts.shape[0] else counts
    block = _in_order(some, rows, n_jobs)
    model = _fitted(counts if to_all else None, block, design, rows, n_jobs, with_shapes=True)
    with execution(n_jobs) as run:
        tables = _core.score_counts(block, design.take(rows), model, True, run)
    return Scores(rows, np.arange(n_genes), tuple(tables), model)


def scored_values(
    counts: Values, design: CountDesign, rows: Integers, n_jobs: int | None, *, to_all: bool
) -> ScoredValues:
    """The same for the scores alone, which are not kept."""
    n_parts = -(-len(rows) * counts.shape[1] // _ENTRIES_PER_FIT)
    some, fits = counts.take(samples=np.sort(rows)), []
    for genes in np.array_split(np.arange(counts.shape[1]), n_parts):
        block = _in_order(some.take(genes=genes) if n_parts > 1 else some, rows, n_jobs)
        whole = counts.take(genes=genes) if to_all else None
        fits.append(_fitted(whole, block, design, rows, n_jobs, with_shapes=False))
    return ScoredValues(counts, counts.samples, counts.genes, design, _joined(fits))


def _in_order(some: Values, rows: Integers, n_jobs: int | None) -> Singles:
    """`some` has these rows in rising order, as a streamed table remembers them."""
    with execution(n_jobs) as run:
        return some.singles(np.argsort(np.argsort(rows)), run)


def _fitted(
    whole: Values | None,
    block: Singles,
    design: CountDesign,
    rows: Integers,
    n_jobs: int | None,
    *,
    with_shapes: bool,
) -> Arrays:
    n = len(rows) if whole is None else whole.shape[0]
    n_rounds = math.ceil(math.log(n / len(rows), _GROWTH_PER_ROUND))
    n_rounds += bool(n_rounds) and _CELLS_PER_MEAN * (len(design.groups) - design.dof) > len(rows)
    fit = partial(_core.fit_counts, block, design.take(rows), design.n_groups)
    with stage("Fitting the counts"), execution(n_jobs) as run:
        model, n_unconverged = fit(with_shapes and not n_rounds, None, None, n, run)
    for left in reversed(range(n_rounds)):
        assert whole is not None
        shared, label = (whole.unnamed(), design, model), "Fitting all cells"
        totals = over_cells(_count_sums, shared, n, label, is_on_disk=whole.is_on_disk)["sums"]
        with execution(n_jobs) as run:
            model, n_unconverged = fit(with_shapes and not left, model, totals, n, run)
    if n_unconverged:
        warn_of_convergence(
            f"The model of counting noise did not converge for {counted(n_unconverged, 'gene')}, "
            "whose scores are rough. Drop the rarest genes, or any covariate or donor of few cells."
        )
    return model


def _count_sums(
    shared: tuple[Values, CountDesign, Arrays], cells: range, run: _core.Execution
) -> Arrays:
    counts, design, model = shared
    blocks = in_blocks(counts, cells, run, design.groups)
    return {
        "sums": np.asarray(
            sum(_core.count_sums(x, design.take(rows), model, run) for rows, x in blocks)
        )
    }


def _joined(models: list[Arrays]) -> Arrays:
    names = [name for name in models[0] if name in models[-1]]  # values without counts have few
    return {name: np.concatenate([x[name] for x in models], axis=-1) for name in names}

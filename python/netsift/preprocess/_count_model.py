"""The model of counting noise: each sample's size, and a score for each count."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from netsift import _core
from netsift._utils.columns import orthonormal_basis, standardized
from netsift._utils.errors import counted, warn_of_convergence
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, Integers, Singles
from netsift.expression._expression import Expression
from netsift.expression._scores import ScoredValues
from netsift.expression._steps import subset, updated, with_values
from netsift.expression._values import DenseValues, Values, group_means
from netsift.preprocess._depths import of_every_depth

_MOST_SAMPLES_TO_FIT = 4000  # for the values of a table; a gene in 1% of them has 40 counts
_SAMPLES_PER_DEGREE = 50  # of the curve in depth, so that it costs 2% of them at most
# Noise of this share in a gene leaves its neighbours about as much partial correlation. It matters
# once that is half a standard error, which doubles the false edges among them at a p of 0.001.
_LARGEST_BIAS = 0.5
_MOST_GENES_SURVEYED = 500


class CountDesign(NamedTuple):
    log_sizes: Floats
    groups: Integers
    covariates: Floats  # orthogonal, centred within the groups, and of unit variance

    @property
    def dof(self) -> int:
        return int(len(self.groups) - self.groups.max() - 1 - self.covariates.shape[1])


@dataclass(frozen=True)
class Scores:
    """What counts.hpp describes. Every array has the genes along its last axis."""

    scores: Singles
    reliabilities: Singles
    variance_influences: Singles
    levels: Floats
    slopes: Floats
    spreads: Floats
    bends: Floats
    twists: Floats

    @cached_property
    def mean_reliabilities(self) -> Floats:
        means: Floats = self.reliabilities.mean(axis=0, dtype=float)
        return means

    def beside(self, other: "Scores") -> "Scores":
        arrays = ((getattr(self, x.name).T, getattr(other, x.name).T) for x in fields(self))
        return Scores(*(np.concatenate(both).T for both in arrays))


def count_design(sizes: Floats, groups: Integers | None = None, *given: Floats) -> CountDesign:
    """Let each gene follow depth by a curve of its own, beside the groups and these columns.

    Real genes do not all grow with a cell's size, and zeros would otherwise follow depth together.
    """
    groups = np.zeros(len(sizes), dtype=int) if groups is None else groups
    logs = np.log(sizes) - np.log(sizes).mean()
    degree = min(2, 1 + len(sizes) // (2 * _SAMPLES_PER_DEGREE))
    columns = standardized(np.hstack([logs[:, None] ** np.arange(1, degree + 1), *given]))
    basis = orthonormal_basis(columns - group_means(groups, columns)[groups])
    return CountDesign(logs, groups, np.asfortranarray(basis * np.sqrt(len(sizes))))


def design_of(table: Expression, *given: Floats) -> CountDesign:
    """Allow for the table's donors or conditions, covariates and factors, and for these columns."""
    design, sizes = table.design, table.measurement.sizes
    assert sizes is not None
    factors = [design.factors.scores] if design.factors else []
    groups = design.condition_numbers() if design.donors is None else design.donor_numbers()
    return count_design(sizes, groups, design.covariate_basis, *factors, *given)


def fit_counts(counts: Values, design: CountDesign, n_jobs: int | None) -> Scores:
    require_memory(12.0 * np.prod(counts.shape), f"The model of {counts.shape[1]:,} genes' counts")
    arrays = [np.empty(counts.shape, np.float32, order="F") for _ in range(3)]
    fits, first = [], 0
    for block in counts.blocks():
        own, first = slice(first, first + block.shape[1]), first + block.shape[1]
        fits.append(_fit_block(block, design, n_jobs, *(x[:, own] for x in arrays)))
    return Scores(arrays[0], arrays[1], arrays[2], **_joined(fits))


def scored_values(counts: Values, sizes: Floats, n_jobs: int | None) -> Values:
    """Return the counts' scores. Of many cells, some of every depth are enough for the fit."""
    design, rows = count_design(sizes), of_every_depth(sizes, _MOST_SAMPLES_TO_FIT)
    some = CountDesign(design.log_sizes[rows], design.groups[rows], design.covariates[rows])
    fits = []
    for block in counts.take(samples=rows).blocks():
        scores = np.empty(block.shape, np.float32, order="F")
        fit = _fit_block(block, some, n_jobs, scores, None, None)
        fits.append(fit | {"variances": scores.var(axis=0, dtype=float)})
    fit = _joined(fits)
    model = fit["levels"][0], fit["slopes"], fit["spreads"], fit["variances"]
    return ScoredValues(
        counts, design.log_sizes, design.covariates, *model, counts.samples, counts.genes
    ).settled()


def follows_counts(table: Expression) -> bool:
    """Tell whether the values stand for counts that were all measured, and were not ranked."""
    known = table.measurement
    return known.counts is not None and known.sizes is not None and known.gaps is None


def has_counting_noise(table: Expression) -> bool:
    """Tell whether the values follow counts whose noise is enough to make false edges."""
    measurement = table.measurement
    if not follows_counts(table):
        return False
    assert measurement.counts is not None and measurement.sizes is not None
    if measurement.kind == "umi":
        return True
    genes = np.flatnonzero(~table.genes.isin(table.design.variables))
    genes = genes[np.argsort(measurement.counts.totals(axis=0)[genes], kind="stable")]
    counts = measurement.counts.take(genes=genes[:: 1 + len(genes) // _MOST_GENES_SURVEYED])
    raised = counts.to_numpy() + 0.5
    whole = np.log(raised / measurement.sizes[:, None]).var(axis=0)
    shares = 1 / np.maximum(1, whole / (1 / (raised + 0.5)).mean(axis=0))
    return bool(shares.size and shares.mean() * np.sqrt(table.shape[0]) > _LARGEST_BIAS)


def with_scores(table: Expression, groups: Integers | None, n_jobs: int | None) -> Expression:
    """Give a table its counts' scores as values, from a model of its own for each of `groups`."""
    counts, values = table.measurement.counts, table.values.to_numpy().copy()
    assert counts is not None
    genes = np.flatnonzero(~table.genes.isin(table.design.variables))
    for group in [None] if groups is None else np.unique(groups):
        rows = np.arange(len(values)) if groups is None else np.flatnonzero(groups == group)
        design = design_of(subset(table, samples=rows))
        values[np.ix_(rows, genes)] = fit_counts(counts.take(rows, genes), design, n_jobs).scores
    return with_values(table, values, scale="adjusted")


def thinned(table: Expression, seed: int) -> Expression:
    """Keep counts at random, so that each gene has its lowest mean in every condition.

    Those are again Poisson around the same rates, whatever the rates' distribution is.
    """
    measurement, conditions = table.measurement, table.design.condition_numbers()
    assert measurement.counts is not None and measurement.sizes is not None
    counts, by_name = measurement.counts.to_numpy(), np.argsort(table.genes.to_numpy(str))
    means = group_means(conditions, counts)
    kept = np.clip(means.min(axis=0) / np.maximum(means, 1e-300), 0, 1)[conditions]
    drawn = np.empty(counts.shape, order="F")
    whole = counts[:, by_name].round().astype(np.int64)
    drawn[:, by_name] = np.random.default_rng(seed).binomial(whole, kept[:, by_name])
    sizes = measurement.sizes / group_means(conditions, measurement.sizes[:, None])[conditions, 0]
    values = DenseValues(drawn, table.samples, table.genes)
    return updated(table, measurement=replace(measurement, counts=values, sizes=sizes))


def as_exact(table: Expression) -> Expression:
    """Mark that the values have left the counts behind, as ranks do."""
    return updated(table, measurement=replace(table.measurement, sizes=None))


def _fit_block(
    counts: Floats, design: CountDesign, n_jobs: int | None, *out: Any
) -> dict[str, Floats]:
    with execution(n_jobs) as run:
        fits, n_unconverged = _core.score_counts(counts, *design, out[0], out[1], out[2], run)
    if n_unconverged:
        warn_of_convergence(
            f"The model of counting noise did not converge for {counted(n_unconverged, 'gene')}, "
            "whose scores are rough. Use fewer covariates, or drop the rarest genes."
        )
    return fits


def _joined(fits: list[dict[str, Floats]]) -> dict[str, Floats]:
    return {name: np.concatenate([fit[name] for fit in fits], axis=-1) for name in fits[0]}

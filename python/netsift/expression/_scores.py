"""The scores of counts under the model of counting noise, which are looked up as they are read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netsift import _core
from netsift._utils.columns import is_constant
from netsift._utils.typing import Arrays, Flags, Floats, Integers, Singles
from netsift.expression._from_counts import FromCounts
from netsift.expression._held import FEW_CELLS, in_blocks
from netsift.expression._values import Selection, Values, as_index
from netsift.scheduling._passes import over_cells

_ROUNDED_VARIANCE = 1e-6


class CountDesign(NamedTuple):
    log_sizes: Floats
    groups: Integers
    covariates: Floats  # orthogonal, centred within the groups, and of unit variance

    @property
    def n_groups(self) -> int:
        return int(self.groups.max()) + 1

    @property
    def dof(self) -> int:
        return len(self.groups) - self.n_groups - int(self.covariates.shape[1])

    def take(self, samples: Selection) -> "CountDesign":
        rows = as_index(samples)
        return CountDesign(self.log_sizes[rows], self.groups[rows], self.covariates[rows])


def of_genes(model: Arrays, genes: Selection | slice) -> Arrays:
    """A model is what counts.hpp describes, with the genes along the last axis of each array."""
    return {name: x[..., as_index(genes)] for name, x in model.items()}


@dataclass(frozen=True, eq=False)
class ScoredValues(FromCounts):
    """For each count, the expected standardised log rate. Sparse counts stay sparse."""

    design: CountDesign
    model: Arrays

    def _block(self, counts: Floats, genes: slice, run: _core.Execution) -> Floats:
        model = of_genes(self.model, genes)
        scores = _core.score_counts(counts, self.design, model, False, run)[0].astype(float)
        scores[np.isnan(counts)] = np.nan
        return scores

    def singles(self, rows: Integers, run: _core.Execution, /) -> Singles:
        counts = self.counts.singles(rows, run)
        return _core.score_counts(counts, self.design.take(rows), self.model, False, run)[0]

    def take(self, samples: Selection = None, genes: Selection = None) -> "ScoredValues":
        return ScoredValues(
            self.counts.take(samples, genes),
            self.samples[as_index(samples)],
            self.genes[as_index(genes)],
            self.design.take(samples),
            of_genes(self.model, genes),
        )

    def is_finite(self) -> bool:
        return self.counts.is_finite()

    def are_constant(self) -> Flags:
        """Look up only the genes whose scores hardly varied in the fit."""
        flags = self.model["variances"] <= _ROUNDED_VARIANCE
        if flags.any():
            flags[flags] = self.take(genes=flags).per_gene(is_constant)
        return np.asarray(flags)

    def by_falling_variance(self) -> Integers:
        """As the scores vary in the samples that the model was fitted to."""
        return np.argsort(-self.model["variances"], kind="stable")

    def settled(self) -> Values:
        """Look the scores of a few samples up once and for all, if their counts are dense too."""
        is_small = self.counts.is_filled_in and self.shape[0] <= FEW_CELLS
        return self.dense() if is_small else self


def scores_in_blocks(
    values: ScoredValues, cells: range, run: _core.Execution, *keys: Integers, in_full: bool = False
) -> Iterator[tuple[Integers, tuple[Singles, ...]]]:
    """Yield each block's rows, sorted by group and then by the keys, and their scores.

    `in_full`, the reliabilities and the variance influences follow those.
    """
    for rows, counts in in_blocks(values.counts, cells, run, values.design.groups, *keys):
        design = values.design.take(rows)
        yield rows, tuple(_core.score_counts(counts, design, values.model, in_full, run))


def projected(values: ScoredValues, weights: Floats, label: str) -> Singles:
    """Return `values @ weights`, from one pass."""
    n, used = values.shape[0], np.flatnonzero(weights.any(axis=1))
    if not used.size:
        return np.zeros((n, weights.shape[1]), np.float32)
    shared = values.take(genes=used).unnamed(), weights[used].astype(np.float32)
    return over_cells(_projected, shared, n, label, is_on_disk=values.is_on_disk, listed=["rows"])[
        "rows"
    ]


def _projected(shared: tuple[ScoredValues, Singles], cells: range, run: _core.Execution) -> Arrays:
    values, weights = shared
    products = np.empty((len(cells), weights.shape[1]), np.float32)
    for rows, (scores,) in scores_in_blocks(values, cells, run):
        products[rows - cells.start] = scores @ weights
    return {"rows": products}

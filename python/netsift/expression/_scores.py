"""The scores of counts under the model of counting noise, which are looked up as they are read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.typing import Floats, Integers
from netsift.expression._values import DenseValues, Selection, Values, as_index


@dataclass(frozen=True, eq=False)
class ScoredValues(Values):
    """For each count, the expected standardised log rate. Sparse counts stay sparse."""

    counts: Values
    log_sizes: Floats
    covariates: Floats  # samples x covariates
    # The fitted model, with the genes along the last axis:
    levels: Floats
    slopes: Floats
    spreads: Floats
    variances: Floats  # of the scores, in the samples that it was fitted to
    samples: pd.Index
    genes: pd.Index

    def blocks(self) -> Iterator[Floats]:
        first = 0
        for block in self.counts.blocks():
            own, first = slice(first, first + block.shape[1]), first + block.shape[1]
            log_means = self.log_sizes[:, None] + self.levels[own]
            log_means = log_means + self.covariates @ self.slopes[:, own]
            yield _core.look_up_scores(block, log_means, self.spreads[own])

    def take(self, samples: Selection = None, genes: Selection = None) -> "ScoredValues":
        rows, columns = as_index(samples), as_index(genes)
        return ScoredValues(
            self.counts.take(samples, genes),
            self.log_sizes[rows],
            self.covariates[rows],
            self.levels[columns],
            self.slopes[:, columns],
            self.spreads[columns],
            self.variances[columns],
            self.samples[rows],
            self.genes[columns],
        )

    def renamed(self, genes: pd.Index) -> "ScoredValues":
        return replace(self, genes=genes)

    def is_finite(self) -> bool:
        return self.counts.is_finite()

    def by_falling_variance(self) -> Integers:
        return np.argsort(-self.variances, kind="stable")

    def settled(self) -> Values:
        """Look the scores up once and for all, if that takes no more room than the counts do."""
        return self.dense() if isinstance(self.counts, DenseValues) else self

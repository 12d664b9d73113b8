"""Counts of which only a random part is kept. They are drawn anew, and alike, at each reading."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, Integers, Singles
from netsift.expression._values import Selection, Values, as_index
from netsift.scheduling._passes import present_jobs


@dataclass(frozen=True, eq=False)
class ThinnedValues(Values):
    """The fields are those of `Thinning`, in counts.hpp."""

    counts: Values
    kept: Floats
    groups: Integers
    sample_keys: Integers
    gene_keys: Integers
    seed: int
    samples: pd.Index
    genes: pd.Index

    @property
    def is_on_disk(self) -> bool:
        return self.counts.is_on_disk

    def blocks(self) -> Iterator[Floats]:
        first = 0
        for block in self.counts.blocks():
            own, first = slice(first, first + block.shape[1]), first + block.shape[1]
            with execution(present_jobs()) as run:
                drawn = self._drawn(np.asfortranarray(block, np.float32), slice(None), own, run)
            yield drawn.astype(float)

    def singles(self, rows: Integers, run: _core.Execution, /) -> Singles:
        return self._drawn(self.counts.singles(rows, run), rows, slice(None), run)

    def take(self, samples: Selection = None, genes: Selection = None) -> Values:
        rows, columns = as_index(samples), as_index(genes)
        return ThinnedValues(
            self.counts.take(samples, genes),
            self.kept[:, columns],
            self.groups[rows],
            self.sample_keys[rows],
            self.gene_keys[columns],
            self.seed,
            self.samples[rows],
            self.genes[columns],
        )

    def renamed(self, genes: pd.Index) -> Values:
        return replace(self, genes=genes)

    def unnamed(self) -> Values:
        counts = self.counts.unnamed()
        return replace(self, counts=counts, samples=counts.samples, genes=counts.genes)

    def _drawn(
        self, block: Singles, rows: Integers | slice, genes: slice, run: _core.Execution
    ) -> Singles:
        keys = self.sample_keys[rows], self.gene_keys[genes]
        _core.thin_counts(block, self.kept[:, genes], self.groups[rows], *keys, self.seed, run)
        return block

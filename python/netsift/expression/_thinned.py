"""Counts of which only a random part is kept. They are drawn anew, and alike, at each reading."""

from dataclasses import dataclass

import numpy as np

from netsift import _core
from netsift._utils.typing import Floats, Integers, Singles
from netsift.expression._from_counts import FromCounts
from netsift.expression._values import Selection, Values, as_index


@dataclass(frozen=True, eq=False)
class ThinnedValues(FromCounts):
    """The fields are those of `Thinning`, in counts.hpp."""

    kept: Floats
    groups: Integers
    sample_keys: Integers
    gene_keys: Integers
    seed: int

    def _block(self, counts: Floats, genes: slice, run: _core.Execution) -> Floats:
        drawn = self._drawn(np.asfortranarray(counts, np.float32), slice(None), genes, run)
        return drawn.astype(float)

    def singles(self, rows: Integers, run: _core.Execution, /) -> Singles:
        return self._drawn(self.counts.singles(rows, run), rows, slice(None), run)

    def take(self, samples: Selection = None, genes: Selection = None) -> Values:
        rows, columns = as_index(samples), as_index(genes)
        return ThinnedValues(
            self.counts.take(samples, genes),
            self.samples[rows],
            self.genes[columns],
            self.kept[:, columns],
            self.groups[rows],
            self.sample_keys[rows],
            self.gene_keys[columns],
            self.seed,
        )

    def _drawn(
        self, block: Singles, rows: Integers | slice, genes: slice, run: _core.Execution
    ) -> Singles:
        keys = self.sample_keys[rows], self.gene_keys[genes]
        _core.thin_counts(block, self.kept[:, genes], self.groups[rows], *keys, self.seed, run)
        return block

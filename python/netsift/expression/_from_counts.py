"""What thinned counts and scores have in common."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats
from netsift.expression._values import Values
from netsift.scheduling._passes import present_jobs


@dataclass(frozen=True, eq=False)
class FromCounts(Values):
    """One value for each count, which the core works out whenever it is read."""

    counts: Values
    samples: pd.Index
    genes: pd.Index

    @property
    def is_on_disk(self) -> bool:
        return self.counts.is_on_disk

    def blocks(self) -> Iterator[Floats]:
        first = 0
        for counts in self.counts.blocks():
            genes = slice(first, first + counts.shape[1])
            with execution(present_jobs()) as run:
                block = self._block(counts, genes, run)
            yield block
            first = genes.stop

    def renamed(self, genes: pd.Index) -> Values:
        return replace(self, genes=genes)

    def unnamed(self) -> Values:
        counts = self.counts.unnamed()
        return replace(self, counts=counts, samples=counts.samples, genes=counts.genes)

    @abstractmethod
    def _block(self, counts: Floats, genes: slice, run: _core.Execution) -> Floats:
        """Return the values for the counts of these genes in all samples."""

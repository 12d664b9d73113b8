"""How often each edge was selected."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from netsift._utils.edges import edge_matrix
from netsift._utils.typing import Floats, Integers
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.tables._layout import Layout


@dataclass(frozen=True)
class Selections:
    """Every edge that some resample selected in one condition."""

    source: Integers
    target: Integers
    times: Integers
    weight: Floats  # the mean over the resamples that selected the edge
    mean_rank: Floats  # per gene, by degree
    rank_deviation: Floats


@dataclass(frozen=True)
class Counts:
    """The selections of all conditions at one step. Totals pool the conditions."""

    data: Layout
    directed: bool
    n_resamples: int
    parts: list[Selections]

    @property
    def n_pairs(self) -> int:
        ordered = self.data.n_genes * (self.data.n_genes - 1) * len(self.parts)
        return ordered if self.directed else ordered // 2

    def histogram(self) -> Integers:
        """Entry k is the number of edges selected exactly k times."""
        times = np.concatenate([part.times for part in self.parts])
        counts = np.bincount(times, minlength=self.n_resamples + 1)
        counts[0] = self.n_pairs - len(times)
        return counts

    def networks(
        self, threshold: float | None, record: Record, **by_times: Floats
    ) -> list[Network]:
        """For each condition, the edges that reach `threshold`, or none if that is None.

        Each of `by_times` becomes a column, by looking up the times that an edge was selected.
        """
        cut = np.inf if threshold is None else threshold
        return [self._network(part, cut, record, by_times) for part in self.parts]

    def frequencies(self, part: Selections) -> sparse.csr_array:
        edges = part.source, part.target, part.times / self.n_resamples
        return edge_matrix(edges, self.data.n_genes, directed=self.directed)

    def _network(
        self, part: Selections, threshold: float, record: Record, by_times: dict[str, Floats]
    ) -> Network:
        keep = part.times / self.n_resamples >= threshold
        times = part.times[keep]
        return Network._from_positions(
            self.data.genes,
            (part.source[keep], part.target[keep], part.weight[keep]),
            directed=self.directed,
            evidence={
                "frequency": times / self.n_resamples,
                **{name: values[times] for name, values in by_times.items()},
            },
            nodes={
                "hub_rank": np.argsort(np.lexsort([part.rank_deviation, part.mean_rank])) + 1,
                "mean_degree_rank": part.mean_rank,
                "sd_degree_rank": part.rank_deviation,
            },
            record=record,
        )

"""How often each edge was selected."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from netsift._conditions import Conditions, Data
from netsift._edges import edge_matrix
from netsift._typing import Floats, Integers
from netsift.network import Network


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

    data: Data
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

    def publish(
        self, wrapper: Any, threshold: float | None, info: dict[str, Any], **by_times: Floats
    ) -> None:
        """Set `frequencies_` and `network_`, or for conditions dicts of them and `networks_`.

        Edges below `threshold`, or all if that is None, are left out. Each of `by_times` becomes a
        column, by looking up the times that an edge was selected.
        """

        def each(make: Callable[[Selections], Any]) -> Any:
            if isinstance(self.data, Conditions):
                return self.data.by_label(map(make, self.parts))
            return make(self.parts[0])

        self.data.describe_to(wrapper)
        wrapper.frequencies_ = each(self.frequencies)
        for name in "network_", "networks_":
            vars(wrapper).pop(name, None)
        name = "networks_" if isinstance(self.data, Conditions) else "network_"
        cut = np.inf if threshold is None else threshold
        setattr(wrapper, name, each(lambda part: self._network(part, cut, info, by_times)))

    def frequencies(self, part: Selections) -> sparse.csr_array:
        edges = part.source, part.target, part.times / self.n_resamples
        return edge_matrix(edges, self.data.n_genes, directed=self.directed)

    def _network(
        self, part: Selections, threshold: float, info: dict[str, Any], by_times: dict[str, Floats]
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
            info=info,
        )

"""Average linkage in one or several groups of samples, and the stability of what it joins."""

from functools import cached_property

import numpy as np

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.statistics import largest_chance_correlation
from netsift._utils.typing import Floats, Integers
from netsift.modules._eigengenes import leading_component, rests_on_one_sample
from netsift.modules._searched import Searched, Tables, Without, stacked
from netsift.modules._stability import StabilityScorer
from netsift.preprocess._replicates import related_genes

_MANY_SAMPLES = 1000  # whose noise is the same with or without a few factors


class Linkage:
    """Genes are only as close, and a module only as stable, as in the part where they are least."""

    def __init__(
        self, parts: list[Searched], is_signed: bool, min_size: int, seed: int, n_jobs: int | None
    ) -> None:
        self.parts, self.is_signed, self.min_size, self.n_jobs = parts, is_signed, min_size, n_jobs
        self.whole: Tables = [part.z for part in parts]
        self.z = stacked(self.whole)
        self.n_samples = sum(part.design.n_independent for part in parts)
        self._seed = seed
        self._scorers: dict[int, StabilityScorer] = {}  # each part's first

    @cached_property
    def related(self) -> Integers:
        """The other genes would only shift the size of chance."""
        return related_genes(self.z, len(self.z) - self.n_samples, self.n_jobs)

    @property
    def chance(self) -> float:
        return largest_chance_correlation(self.n_samples, len(self.related))

    def tame(self, without: Without) -> Tables:
        return [part.tame(without) for part in self.parts]

    def labels(
        self, tables: Tables, chance: float, similarity: float, sizes: Floats | None = None
    ) -> list[Integers]:
        """Return the columns of each group. With `sizes`, they are centroids of so many genes."""
        given = [] if sizes is None else sizes.tolist()
        with execution(self.n_jobs) as run:
            labels = _core.link_genes(tables, chance, similarity, self.is_signed, given, run)
        return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])

    def groups(
        self, tables: Tables, genes: Integers, chance: float, similarity: float = 0
    ) -> list[Integers]:
        """Link these genes, and return the groups that are large enough to be modules."""
        if len(genes) < self.min_size:
            return []
        groups = self.labels([z[:, genes] for z in tables], chance, similarity)
        return [genes[group] for group in groups if len(group) >= self.min_size]

    def relinked(
        self, tables: Tables, genes: Integers, chance: float, similarity: float, without: Without
    ) -> list[Integers]:
        """The same, but a group that one sample carries is linked anew in the tame tables."""
        groups, seen = [], {id(z): z for z in [*tables, *self.whole]}.values()
        for group in self.groups(tables, genes, chance, similarity):
            if any(rests_on_one_sample(leading_component(z[:, group])) for z in seen):
                groups += self.groups(self.tame(without), group, chance, similarity)
            else:
                groups.append(group)
        return groups

    def stabilities(self, groups: list[Integers], without: Without) -> list[float]:
        if not groups:
            return []
        scores = []
        for k, part in enumerate(self.parts):
            samples, design = part.samples(without), part.design
            scorer = StabilityScorer(
                samples, self._seed, design.covariate_dof, design.donor_numbers(), self.n_jobs
            )
            first = self._scorers.setdefault(k, scorer)
            rivals = (first if len(samples) >= _MANY_SAMPLES else scorer).rivals(
                list(map(len, groups))
            )
            scores.append(list(map(scorer.share_above, groups, rivals)))
        return list(map(float, np.min(scores, axis=0)))

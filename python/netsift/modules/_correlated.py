"""Modules of correlated genes, with no cut or count to choose.

Narrow modules, such as an operon or a complex, show once the hidden factors are out of the way. A
broad module is itself such a factor, so those are then sought among the other genes, in the table
as it was.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.statistics import chance_correlation, largest_chance_correlation
from netsift._utils.typing import Floats, Integers
from netsift.expression._adjustments import Factors
from netsift.modules._eigengenes import eigengene, leading_component, rests_on_one_sample
from netsift.modules._found import SAME_MODULE, WORTH_REPORTING, Found
from netsift.modules._searched import Searched
from netsift.modules._stability import StabilityScorer
from netsift.preprocess._replicates import related_genes

_SMALLEST_MODULE = 5
_FEWEST_GENES_OF_A_FACTOR = 15
_SHAPES_A_FACTOR = 0.1  # a share of its variance
# Among thousands of cells, the errors of depth alone make two programmes run against each other
# beyond chance. Up to some 500 samples, chance asks for more than this anyway.
_LEAST_SIMILARITY = 0.2
_CLEARLY = 1.5  # times chance
_CLEAR_DROP = 2  # in strength, from one factor to the next
_MOST_LOSS = 3  # of samples, as a ratio
_MANY_SAMPLES = 1000  # whose noise is the same with or without a few factors
_EDGES_PER_GENE = 3
_GENES_PER_BLOCK = 512


def correlated_modules(table: Searched, seed: int, n_jobs: int | None) -> list[Found]:
    """Find the modules: the most stable first, and among those the ones with most variance."""
    z, w, factors, n = table.z, table.trimmed, table.factors, table.design.n_independent
    # The other genes would only shift the size of chance.
    related = related_genes(z, len(z) - n, n_jobs)
    if len(related) < _SMALLEST_MODULE:
        return []
    scored = _Scoring(table, seed, n_jobs)
    with execution(n_jobs) as run:
        link, n_effective = (
            partial(_groups, run=run),
            _effective_samples(w[:, related], table.n_left, run),
        )
        contributions, groups = _factor_contributions(z, factors), []
        chance = largest_chance_correlation(n_effective, len(related))
        narrow = partial(link, chance=chance, similarity=_LEAST_SIMILARITY)
        for genes in _relinked(narrow, related, [w, z], table.tame(table.n_new)):
            # Taking out a factor joins the genes that made it up, so those must hold in z too.
            is_suspect = (contributions[:, genes].sum(axis=1) > _SHAPES_A_FACTOR).any()
            groups += link(z, genes, chance_correlation(n, 0.01)) if is_suspect else [genes]
        found = scored(groups, table.n_new, is_broad=False)
        if factors and factors.count:
            chance = largest_chance_correlation(n, len(related))
            broad = partial(link, chance=chance, similarity=SAME_MODULE)
            if table.n_new and (count := _n_leading(factors)):
                shallow = table.tame(count)
                groups = _relinked(broad, _left(related, found), [shallow, z], shallow)
                groups = [g for g in groups if _is_lesser_factor(g, z, shallow, chance)]
                found += scored(groups, count, is_broad=True)
            groups = _relinked(broad, _left(related, found), [z], table.tame(0))
            groups = [g for g in groups if _is_factor(g, z, chance)]
            found += scored(groups, 0, is_broad=True)

        variances = []
        for module in found:
            membership = eigengene(z, module.genes) @ z[:, module.genes]
            variances.append(membership @ membership)
    order = np.lexsort(-np.array([variances, [module.stability for module in found]]))
    return [found[k] for k in order]


class _Scoring:
    """Keeps the groups that are stable in the table, once some factors are out of it."""

    def __init__(self, table: Searched, seed: int, n_jobs: int | None) -> None:
        self._table, self._seed, self._n_jobs = table, seed, n_jobs
        self._first: StabilityScorer | None = None

    def __call__(self, groups: list[Integers], n_factors: int, is_broad: bool) -> list[Found]:
        if not groups:
            return []
        samples, design, z = (
            self._table.samples(n_factors),
            self._table.design,
            self._table.tame(n_factors),
        )
        scorer = StabilityScorer(
            samples, self._seed, design.covariate_dof, design.donor_numbers(), self._n_jobs
        )
        self._first = self._first or scorer
        rivals = (self._first if len(samples) >= _MANY_SAMPLES else scorer).rivals(
            list(map(len, groups))
        )
        return [
            Found(genes, score, _strongest_edges(z, genes), is_broad)
            for genes, rival in zip(groups, rivals, strict=True)
            if (score := scorer.share_above(genes, rival)) >= WORTH_REPORTING
        ]


def _n_leading(factors: Factors) -> int:
    """Count the factors up to a clear drop in their strength, such as a batch, or else none."""
    drops = np.diff(np.log(np.maximum(factors.kept, 1e-9)))
    # Components of like strength are mixtures of each other.
    return 1 + int(drops.argmax()) if drops.max(initial=0) >= np.log(_CLEAR_DROP) else 0


def _left(genes: Integers, found: list[Found]) -> Integers:
    return np.setdiff1d(genes, [gene for module in found for gene in module.genes])


def _relinked(
    link: Callable[..., list[Integers]], genes: Integers, tables: list[Floats], tame: Floats
) -> list[Integers]:
    """Link the genes in the first table. A group that one sample carries in any is linked anew."""
    groups = []
    for group in link(tables[0], genes):
        is_carried = any(rests_on_one_sample(leading_component(x[:, group])) for x in tables)
        groups += link(tame, group) if is_carried else [group]
    return groups


def _effective_samples(z: Floats, n_independent: int, run: _core.Execution) -> int:
    """The number at which unrelated genes would correlate as much as these do on average."""
    n_genes = z.shape[1]
    squares = _core.squared_correlation_sums(z, run).sum()
    number = n_genes * (n_genes - 1) / max(squares - n_genes, 1e-300)
    # Where the genes are few, most of that average is the modules themselves.
    return int(np.clip(number, n_independent / _MOST_LOSS, n_independent))


def _groups(
    z: Floats, genes: Integers, chance: float, similarity: float = 0, *, run: _core.Execution
) -> list[Integers]:
    """Link these genes, and return the groups that are large enough to be modules."""
    if len(genes) < _SMALLEST_MODULE:
        return []
    labels = _core.link_genes(z[:, genes], chance, similarity, run)
    groups = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    return [genes[group] for group in groups if len(group) >= _SMALLEST_MODULE]


def _factor_contributions(z: Floats, factors: Factors | None) -> Floats:
    """Return, as factors x genes, the fraction of each factor's variance that is each gene's."""
    if factors is None:
        return np.zeros((0, z.shape[1]))
    squares = (factors.scores.T @ z) ** 2
    fractions: Floats = squares / squares.sum(axis=1, keepdims=True)
    return fractions


def _is_factor(genes: Integers, z: Floats, chance: float) -> bool:
    return len(genes) >= _FEWEST_GENES_OF_A_FACTOR or _stands_alone(genes, z, chance)


def _is_lesser_factor(genes: Integers, z: Floats, shallow: Floats, chance: float) -> bool:
    """Genes that mostly follow the leading factors belong to those factors' own module."""
    is_mostly_left = ((z[:, genes] * shallow[:, genes]).sum(axis=0) ** 2).mean() > 0.5
    return bool(is_mostly_left) and _stands_alone(genes, shallow, chance)


def _stands_alone(genes: Integers, z: Floats, chance: float) -> bool:
    """Any few genes that lean on the same factors form a group, whose signal many others share."""
    n_following = (np.abs(eigengene(z, genes) @ z) >= _CLEARLY * chance).sum()
    return bool(n_following <= 2 * len(genes))


def _strongest_edges(z: Floats, genes: Integers) -> list[tuple[int, int, float]]:
    """A module has nearly all its pairs, so each gene keeps only its closest few."""
    own, edges = z[:, genes], {}
    for rows in np.array_split(np.arange(len(genes)), 1 + len(genes) // _GENES_PER_BLOCK):
        correlations = np.clip(own[:, rows].T @ own, -1, 1)
        correlations[np.arange(len(rows)), rows] = 0
        closest = np.argpartition(-np.abs(correlations), _EDGES_PER_GENE, axis=1)[
            :, :_EDGES_PER_GENE
        ]
        for row, i in enumerate(rows):
            for j in closest[row]:
                edges[min(genes[i], genes[j]), max(genes[i], genes[j])] = correlations[row, j]
    return [(*pair, weight) for pair, weight in edges.items()]

"""Modules of correlated genes, with no cut or count to choose.

Narrow modules, such as an operon or a complex, show once the hidden factors are out of the way. A
broad module is itself such a factor, so those are then sought among the other genes, in the table
as it was.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from netsift import _core
from netsift._utils.columns import standardized, winsorized
from netsift._utils.runtime import execution
from netsift._utils.statistics import chance_correlation, largest_chance_correlation
from netsift._utils.typing import Floats, Integers
from netsift.expression._adjustments import Factors
from netsift.expression._design import Design
from netsift.expression._expression import Expression
from netsift.expression._steps import shrink_factors
from netsift.modules._eigengenes import eigengene, leading_component, rests_on_one_sample
from netsift.modules._found import SAME_MODULE, WORTH_REPORTING, Found
from netsift.modules._stability import StabilityScorer
from netsift.preprocess._replicates import related_genes

_SMALLEST_MODULE = 5
_FEWEST_GENES_OF_A_FACTOR = 15
_SHAPES_A_FACTOR = 0.1  # a share of its variance
_CLEARLY = 1.5  # times chance
_CLEAR_DROP = 2  # in strength, from one factor to the next
_MOST_LOSS = 3  # of samples, as a ratio
_EDGES_PER_GENE = 3
_GENES_PER_BLOCK = 512


def correlated_modules(
    table: Expression, trimmed: Expression, seed: int, n_jobs: int | None
) -> list[Found]:
    """Find the modules: the most stable first, and among those the ones with most variance.

    `trimmed` is `table` without its hidden factors.
    """
    values = table.values.to_numpy()
    z, w = standardized(values), standardized(trimmed.values.to_numpy())
    # Extremes are pulled in first, since taking out factors spreads them over all samples.
    tame_z = standardized(winsorized(values))
    factors = trimmed.design.factors if table.design.factors is None else None
    tame_w = _without_factors(tame_z, factors, factors.count) if factors else tame_z
    # The other genes would only shift the size of chance.
    related = related_genes(values, table.design.lost_dof, n_jobs)
    if len(related) < _SMALLEST_MODULE:
        return []
    scored = partial(_scored, seed=seed, design=table.design)
    with execution(n_jobs) as run:
        link, n = partial(_groups, run=run), table.design.n_independent
        n_effective = _effective_samples(w[:, related], trimmed.design.n_independent)
        contributions, groups = _factor_contributions(z, trimmed), []
        narrow = partial(link, chance=largest_chance_correlation(n_effective, len(related)))
        for genes in _relinked(narrow, related, [w, z], tame_w):
            # Taking out a factor joins the genes that made it up, so those must hold in z too.
            is_suspect = (contributions[:, genes].sum(axis=1) > _SHAPES_A_FACTOR).any()
            groups += link(z, genes, chance_correlation(n, 0.01)) if is_suspect else [genes]
        found = scored(groups, tame_w, is_broad=False)
        if trimmed.design.n_factors:
            chance = largest_chance_correlation(n, len(related))
            broad = partial(link, chance=chance, similarity=SAME_MODULE)
            if factors and (count := _n_leading(factors)):
                shallow = _without_factors(tame_z, factors, count)
                groups = _relinked(broad, _left(related, found), [shallow, z], shallow)
                groups = [g for g in groups if _is_lesser_factor(g, z, shallow, chance)]
                found += scored(groups, shallow, is_broad=True)
            groups = _relinked(broad, _left(related, found), [z], tame_z)
            groups = [g for g in groups if _is_factor(g, z, chance)]
            found += scored(groups, tame_z, is_broad=True)

        variances = []
        for module in found:
            membership = eigengene(z, module.genes) @ z[:, module.genes]
            variances.append(membership @ membership)
    order = np.lexsort(-np.array([variances, [module.stability for module in found]]))
    return [found[k] for k in order]


def _without_factors(z: Floats, factors: Factors, count: int) -> Floats:
    """Take out the first factors, and pull in the extremes of what is left."""
    left = shrink_factors(factors.scores[:, :count], factors.kept[:count], z)
    return standardized(winsorized(left))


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


def _effective_samples(z: Floats, n_independent: int) -> int:
    """The number at which unrelated genes would correlate as much as these do on average."""
    n_genes = z.shape[1]
    gram = z @ z.T if len(z) < n_genes else z.T @ z
    number = n_genes * (n_genes - 1) / max((gram**2).sum() - n_genes, 1e-300)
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


def _factor_contributions(z: Floats, trimmed: Expression) -> Floats:
    """Return, as factors x genes, the fraction of each factor's variance that is each gene's."""
    if (factors := trimmed.design.factors) is None:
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


def _scored(
    groups: list[Integers], z: Floats, seed: int, design: Design, is_broad: bool
) -> list[Found]:
    scores = StabilityScorer(z, seed, design.covariate_dof, design.donor_numbers()).score_many(
        groups
    )
    return [
        Found(genes, score, _strongest_edges(z, genes), is_broad)
        for genes, score in zip(groups, scores, strict=True)
        if score >= WORTH_REPORTING
    ]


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

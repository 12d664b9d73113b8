"""Modules of correlated genes, with no cut or count to choose.

Narrow modules, such as an operon or a complex, show once the hidden factors are out of the way. A
broad module is itself such a factor, so those are then sought among the other genes, in the table
as it was.
"""

from functools import partial

import numpy as np

from netsift._utils.runtime import single_threaded_blas, thread_count
from netsift._utils.statistics import chance_correlation, largest_chance_correlation
from netsift._utils.typing import Floats, Integers
from netsift.modules._eigengenes import eigengene
from netsift.modules._found import SAME_MODULE, WORTH_REPORTING, Found
from netsift.modules._linkage import linked_groups
from netsift.modules._stability import StabilityScorer
from netsift.preprocess._subjects import related_genes
from netsift.tables._table import Table

_SMALLEST_MODULE = 5
_FEWEST_GENES_OF_A_FACTOR = 15
_SHAPES_A_FACTOR = 0.1  # a share of its variance
_CLEARLY = 1.5  # times chance
_MOST_LOSS = 3  # of samples, as a ratio
_EDGES_PER_GENE = 3
_GENES_PER_BLOCK = 512


def correlated_modules(table: Table, trimmed: Table, seed: int, n_jobs: int | None) -> list[Found]:
    """The most stable first, and among those the ones that hold most variance.

    `trimmed` is `table` without its hidden factors.
    """
    z, w = table.standardized(), trimmed.standardized()
    related = related_genes(table, n_jobs)  # the others would only shift the size of chance
    if len(related) < _SMALLEST_MODULE:
        return []
    with single_threaded_blas:
        link, n = partial(_groups, n_threads=thread_count(n_jobs)), table.n_independent
        n_effective = _effective_samples(w[:, related], trimmed)
        shares, groups = _shares_of_factors(z, trimmed), []
        for genes in link(w, related, largest_chance_correlation(n_effective, len(related))):
            # Taking out a factor joins the genes that made it up, so those must hold in z too.
            is_suspect = (shares[:, genes].sum(axis=1) > _SHAPES_A_FACTOR).any()
            groups += link(z, genes, chance_correlation(n, 0.01)) if is_suspect else [genes]
        found = _scored(groups, w, seed, is_broad=False)
        left = np.setdiff1d(related, [gene for module in found for gene in module.genes])
        if trimmed.adjustments.n_factors and len(left) >= _SMALLEST_MODULE:
            chance = largest_chance_correlation(n, len(related))
            groups = [g for g in link(z, left, chance, SAME_MODULE) if _is_factor(g, z, chance)]
            found += _scored(groups, z, seed, is_broad=True)

        variances = []
        for module in found:
            membership = eigengene(z, module.genes) @ z[:, module.genes]
            variances.append(membership @ membership)
    order = np.lexsort(-np.array([variances, [module.stability for module in found]]))
    return [found[k] for k in order]


def _effective_samples(z: Floats, table: Table) -> int:
    """The number at which unrelated genes would correlate as much as these do on average."""
    n_genes = z.shape[1]
    gram = z @ z.T if len(z) < n_genes else z.T @ z
    number = n_genes * (n_genes - 1) / max((gram**2).sum() - n_genes, 1e-300)
    # Where the genes are few, most of that average is the modules themselves.
    return int(np.clip(number, table.n_independent / _MOST_LOSS, table.n_independent))


def _groups(
    z: Floats, genes: Integers, chance: float, alike: float = 0, *, n_threads: int
) -> list[Integers]:
    groups = linked_groups(z[:, genes], chance, n_threads, alike)
    return [genes[group] for group in groups if len(group) >= _SMALLEST_MODULE]


def _shares_of_factors(z: Floats, trimmed: Table) -> Floats:
    """Factors x genes: each gene's share of the factor's variance."""
    if (factors := trimmed.adjustments.factors) is None:
        return np.zeros((0, z.shape[1]))
    squares = (factors.scores.T @ z) ** 2
    shares: Floats = squares / squares.sum(axis=1, keepdims=True)
    return shares


def _is_factor(genes: Integers, z: Floats, chance: float) -> bool:
    """Any few genes that lean on the same factors form a group, whose signal many others share."""
    if len(genes) >= _FEWEST_GENES_OF_A_FACTOR:
        return True
    n_following = (np.abs(eigengene(z, genes) @ z) >= _CLEARLY * chance).sum()
    return bool(n_following <= 2 * len(genes))


def _scored(groups: list[Integers], z: Floats, seed: int, is_broad: bool) -> list[Found]:
    scores = StabilityScorer(z, seed).score_many(groups)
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

"""Modules of correlated genes, with no cut or count to choose.

Small modules, such as an operon or a complex, show once the hidden factors are out of the way. A
large module is itself such a factor, so those are then sought among the other genes, in the table
as it was.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from netsift import _core
from netsift._utils.runtime import execution
from netsift._utils.statistics import chance_correlation, largest_chance_correlation
from netsift._utils.typing import Floats, Integers
from netsift.modules._eigengenes import eigengene
from netsift.modules._found import SAME_MODULE, WORTH_REPORTING, Found, split_by_sign
from netsift.modules._linkage import Linkage
from netsift.modules._searched import Searched, Without, stacked

_FEWEST_GENES_OF_A_FACTOR = 15
_SHAPES_A_FACTOR = 0.1  # a share of its variance
# Among thousands of cells, the errors of depth alone make two programmes run against each other
# beyond chance. Up to some 500 samples, chance asks for more than this anyway.
_LEAST_SIMILARITY = 0.2
_CLEARLY = 1.5  # times chance
_LARGEST_SHARE = 0.25  # of all genes, in the module of a factor that moves most of them
_MOST_LOSS = 3  # of samples, as a ratio
_EDGES_PER_GENE = 3
_GENES_PER_BLOCK = 512


def correlated_modules(search: Linkage) -> list[Found]:
    """Find the modules: the most stable first, and among those the ones with most variance."""
    if len(search.related) < search.min_size:
        return []
    found = _stable(search, _without_factors(search), "all")
    if any(part.factors for part in search.parts):  # which few samples can fail to show
        found += _of_factors(search, found)
    variances = [held_variance(search.z, module.genes) for module in found]
    order = np.lexsort(-np.array([variances, [module.stability for module in found]]))
    return [found[k] for k in order]


def held_variance(z: Floats, genes: Integers) -> float:
    """What the genes' eigengene explains, where a gene has 1."""
    membership = eigengene(z, genes) @ z[:, genes]
    return float(membership @ membership)


def _without_factors(search: Linkage) -> list[Integers]:
    related, groups = search.related, []
    n_effective = sum(_effective_samples(part, related, search.n_jobs) for part in search.parts)
    chance = largest_chance_correlation(n_effective, len(related))
    contributions = np.vstack([_factor_contributions(part) for part in search.parts])
    trimmed = [part.trimmed for part in search.parts]
    for genes in search.relinked(trimmed, related, chance, _LEAST_SIMILARITY, "all"):
        # Taking out a factor joins the genes that made it up, so those must hold with it too.
        if (contributions[:, genes].sum(axis=1) > _SHAPES_A_FACTOR).any():
            groups += search.groups(search.whole, genes, chance_correlation(search.n_samples, 0.01))
        else:
            groups.append(genes)
    return groups


def _of_factors(search: Linkage, others: list[Found]) -> list[Found]:
    """Find those of the lesser factors, and last those of any that moves most genes."""
    has_general = any(part.has_general_factor for part in search.parts)
    before = stacked(search.tame("general")) if has_general else search.z
    found, after = [], None
    if any(part.n_leading > part.has_general_factor for part in search.parts):
        after = stacked(search.tame("leading"))
        groups = [
            genes
            for genes in _linked(search, others, "leading")
            if _is_left(genes, before, after) and _stands_alone(genes, after, search.chance)
        ]
        found = _stable(search, groups, "leading")
    last: Without = "general" if has_general else "none"
    groups = [
        genes
        for genes in _linked(search, others + found, last)
        if _is_module(genes, before, after, search.chance, has_general)
    ]
    found += _stable(search, groups, last)
    return found + (_of_general_factor(search, others + found, before) if has_general else [])


def _linked(search: Linkage, others: list[Found], without: Without) -> list[Integers]:
    """Link the genes that are left. Those that follow a factor and run against it stay together."""
    unsigned = copy(search)
    unsigned.is_signed = False
    tables = search.whole if without == "none" else search.tame(without)
    left = np.setdiff1d(search.related, [gene for module in others for gene in module.genes])
    return unsigned.relinked(tables, left, search.chance, SAME_MODULE, without)


def _is_module(
    genes: Integers, before: Floats, after: Floats | None, chance: float, has_general: bool
) -> bool:
    """The tables are from `before` and `after` any leading factors were taken out."""
    if len(genes) >= _FEWEST_GENES_OF_A_FACTOR:
        return not has_general or _mean_correlation(genes, before) >= _LEAST_SIMILARITY
    tight = max(chance, _LEAST_SIMILARITY)
    if _stands_alone(genes, before, chance):
        return not has_general or _mean_correlation(genes, before) >= tight
    if after is None:
        return False
    return _mean_correlation(genes, after) >= tight and _stands_alone(genes, after, chance)


def _of_general_factor(search: Linkage, others: list[Found], without_it: Floats) -> list[Found]:
    left = (search.z * without_it).sum(axis=0) ** 2  # of each gene's variance
    placed = [gene for module in others for gene in module.genes]
    groups = _linked(search, others, "none")
    if placed and 1 - np.median(left[placed]) > search.chance**2:  # it cuts across the modules
        groups = [_unless_a_bin(genes, left) for genes in groups]
    groups = [genes for genes in groups if len(genes) >= _FEWEST_GENES_OF_A_FACTOR]
    return [replace(x, is_general=True) for x in _stable(search, groups, "none")]


def _stable(search: Linkage, groups: list[Integers], without: Without) -> list[Found]:
    if search.is_signed and without != "all":
        groups = _by_sign(groups, stacked(search.tame(without)), search.min_size)
    if search.is_signed and without in ("all", "leading"):
        plain, least = stacked([x.for_signs for x in search.parts]), 2 / np.sqrt(search.n_samples)
        groups = _by_sign(groups, plain, search.min_size)
        # A gene that does not follow at all was joined by what taking out a factor left in it.
        groups = [g[eigengene(plain, g) @ plain[:, g] >= least] for g in groups]
        groups = [genes for genes in groups if len(genes) >= search.min_size]
    if not groups:
        return []
    z = stacked(search.tame(without))
    has_factors = any(x.factors and x.factors.count for x in search.parts)
    return [
        Found(genes, score, _strongest_edges(z, genes), has_factors and without != "all")
        for genes, score in zip(groups, search.stabilities(groups, without), strict=True)
        if score >= WORTH_REPORTING
    ]


def _by_sign(groups: list[Integers], z: Floats, min_size: int) -> list[Integers]:
    """Split until every gene follows its eigengene, which each split moves."""
    signed = []
    for genes in (each for each in groups if len(each) >= min_size):
        halves = split_by_sign(z, genes)
        signed += _by_sign(halves, z, min_size) if all(map(len, halves)) else [genes]
    return signed


def _effective_samples(part: Searched, genes: Integers, n_jobs: int | None) -> int:
    """The number at which unrelated genes would correlate as much as these do on average."""
    with execution(n_jobs) as run:
        squares = _core.squared_correlation_sums(part.trimmed[:, genes], run).sum()
    number = len(genes) * (len(genes) - 1) / max(squares - len(genes), 1e-300)
    # Where the genes are few, most of that average is the modules themselves.
    return int(np.clip(number, part.n_left / _MOST_LOSS, part.n_left))


def _factor_contributions(part: Searched) -> Floats:
    """Return, as factors x genes, the fraction of each factor's variance that is each gene's."""
    if part.factors is None:
        return np.zeros((0, part.z.shape[1]))
    squares = (part.factors.scores.T @ part.z) ** 2
    fractions: Floats = squares / squares.sum(axis=1, keepdims=True)
    return fractions


def _unless_a_bin(genes: Integers, left: Floats) -> Integers:
    """Of all that follows the factor, keep the genes that it leaves half as much as is typical."""
    if len(genes) <= _LARGEST_SHARE * len(left):
        return genes
    closest: Integers = genes[left[genes] <= np.median(left) / 2]
    return closest


def _is_left(genes: Integers, before: Floats, after: Floats) -> bool:
    """Genes that mostly follow the leading factors belong to those factors' own module."""
    return bool(((before[:, genes] * after[:, genes]).sum(axis=0) ** 2).mean() > 0.5)


def _mean_correlation(genes: Integers, z: Floats) -> float:
    """Taking out a factor leaves all its genes a little, which makes them no module."""
    return (held_variance(z, genes) - 1) / (len(genes) - 1)


def _stands_alone(genes: Integers, z: Floats, chance: float) -> bool:
    """Any few genes that lean on the same factors form a group, whose signal many others share."""
    n_following = (np.abs(eigengene(z, genes) @ z) >= _CLEARLY * chance).sum()
    return bool(n_following <= 2 * len(genes))


def _strongest_edges(z: Floats, genes: Integers) -> list[tuple[int, int, float]]:
    """A module has nearly all its pairs, so each gene keeps only its closest few."""
    own, edges, count = z[:, genes], {}, min(_EDGES_PER_GENE, len(genes) - 1)
    for rows in np.array_split(np.arange(len(genes)), 1 + len(genes) // _GENES_PER_BLOCK):
        correlations = np.clip(own[:, rows].T @ own, -1, 1)
        correlations[np.arange(len(rows)), rows] = 0
        closest = np.argpartition(-np.abs(correlations), count, axis=1)[:, :count]
        for row, i in enumerate(rows):
            for j in closest[row]:
                edges[min(genes[i], genes[j]), max(genes[i], genes[j])] = correlations[row, j]
    return [(*pair, weight) for pair, weight in edges.items()]

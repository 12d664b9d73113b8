"""Broad modules: the linkage goes on from the modules, and takes in the genes around them."""

import numpy as np

from netsift._utils.typing import Floats, Integers
from netsift.modules._correlated import held_variance
from netsift.modules._found import WORTH_REPORTING, Found, split_by_sign
from netsift.modules._linkage import Linkage
from netsift.modules._searched import stacked

# Of two groups' signals. From 0.5 to 0.65, E. coli and the liver get 14 to 22 broad modules.
_SIMILARITY = 0.6
_LEAST_CORRELATION = 0.2  # of a gene with its group, where many samples would let any gene in
_FEWEST_GENES = 20  # as in WGCNA
_MOST_MODULES = 24


def broad_modules(search: Linkage, modules: list[Found]) -> list[Found]:
    """Each has whole modules, and at least one. Those with most variance come first."""
    least, taken = max(_FEWEST_GENES, search.min_size), [module.genes for module in modules]
    found = [x for x in modules if x.is_general and len(x.genes) >= least]
    if starts := [module.genes for module in modules if not module.is_general]:
        groups = _linked(search, starts, np.setdiff1d(search.related, np.concatenate(taken)))
        groups = [genes for genes in groups if len(genes) >= least]
        scored = zip(groups, search.stabilities(groups, "general"), strict=True)
        found += [Found(genes, x, []) for genes, x in scored if x >= WORTH_REPORTING]
    return sorted(found, key=lambda x: -held_variance(search.z, x.genes))[:_MOST_MODULES]


def _linked(search: Linkage, modules: list[Integers], lone: Integers) -> list[Integers]:
    tables = search.tame("general")  # or all that follows such a factor would become one
    z = stacked(tables)
    signs = np.ones(z.shape[1])
    for genes in [] if search.is_signed else modules:
        signs[split_by_sign(z, genes)[0]] = -1
    starts, chance = [*modules, *lone[:, None]], max(search.chance, _LEAST_CORRELATION)
    centroids = [_centroids(table, modules, signs, lone) for table in tables]
    groups = search.labels(centroids, chance, _SIMILARITY, np.array(list(map(len, starts)), float))
    return [np.concatenate([starts[k] for k in own]) for own in groups if own[0] < len(modules)]


def _centroids(z: Floats, groups: list[Integers], signs: Floats, lone: Integers) -> Floats:
    means = [z[:, genes] @ signs[genes] / len(genes) for genes in groups]
    return np.vstack([means, z[:, lone].T]).T

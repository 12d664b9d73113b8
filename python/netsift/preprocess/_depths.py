"""Each cell's depth, as a weighted sum of its counts.

A plain total follows a few large genes, or one large programme, and its error then joins all other
genes. So a gene counts less the more it varies, and the more genes it varies with.
"""

import numpy as np
from scipy import sparse

from netsift._utils.runtime import single_threaded_blas
from netsift._utils.typing import Floats, Integers
from netsift.expression._held import held_samples, held_values
from netsift.expression._values import Values

# A programme that is large enough to move the sum shows in these.
_MOST_CELLS = 2000
_MOST_GENES = 300
_MOST_PROGRAMMES = 20
_ROUNDS = 3  # each starts from a sum that follows the programmes less


def weighted_depths(counts: Values, depths: Floats) -> tuple[Floats, float]:
    """Return the depths, and how many genes of equal weight their sum is worth."""
    weights = _gene_weights(held_values(counts), depths[held_samples(len(depths))])
    parts = weights * counts.totals(axis=0)
    worth = parts.sum() ** 2 / (parts**2).sum()
    return _positive(counts.weighted_totals(weights, axis=1)), float(worth)


def _gene_weights(counts: Values, depths: Floats) -> Floats:
    totals, sizes = counts.totals(axis=0), depths
    squares, own = counts.map_entries(np.square), np.ones(len(totals))
    for _ in range(2):  # the first weights are from the plain totals
        shares = sizes / sizes.sum()
        pearson = squares.weighted_totals(1 / shares, axis=0) / np.maximum(totals, 1e-300) - totals
        own = 1 / np.maximum(pearson / len(sizes), 1)
        sizes = _positive(counts.weighted_totals(own, axis=1))

    rows, weights = of_every_depth(sizes, _MOST_CELLS), own
    some = sparse.csc_array(counts.take(samples=rows).to_sparse(), dtype=float, copy=True)
    some.data = np.nan_to_num(some.data)
    varying = np.argsort(-totals * own * (1 - own), kind="stable")[:_MOST_GENES]
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        for _ in range(_ROUNDS):
            weights = own / _company(some, _positive(some @ weights), varying)
    return weights


def of_every_depth(sizes: Floats, most: int) -> Integers:
    """Return at most so many samples, evenly from the shallowest to the deepest."""
    places = np.linspace(0, len(sizes) - 1, most).round().astype(int)
    rows: Integers = np.argsort(sizes, kind="stable")[np.unique(places)]
    return rows


def _company(counts: sparse.csc_array, sizes: Floats, varying: Integers) -> Floats:
    """Return the sum of each gene's squared correlations, as far as leading components show them.

    The correlations are of Pearson residuals, which are a sparse matrix less an outer product.
    """
    n, by_cell, by_gene = len(sizes), np.sqrt(sizes / sizes.sum()), np.sqrt(counts.sum(axis=0))
    roots = by_cell[counts.indices] * np.repeat(by_gene, np.diff(counts.indptr))
    scaled = counts.copy()
    scaled.data = np.minimum(counts.data / np.maximum(roots, 1e-300), np.sqrt(n) + roots)
    squares = scaled.power(2).sum(axis=0) - 2 * by_gene * (by_cell @ scaled) + by_gene**2
    lengths = np.sqrt(np.maximum(squares, 1e-6))

    z = (scaled[:, varying].toarray() - np.outer(by_cell, by_gene[varying])) / lengths[varying]
    variances, vectors = np.linalg.eigh(z.T @ z)
    by_chance = (1 + np.sqrt(len(varying) / n)) ** 2  # Marchenko and Pastur's edge
    leading = np.flatnonzero(variances > by_chance)[-_MOST_PROGRAMMES:]
    components = z @ vectors[:, leading] / np.sqrt(variances[leading])
    products = components.T @ scaled - np.outer(by_cell @ components, by_gene)
    explained = (products / lengths) ** 2
    company: Floats = 1 + np.maximum((explained - 1 / n).sum(axis=1) - 1, 0) @ explained
    return company


def _positive(sizes: Floats) -> Floats:
    return np.where(sizes > 0, sizes, sizes[sizes > 0].min())

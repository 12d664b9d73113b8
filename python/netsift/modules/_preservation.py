"""Whether modules hold together in a second table."""

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.checks import check_count, check_seed
from netsift._utils.columns import is_constant, mean_and_deviation, standardized, winsorized
from netsift._utils.errors import InputError, listing
from netsift._utils.statistics import benjamini_hochberg
from netsift._utils.typing import Floats, Integers, RandomState, TableLike
from netsift.expression._expression import Expression
from netsift.expression._steps import filled_in
from netsift.modules._eigengenes import GeneGroups, listed_modules, positions_of
from netsift.preprocess._counts import transform_counts
from netsift.tables._input import checked_table

_FEWEST_SHARED_GENES = 3
_N_PERMUTATIONS = 1999
_N_CLASSES = 10  # of genes by their spread, which leaves 1% of an even trend within them


def module_preservation(
    modules: GeneGroups,
    X: TableLike,
    other: TableLike,
    *,
    counts: str = "auto",
    n_permutations: int = _N_PERMUTATIONS,
    random_state: RandomState = 0,
) -> pd.DataFrame:
    """Test whether each module's genes also correlate in `other`, more than random genes do.

    A module's density is the mean correlation of its genes in `other`, each with the sign that it
    has towards the module's first gene in `X`. It must beat random sets of as many genes twice:
    with their own signs in `X`, and with the module's signs and spreads. So a factor that moves all
    genes alike, in both tables or in `other` alone, preserves no module. Each gene's two extreme
    values in `other` are pulled in to the next, so that one sample does not either. The test cannot
    say why the genes correlate: a technical factor that moves a module's genes more than others
    preserves it too.

    Parameters
    ----------
    modules : Modules, or lists of genes
    X, other : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        The table in which the modules were found, and one of other samples. Genes match by name.
    counts : {"auto", "bulk", "umi", "pearson", "microbiome", "none"}
        As for `find_modules`.
    n_permutations : int
    random_state : int, RandomState or None

    Returns
    -------
    DataFrame
        ``module``, the ``n_genes`` that both tables have, its ``density``, the ``expected`` one,
        their distance ``z_score``, ``p_value`` and ``q_value``. A module with fewer than three such
        genes has no row.

    Examples
    --------
    >>> X = netsift.load_example().data
    >>> found = netsift.find_modules(X[::2])
    >>> bool(netsift.module_preservation(found, X[::2], X[1::2])["q_value"].min() < 0.05)
    True
    """
    n_permutations = check_count("n_permutations", n_permutations, at_least=2)
    seed, (modules, genes) = check_seed(random_state), listed_modules(modules)
    first = filled_in(transform_counts(checked_table(X), counts, keep=genes))
    second = filled_in(transform_counts(checked_table(other, name="other"), counts))
    return preservation_table(modules, first, second, seed, n_permutations)


def preservation_table(
    modules: GeneGroups,
    first: Expression,
    second: Expression,
    seed: int,
    n_permutations: int = _N_PERMUTATIONS,
) -> pd.DataFrame:
    rng, places = np.random.default_rng(seed), shared_genes(first, second)
    pool = np.flatnonzero(places >= 0)
    ours = standardized(first.values.to_numpy()).T
    theirs = np.ascontiguousarray(standardized(winsorized(second.values.to_numpy())).T[places])
    kept = {
        number: shared
        for number, genes in enumerate(positions_of(modules, first), 1)
        if len(shared := genes[places[genes] >= 0]) >= _FEWEST_SHARED_GENES
    }
    sizes = np.array([len(genes) for genes in kept.values()], dtype=int)
    # Each draw serves all modules, by its first so many genes.
    is_taken = np.arange(sizes.max(initial=1)) < sizes[:, None]
    signs, observed = np.zeros(is_taken.shape), np.zeros(len(kept))
    for k, genes in enumerate(kept.values()):
        signs[k, : len(genes)] = _signs(ours[genes])
        observed[k] = _densities(signs[k, None, : len(genes)], theirs[genes])[0]
    distinct, which = np.unique(is_taken, axis=0, return_inverse=True)
    nulls, stand_ins = np.empty((2, n_permutations, len(kept))), np.arange(len(places))
    # A shift of whole samples shows most in the quiet genes, so a gene's stand-in spreads alike.
    # The louder half is one class, since a real module's genes could fill a smaller one.
    given = second.values.to_numpy()[:, places[pool]]
    pool = pool[np.argsort(mean_and_deviation(given - given.mean(axis=1, keepdims=True))[1])]
    classes = np.minimum(np.arange(len(pool)) * _N_CLASSES // len(pool), _N_CLASSES // 2)
    members = np.concatenate([*kept.values(), pool[:0]])
    entries, starts = signs[is_taken], np.r_[0, np.cumsum(sizes)]
    for draw in range(n_permutations):
        genes = rng.choice(pool, is_taken.shape[1], replace=False)
        nulls[0, draw] = _densities(distinct * _signs(ours[genes]), theirs[genes])[which.ravel()]
        stand_ins[pool] = pool[np.argsort(classes + rng.random(len(pool)))]
        matched = sparse.csr_array((entries, stand_ins[members], starts), (len(kept), len(places)))
        nulls[1, draw] = _density(matched @ theirs, sizes)
    p_values = (1 + (nulls >= observed - 1e-12).sum(axis=1).max(axis=0)) / (1 + n_permutations)
    null = np.where(nulls[0].mean(axis=0) >= nulls[1].mean(axis=0), nulls[0], nulls[1])
    return pd.DataFrame(
        {
            "module": np.array(list(kept), dtype=int),
            "n_genes": sizes,
            "density": observed,
            "expected": null.mean(axis=0),
            "z_score": (observed - null.mean(axis=0)) / np.maximum(null.std(axis=0), 1e-9),
            "p_value": p_values,
            "q_value": benjamini_hochberg(p_values),
        }
    )


def shared_genes(first: Expression, second: Expression) -> Integers:
    """For each gene of `first`, its place in `second`. It is -1 if absent or constant in either."""
    places = second.genes.get_indexer(first.genes)
    places[second.values.per_gene(is_constant)[places] | first.values.per_gene(is_constant)] = -1
    if (places >= 0).sum() < _FEWEST_SHARED_GENES:
        raise InputError(
            f"The two tables share too few genes: one has {listing(first.genes, 3)}, and the other "
            f"{listing(second.genes, 3)}. Name them alike."
        )
    return places


def _signs(genes: Floats) -> Floats:
    """Return the sign of each row's correlation with the first."""
    return np.where(genes @ genes[0] >= 0, 1.0, -1.0)


def _densities(signs: Floats, genes: Floats) -> Floats:
    """For each row of signs, average the correlations of the genes whose sign is not 0."""
    return _density(signs @ genes, np.abs(signs) @ genes.any(axis=1))


def _density(sums: Floats, sizes: Floats | Integers) -> Floats:
    densities: Floats = ((sums**2).sum(axis=1) - sizes) / np.maximum(sizes * (sizes - 1), 1)
    return densities

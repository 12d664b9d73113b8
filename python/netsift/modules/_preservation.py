"""Whether modules hold together in a second table."""

import numpy as np
import pandas as pd

from netsift._utils.checks import check_count, check_seed
from netsift._utils.columns import is_constant, standardized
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
    has towards the module's first gene in `X`. Random sets of as many genes are treated alike, so a
    factor that moves all genes in both tables preserves no module.

    Parameters
    ----------
    modules : Modules, or lists of genes
    X, other : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        The table in which the modules were found, and one of other samples. Genes match by name.
    counts : {"auto", "bulk", "umi", "microbiome", "none"}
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
    theirs = standardized(second.values.to_numpy()).T[places]
    kept = {
        number: shared
        for number, genes in enumerate(positions_of(modules, first), 1)
        if len(shared := genes[places[genes] >= 0]) >= _FEWEST_SHARED_GENES
    }
    sizes = np.array([len(genes) for genes in kept.values()], dtype=int)
    observed = np.array([_densities(g, np.array([len(g)]), ours, theirs)[0] for g in kept.values()])
    distinct, which = np.unique(sizes, return_inverse=True)
    # Each draw serves all sizes, by its first so many genes.
    draws = (rng.choice(pool, sizes.max(initial=1), replace=False) for _ in range(n_permutations))
    null = np.array([_densities(genes, distinct, ours, theirs)[which] for genes in draws])
    p_values = (1 + (null >= observed - 1e-12).sum(axis=0)) / (1 + n_permutations)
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


def _densities(genes: Integers, sizes: Integers, ours: Floats, theirs: Floats) -> Floats:
    """Of the first so many genes, for each of the rising `sizes`."""
    if not sizes.size:
        return np.zeros(0)
    signs = np.where(ours[genes] @ ours[genes[0]] >= 0, 1.0, -1.0)
    taken = signs * (np.arange(len(genes)) < sizes[:, None])
    sums = taken @ theirs[genes]
    densities: Floats = ((sums**2).sum(axis=1) - sizes) / (sizes * (sizes - 1))
    return densities

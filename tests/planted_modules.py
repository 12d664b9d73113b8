"""Tables with known modules, as WGCNA pictures them."""

import numpy as np
import pandas as pd


def planted(n_samples, sizes, n_genes, batch=0.0, seed=0):
    """Each module follows one signal, with a quarter of its genes against it."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(n_samples, n_genes))).add_prefix("g")
    modules = np.split(np.array(X.columns[: sum(sizes)]), np.cumsum(sizes)[:-1])
    for genes in modules:
        loadings = rng.uniform(0.6, 0.9, len(genes)) * rng.choice([1, 1, 1, -1], len(genes))
        X[genes] = X[genes] * np.sqrt(1 - loadings**2) + rng.normal(size=(n_samples, 1)) * loadings
    X += batch * rng.normal(size=(n_samples, 2)) @ rng.normal(size=(2, n_genes))
    return X, [set(genes) for genes in modules]

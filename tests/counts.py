"""Raw counts of independent genes."""

import numpy as np
import pandas as pd


def bulk(n_samples=60, n_genes=600, seed=0):
    """Negative binomial counts at uneven depths. The first 50 genes vary most."""
    rng = np.random.default_rng(seed)
    levels = np.r_[np.full(50, 300), np.geomspace(0.2, 5000, n_genes - 50)]
    dispersions = np.where(np.arange(n_genes) < 50, 0.3, 0.05)
    rates = rng.gamma(1 / dispersions, dispersions * levels, (n_samples, n_genes))
    counts = rng.poisson(rates * rng.lognormal(0, 0.5, (n_samples, 1)))
    return pd.DataFrame(counts).add_prefix("g")


def umi(n_cells=400, n_genes=200, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(np.outer(rng.lognormal(0, 0.5, n_cells), np.geomspace(0.001, 9, n_genes)))

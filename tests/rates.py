"""Counts of rates that follow a forest."""

import numpy as np

from forests import forest, table


def counted(z, rng, mean=2.0, spread=0.8):
    depths = rng.lognormal(-0.08, 0.4, (len(z), 1))
    return rng.poisson(depths * mean * np.exp(spread * z - spread**2 / 2))


def cells(n_cells, n_genes, seed, mean=2.0, **sheet):
    rng = np.random.default_rng(seed)
    z, truth = forest(n_cells, n_genes, rng)
    return table(counted(z, rng, mean), **sheet), truth


def pairs(edges):
    return set(zip(edges["source"], edges["target"], strict=True))

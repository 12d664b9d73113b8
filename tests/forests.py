"""Independent trees of ten genes: a known network that owes nothing to netsift's simulators."""

import numpy as np
import pandas as pd

import netsift


def forest(n_samples, n_genes, rng):
    values, edges = rng.normal(size=(n_samples, n_genes)), []
    for gene in range(n_genes):
        if place := gene % 10:
            parent, r = gene - 1 - rng.integers(place), rng.uniform(0.5, 0.8) * rng.choice([-1, 1])
            values[:, gene] = r * values[:, parent] + np.sqrt(1 - r * r) * values[:, gene]
            edges.append((f"g{parent}", f"g{gene}"))
    return values, netsift.Network([f"g{j}" for j in range(n_genes)], edges)


def table(values, **sheet):
    data = pd.DataFrame(values).add_prefix("g").rename(index="s{}".format)
    return netsift.Expression(data, pd.DataFrame(sheet, data.index).astype(str))


def false_share(network, truth):
    return netsift.score_network(network, truth).fdr

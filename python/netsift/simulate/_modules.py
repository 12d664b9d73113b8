"""Planted gene groups under a Kronecker model of genes and experiments."""

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.random import Generator

from netsift._utils.checks import check_count, check_number, check_seed
from netsift._utils.typing import Floats, RandomState
from netsift.results._network import Network
from netsift.results._simulation import Simulation
from netsift.simulate._gaussian import labelled


def simulate_modules(
    n_genes: int = 500,
    n_experiments: int = 30,
    n_replicates: int = 5,
    *,
    n_modules: int = 2,
    module_size: int = 15,
    dependence: float = 0.0,
    random_state: RandomState = 0,
) -> Simulation:
    """The design of Wang et al. (2015), section 3.1.1.

    The paper leaves the make-up of a group open. Here half of its genes correlate by 0.5 to 0.6
    with each other, and all other pairs by 0.1 to 0.2. A fifth of the genes, from the other half,
    are then each replaced by the sum of three in the first.
    Replicates add noise of size 0.01.

    Parameters
    ----------
    n_genes, n_experiments, n_replicates, n_modules, module_size : int
    dependence : float
        The share of the experiments that correlate with each other, by 0.5 to 0.6.
    random_state : int, RandomState or None

    Returns
    -------
    Simulation
        ``truth`` joins all genes of a module, ``truth.info["modules"]`` lists them, and
        ``metadata`` has ``experiment``.

    Examples
    --------
    >>> netsift.simulate_modules(60, n_modules=1).data.shape
    (150, 60)
    """
    n_modules = check_count("n_modules", n_modules, at_least=0)
    size = check_count("module_size", module_size, at_least=6)
    n_genes = check_count("n_genes", n_genes, at_least=max(2, n_modules * size))
    n_experiments = check_count("n_experiments", n_experiments, at_least=3)
    n_replicates = check_count("n_replicates", n_replicates)
    n_dependent = round(
        n_experiments * check_number("dependence", dependence, at_least=0, at_most=1)
    )
    rng = np.random.default_rng(check_seed(random_state))

    values = rng.standard_normal((n_experiments, n_genes))
    values[:n_dependent] = (
        np.linalg.cholesky(_one_factor(np.sqrt(rng.uniform(0.5, 0.6, n_dependent))))
        @ values[:n_dependent]
    )
    groups = np.arange(n_modules * size).reshape(n_modules, size)
    for genes in groups:
        n_core = size // 2
        correlations = _one_factor(np.sqrt(rng.uniform(0.1, 0.2, size)))
        correlations[:n_core, :n_core] = _one_factor(np.sqrt(rng.uniform(0.5, 0.6, n_core)))
        values[:, genes] = values[:, genes] @ np.linalg.cholesky(correlations).T
        _replace_by_sums(values, genes[:n_core], genes[n_core:][: size // 5], rng)

    repeated = np.repeat(values, n_replicates, axis=0)
    data = labelled(repeated + 0.01 * rng.standard_normal(repeated.shape))
    modules = [list(data.columns[genes]) for genes in groups]
    pairs = [pair for module in modules for pair in combinations(module, 2)]
    experiment = np.repeat([f"e{i + 1}" for i in range(n_experiments)], n_replicates)
    truth = Network(data.columns, pairs, info={"modules": modules})
    return Simulation(data, truth, pd.DataFrame({"experiment": experiment}, data.index))


def _one_factor(loadings: Floats) -> Floats:
    correlations: Floats = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    return correlations


def _replace_by_sums(
    values: Floats, core: np.ndarray, replaced: np.ndarray, rng: Generator
) -> None:
    for gene in replaced:
        values[:, gene] = values[:, rng.choice(core, 3, replace=False)].sum(axis=1)

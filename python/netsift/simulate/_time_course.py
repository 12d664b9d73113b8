"""A hub network's vector autoregression, and whether a lasso could recover it."""

from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.checks import check_count, check_number, check_seed
from netsift._utils.columns import standardized
from netsift._utils.edges import matrix_edges
from netsift._utils.errors import InputError
from netsift._utils.typing import RandomState, TableLike
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.results._simulation import Simulation
from netsift.simulate._gaussian import labelled
from netsift.tables._transitions import as_transitions

_LARGEST_RADIUS = 0.95


def simulate_timecourse(
    n_genes: int = 100,
    n_times: int = 50,
    n_replicates: int = 1,
    *,
    self_effect: float = 0.0,
    measurement_noise: float = 0.0,
    perturbation: float = 0.0,
    random_state: RandomState = 0,
) -> Simulation:
    """The design of Charbonnier, Chiquet and Ambroise (2010), section 4.1.

    A tenth of the genes are hubs. Of twice as many edges as genes, 85% run from a hub to another
    gene and the rest between hubs, as far as there is room. Effects are +-U[0.2, 1], and the noise
    has variance 0.1. Effects among the hubs are scaled down where the process would explode.

    Parameters
    ----------
    n_genes, n_times, n_replicates : int
    self_effect : float
        Each gene's effect on itself, which the paper does not have.
    measurement_noise : float
        Noise that is added to each value without acting on later ones, as a share of the gene's
        standard deviation.
    perturbation : float
        In each replicate, a third of the genes get a steady, unrecorded push for the first half of
        the times, as in DREAM4. This is its typical size, in standard deviations of a step's noise.
    random_state : int, RandomState or None

    Returns
    -------
    Simulation
        ``truth`` is directed, with the hubs in ``truth.info["hubs"]``, and ``metadata`` has
        ``time`` and ``replicate``.

    Examples
    --------
    >>> netsift.simulate_timecourse(10, n_times=5, n_replicates=3).data.shape
    (15, 10)
    """
    n_genes = check_count("n_genes", n_genes, at_least=10)
    n_times = check_count("n_times", n_times, at_least=3)
    n_replicates = check_count("n_replicates", n_replicates)
    self_effect = check_number("self_effect", self_effect, at_least=0, at_most=0.9)
    measurement_noise = check_number("measurement_noise", measurement_noise, at_least=0)
    perturbation = check_number("perturbation", perturbation, at_least=0)
    rng = np.random.default_rng(check_seed(random_state))

    is_hub = rng.permutation(n_genes) < max(2, round(n_genes / 10))
    effects = np.zeros((n_genes, n_genes))
    for targets, share in (~is_hub, 0.85), (is_hub, 0.15):
        room = np.flatnonzero(np.outer(is_hub, targets) & ~np.eye(n_genes, dtype=bool))
        cells = rng.choice(room, min(len(room), round(2 * n_genes * share)), replace=False)
        effects.flat[cells] = rng.uniform(0.2, 1, len(cells)) * rng.choice([-1, 1], len(cells))
    among_hubs = np.ix_(is_hub, is_hub)
    radius = np.abs(np.linalg.eigvals(effects[among_hubs])).max()
    effects[among_hubs] *= min(1, (_LARGEST_RADIUS - self_effect) / max(radius, 1e-9))

    values = np.sqrt(0.1) * rng.standard_normal((n_replicates, n_times, n_genes))
    shape = n_replicates, 1, n_genes
    pushes = np.sqrt(0.1) * perturbation * rng.standard_normal(shape) * (rng.random(shape) < 1 / 3)
    values[:, 1 : n_times // 2 + 1] += pushes
    for time in range(1, n_times):
        values[:, time] += values[:, time - 1] @ effects + self_effect * values[:, time - 1]
    values += measurement_noise * values.std(axis=(0, 1)) * rng.standard_normal(values.shape)
    data = labelled(values.reshape(-1, n_genes))
    replicate, times = np.divmod(np.arange(len(data)), n_times)
    truth = Network._from_positions(
        list(data.columns),
        matrix_edges(effects, directed=True),
        directed=True,
        record=Record(hubs=list(data.columns[is_hub])),
    )
    return Simulation(
        data, truth, pd.DataFrame({"time": times, "replicate": replicate + 1}, data.index)
    )


def irrepresentability(
    X: TableLike, truth: Network, time: Any = None, replicate: Any = None
) -> "pd.Series[float]":
    """For each target, how far its true regulators can mimic any other gene (Zhao and Yu 2006).

    With ``A`` the true regulators, this is the largest entry of ``|S[~A, A] S[A, A]^-1 sign|``. The
    plain lasso can recover a target's regulators and their signs only where it is below 1.

    Examples
    --------
    >>> made = netsift.simulate_timecourse(10, n_times=100)
    >>> len(netsift.irrepresentability(made.data, made.truth))
    10
    """
    data = as_transitions(X, time, replicate)
    if truth.genes != data.genes or not truth.directed:
        raise InputError("truth must be a directed network on the table's genes, in their order.")
    z, effects = standardized(data.before), truth.to_scipy().tocsc()
    values = np.zeros(data.n_genes)
    for target in np.flatnonzero(np.diff(effects.indptr)):
        column = effects[:, [target]]
        mimicry = z.T @ np.linalg.pinv(z[:, column.indices]).T @ np.sign(column.data)
        values[target] = np.abs(np.delete(mimicry, column.indices)).max(initial=0)
    return pd.Series(values, index=data.genes, name="irrepresentability")

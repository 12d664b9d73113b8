"""A simulated table with a real one's correlations and tails, and a known network."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import linalg, sparse
from scipy.sparse.linalg import spsolve_triangular

from netsift import _core
from netsift._utils.checks import check_count
from netsift._utils.columns import mean_and_deviation, standardized
from netsift._utils.edges import matrix_edges
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution, single_threaded_blas
from netsift._utils.typing import Edges, Floats
from netsift.expression._expression import Expression
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.results._simulation import Simulation
from netsift.simulate._gaussian import labelled
from netsift.tables._gene_lists import gene_flags

_MOST_PARENTS = 3
_SMALLEST_VARIANCE = 1e-12  # of a gene that is an exact copy of another


def draw_twin(
    table: Expression,
    n_drawn: int,
    n_factors: int,
    regulators: Iterable[Any] | None,
    noise: float | Floats,
    n_jobs: int | None,
    seed: int,
    *,
    of_rates: bool = False,
) -> Simulation:
    """`noise` may be a share for each gene. A twin `of_rates` is normal, and is left without it."""
    (n, p), given, rng = table.shape, table.values.to_numpy(), np.random.default_rng(seed)
    require_memory(8.0 * p * (5 * n + 4 * n_drawn), f"A twin of {n_drawn:,} samples")
    n_factors = check_count("n_factors", n_factors, at_least=0, at_most=min(n - 2, p - 1))

    order, n_sources = rng.permutation(p), p
    if regulators is not None:
        is_regulator = gene_flags("regulators", regulators, table.genes)
        order, n_sources = (
            order[np.argsort(~is_regulator[order], kind="stable")],
            is_regulator.sum(),
        )
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        z = standardized(given)[:, order]
        scores = linalg.svd(z, full_matrices=False)[0][:, :n_factors] if n_factors else z[:, :0]
        loadings = scores.T @ z
        z -= scores @ loadings
        structure = _fit_structure(z, n_sources, n_jobs)
        if (shares := np.broadcast_to(noise, p)[order]).any():
            structure, residuals = _without_noise(z, structure, np.maximum(shares, 1e-6))
        else:
            residuals = z @ structure
        innovations = np.take_along_axis(residuals, rng.integers(n, size=(n_drawn, p)), axis=0)
        if of_rates:
            innovations = rng.standard_normal((n_drawn, p)) * residuals.std(axis=0)
        drawn = spsolve_triangular(_narrow(structure.T), innovations.T, lower=True).T
        drawn += _shuffled(scores, n_drawn, rng) @ loadings
        if shares.any() and not of_rates:
            drawn += rng.standard_normal(drawn.shape) * np.sqrt(shares * z.var(axis=0))

    mean, spread = mean_and_deviation(given)
    values = mean + drawn[:, np.argsort(order)] * np.sqrt(n - 1) * spread
    variances = (residuals**2).sum(axis=0)
    if regulators is None:
        source, target, weight = _partial_correlations(structure, variances)
        source, target = np.sort([order[source], order[target]], axis=0)
    else:
        source, target, weight = _given_regulators(structure, variances, n_sources)
        source, target = order[source], order[target]
    truth = Network._from_positions(
        table.genes.tolist(),
        (source, target, weight),
        directed=regulators is not None,
        record=Record(parameters={"n_samples": n_drawn, "n_factors": n_factors}),
    )
    return Simulation(labelled(values).set_axis(table.genes, axis=1), truth)


def _fit_structure(z: Floats, n_sources: int, n_jobs: int | None) -> sparse.csc_array:
    """I - B, where column j of B has the coefficients of gene j's parents, which come before it."""
    lengths = np.linalg.norm(z, axis=0)
    z = np.where(lengths > 1e-10, z, 0)
    with execution(n_jobs) as run:
        parent, child, slope = _core.select_forward(
            _core.Sample(z, run), len(z), _MOST_PARENTS, True, n_sources, run
        )
    shape = (len(lengths),) * 2
    slopes = sparse.csc_array((slope * lengths[child] / lengths[parent], (parent, child)), shape)
    return sparse.eye_array(len(lengths), format="csc") - slopes


def _without_noise(
    z: Floats, structure: sparse.csc_array, noise: Floats
) -> tuple[sparse.csc_array, Floats]:
    """Correct the slopes for the noise in the parents, and scale the residuals to what is left.

    A parent whose slope then shrinks by half was there for the noise in another, and is dropped.
    """
    p, slopes = z.shape[1], sparse.coo_array(-sparse.triu(structure, 1))
    place = pd.Series(slopes.col).groupby(slopes.col).cumcount().to_numpy()
    parents, before = np.zeros((p, _MOST_PARENTS), dtype=int), np.zeros((p, _MOST_PARENTS))
    parents[slopes.col, place], before[slopes.col, place] = slopes.row, slopes.data
    is_parent = before != 0
    for _ in range(2):
        columns = z.T[parents] * is_parent[:, :, None]
        gram = columns @ columns.transpose(0, 2, 1)
        # No direction has more noise than variance, which near-copies of a gene could suggest.
        own = np.where(is_parent, noise[parents], 0)
        sizes = np.sqrt(np.where(is_parent, own * gram.diagonal(axis1=1, axis2=2), 1))
        least = np.minimum(0.5, 0.75 * (1 - own.max(axis=1, keepdims=True)))
        values, vectors = np.linalg.eigh(gram / (sizes[:, :, None] * sizes[:, None]))
        signal = np.maximum(values - 1, np.maximum(values * least, _SMALLEST_VARIANCE))
        covariances = np.einsum("jkn,nj->jk", columns, z)
        along = np.einsum("jkl,jk->jl", vectors, covariances / sizes) / signal
        after = np.einsum("jkl,jl->jk", vectors, along) / sizes * is_parent
        is_parent &= after * before > before**2 / 2
    child = np.repeat(np.arange(p), _MOST_PARENTS)
    corrected = sparse.csc_array((after.ravel(), (parents.ravel(), child)), (p, p))
    corrected.eliminate_zeros()
    whole, residuals = (z**2).sum(axis=0), z @ structure
    observed = np.maximum((residuals**2).sum(axis=0), _SMALLEST_VARIANCE)
    left = (1 - noise) * whole - (after * covariances).sum(axis=1)
    left = np.maximum(left, observed * np.minimum(0.1, (1 - noise) / 5))
    return sparse.eye_array(p, format="csc") - corrected, residuals * np.sqrt(left / observed)


def _narrow(matrix: sparse.csr_array) -> sparse.csr_matrix:
    """In the form that SciPy's triangular solver takes in all its versions."""
    return sparse.csr_matrix(
        (matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), matrix.shape
    )


def _shuffled(scores: Floats, n_rows: int, rng: Generator) -> Floats:
    """Whole rows at first. Further ones mix the factors anew, or they would be near-duplicates."""
    further = rng.integers(len(scores), size=(max(0, n_rows - len(scores)), scores.shape[1]))
    return np.vstack(
        [rng.permutation(scores)[:n_rows], np.take_along_axis(scores, further, axis=0)]
    )


def _partial_correlations(structure: sparse.csc_array, variances: Floats) -> Edges:
    precision = (
        structure @ sparse.diags_array(1 / np.maximum(variances, _SMALLEST_VARIANCE)) @ structure.T
    )
    scale = sparse.diags_array(1 / np.sqrt(precision.diagonal()))
    return matrix_edges(-(scale @ precision @ scale))


def _given_regulators(structure: sparse.csc_array, variances: Floats, count: int) -> Edges:
    """The regulators' own edges, each way, and then the slopes of the other genes on them."""
    first, second, partial = _partial_correlations(structure[:count, :count], variances[:count])
    slopes = sparse.coo_array(-structure[:count, count:])
    return (
        np.r_[first, second, slopes.row],
        np.r_[second, first, slopes.col + count],
        np.r_[partial, partial, slopes.data],
    )

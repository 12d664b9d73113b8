"""Related networks in several conditions, as the two papers on comparing them simulate."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import linalg

from netsift._utils.checks import check_count, check_number, check_seed
from netsift._utils.edges import matrix_edges
from netsift._utils.errors import InputError
from netsift._utils.typing import Floats, Integers, RandomState
from netsift.results._network import Network
from netsift.results._simulation import Simulation
from netsift.simulate._gaussian import (
    check_signal,
    draw_samples,
    labelled,
    partial_correlations,
    signed_sizes,
)
from netsift.simulate._graphs import attachment_graph, power_law_graph, random_graph


def simulate_conditions(
    n_genes: int = 100,
    n_samples: Sequence[int] = (50, 50),
    *,
    rewired: float = 0.05,
    signal: str | float = "strong",
    random_state: RandomState = 0,
) -> Simulation:
    """Children of one scale-free network (Villa-Vialaneix et al. 2014, section 4.1).

    The mother grows by preferential attachment, with two edges for each new gene. Each child moves
    a share of them to random pairs, keeping their signs. Partial correlations are sized as in
    `simulate_network`.

    Parameters
    ----------
    n_genes : int
    n_samples : list of int
        One entry for each condition. They are called c1, c2 and so on.
    rewired : float
        With 0, all conditions come from one distribution.
    signal : {"strong", "weak", "very-weak"} or float between 0 and 1
    random_state : int, RandomState or None

    Returns
    -------
    Simulation
        ``truth`` is the mother, ``truths`` the children, and ``metadata`` has ``condition``.

    Examples
    --------
    >>> list(netsift.simulate_conditions(20, (30, 40)).truths)
    ['c1', 'c2']
    """
    n_genes = check_count("n_genes", n_genes, at_least=10)
    sizes = [check_count("Each of n_samples", size) for size in np.ravel(n_samples)]
    if len(sizes) < 2:
        raise InputError("n_samples needs an entry for each of two or more conditions: (50, 50).")
    rewired = check_number("rewired", rewired, at_least=0, at_most=1)
    strength, rng = check_signal(signal), np.random.default_rng(check_seed(random_state))

    edges = attachment_graph(n_genes, rng)
    weights = signed_sizes(len(edges), rng)
    mother = partial_correlations(edges, weights, n_genes, strength)
    children = [
        partial_correlations(_rewire(edges, rewired, n_genes, rng), weights, n_genes, strength)
        for _ in sizes
    ]
    tables = [draw_samples(rho, size, rng) for rho, size in zip(children, sizes, strict=True)]
    return _simulation(tables, mother, children)


def simulate_pairs(
    n_genes: int = 200,
    n_subjects: int = 100,
    *,
    differential: float = 0.1,
    dependence: float = 0.6,
    random_state: RandomState = 0,
) -> Simulation:
    """Two conditions in the same subjects (Caballe, Bochkina and Mayer, section 5.1).

    The joint precision matrix has power-law blocks of about 50 genes, with a few edges between
    them, and two blocks that are each connected in one condition only. Entries are +-U[0.5, 0.9].
    Half of the genes are tied to themselves in the other condition. The diagonal is the smallest
    that keeps the condition number at `n_genes`.

    Parameters
    ----------
    n_genes, n_subjects : int
    differential : float
        The share of the genes in each of the two blocks that differ. With 0, nothing differs.
    dependence : float
        The size of the entries that tie the conditions.
    random_state : int, RandomState or None

    Returns
    -------
    Simulation
        ``truth`` has the common edges, ``truths`` those of c1 and c2 in the joint matrix, and
        ``metadata`` has ``condition`` and ``subject``.

    Examples
    --------
    >>> list(netsift.simulate_pairs(20, 30).metadata)
    ['condition', 'subject']
    """
    n_genes = check_count("n_genes", n_genes, at_least=10)
    n_subjects = check_count("n_subjects", n_subjects)
    n_own = round(n_genes * check_number("differential", differential, at_least=0, at_most=0.35))
    dependence = check_number("dependence", dependence, at_least=0)
    rng = np.random.default_rng(check_seed(random_state))

    def entries(edges: Integers) -> Floats:
        matrix = np.zeros((n_genes, n_genes))
        matrix[tuple(np.sort(edges).T)] = signed_sizes(len(edges), rng, largest=0.9)
        return matrix + matrix.T

    def tree(genes: Integers) -> Integers:
        return genes[power_law_graph(len(genes), rng)] if len(genes) > 1 else np.empty((0, 2), int)

    *own, rest = np.split(np.arange(n_genes), [n_own, 2 * n_own])
    blocks = np.array_split(rest, max(1, round(len(rest) / 50)))
    bridges = rest[random_graph(len(rest), rng, len(blocks))]
    common = entries(np.vstack([*map(tree, blocks), bridges]))
    first, second = (common + entries(tree(genes)) for genes in own)
    ties = np.diag(np.where(rng.permutation(n_genes) < n_genes // 2, dependence, 0))
    joint = np.block([[first, ties], [ties, second]])
    lowest, *_, highest = linalg.eigvalsh(-joint)
    diagonal = (highest - n_genes * lowest) / (n_genes - 1)

    tables = np.hsplit(draw_samples(joint / diagonal, n_subjects, rng), 2)
    subjects = [f"p{i + 1}" for i in range(n_subjects)] * 2
    return _simulation(
        tables, common / diagonal, [first / diagonal, second / diagonal], subject=subjects
    )


def _rewire(edges: Integers, share: float, size: int, rng: Generator) -> Integers:
    taken = {frozenset(edge) for edge in edges.tolist()}
    moved = edges.copy()
    for position in rng.choice(len(edges), round(share * len(edges)), replace=False):
        while frozenset(moved[position].tolist()) in taken:
            moved[position] = rng.choice(size, 2, replace=False)
        taken.add(frozenset(moved[position].tolist()))
    return moved


def _simulation(
    tables: Sequence[Floats], common: Floats, each: list[Floats], **metadata: Any
) -> Simulation:
    data = labelled(np.vstack(tables))
    labels = [f"c{c + 1}" for c in range(len(tables))]
    truth, *truths = (
        Network._from_positions(list(data.columns), matrix_edges(rho)) for rho in [common, *each]
    )
    condition = np.repeat(labels, [len(table) for table in tables])
    described = pd.DataFrame({"condition": condition, **metadata}, index=data.index)
    return Simulation(data, truth, described, dict(zip(labels, truths, strict=True)))

"""A copy of the stored correlations in 16 bits finds the violators, and must miss none."""

import numpy as np
import pytest

import netsift as ns
from optimality import neighborhood_violation, space_violation, standardized

N_GENES = 650  # enough for neighbourhood selection to use the copy


def table(kind, n=60, p=N_GENES):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, p))
    if kind == "correlated":
        X += 2 * rng.standard_normal((n, 1))
    if kind == "tied":  # more equal gradients than a list holds
        X[:, 100:250] = X[:, :1]
    return X


@pytest.mark.parametrize("kind", ["plain", "correlated", "tied"])
@pytest.mark.parametrize("choices", [None, [0.5, 1, 2], [1e-3, 1, 1e3, np.inf]], ids=str)
def test_neighborhoods_are_optimal(kind, choices):
    X, W = table(kind), None
    if choices:
        upper = np.triu(np.random.default_rng(1).choice(choices, (N_GENES, N_GENES)), 1)
        upper[0, 1] = 0
        W = upper + upper.T
    for fit in ns.NeighborhoodSelection(penalty_weights=W).path(X, [1.5, 0.99, 0.5, 0.45, 0.15]):
        assert neighborhood_violation(X, fit.coef_, fit.alpha_, W) <= 1e-6


@pytest.mark.parametrize("kind", ["plain", "correlated"])
@pytest.mark.parametrize("n_genes", [127, 128, 300])
def test_space_is_optimal(kind, n_genes):
    X = table(kind, 120, n_genes)
    for fit in ns.Space().path(X, [1.9, 0.9, 0.4]):
        assert space_violation(X, fit) <= 1e-6


@pytest.mark.parametrize("gap", [-1e-5, 1e-5])
def test_a_violation_far_below_the_rounding_error_is_found(gap):
    X = table("plain")
    strongest = np.abs(np.triu(standardized(X).T @ standardized(X), 1)).max()
    for model in ns.NeighborhoodSelection(strongest + gap), ns.Space(2 * strongest + gap):
        assert model.fit(X).network_.n_edges == (gap < 0)


@pytest.mark.parametrize("model", [ns.NeighborhoodSelection(0.3), ns.Space(0.7)], ids=repr)
def test_threads_change_nothing(model):
    X = table("correlated")
    one, two = (model.set_params(n_jobs=n).fit(X).network_.to_scipy() for n in (1, 2))
    assert (one != two).nnz == 0

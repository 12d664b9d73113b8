from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso

from netsift import Network, Space, load_example, read_expression
from optimality import awkward_tables, random_weights, space_violation, standardized

WEIGHTINGS = ["uniform", "variance", "degree"]


def one_pass_as_a_plain_lasso(Z, alpha, sigma, weights):
    n, p = Z.shape
    pairs = list(combinations(range(p), 2))
    design = np.zeros((p, n, len(pairs)))
    for k, (i, j) in enumerate(pairs):
        design[i, :, k] = np.sqrt(weights[i] * sigma[j] / sigma[i]) * Z[:, j]
        design[j, :, k] = np.sqrt(weights[j] * sigma[i] / sigma[j]) * Z[:, i]
    lasso = Lasso(alpha / (n * p), fit_intercept=False, tol=1e-13, max_iter=100_000)
    lasso.fit(design.reshape(n * p, -1), (Z * np.sqrt(weights)).T.ravel())
    rho = np.zeros((p, p))
    rho[np.triu_indices(p, 1)] = lasso.coef_
    return rho + rho.T


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_two_passes_match_scikit_learn_on_the_stacked_design(small, weighting):
    Z = standardized(small.data.iloc[:, :12])
    first = one_pass_as_a_plain_lasso(Z, 0.2, np.ones(12), np.ones(12))
    sigma = 1 / ((Z - Z @ first) ** 2).sum(axis=0)
    degree = (first != 0).sum(axis=0) + 1
    by_degree = (degree + degree.max()) / np.mean(degree + degree.max())
    weights = {"uniform": np.ones(12), "variance": sigma, "degree": by_degree}[weighting]
    fit = Space(0.2, weighting=weighting, tol=1e-10).fit(Z)
    expected = one_pass_as_a_plain_lasso(Z, 0.2, sigma, weights)
    np.testing.assert_allclose(fit.partial_correlation_.toarray(), expected, atol=1e-7)


@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@given(awkward_tables(5), st.sampled_from([0.1, 0.5, 2.1]), st.sampled_from(["uniform", "degree"]))
def test_optimal_on_awkward_tables(case, alpha, weighting):
    X, _ = case
    fit = Space(alpha, weighting=weighting).fit(X)
    assert space_violation(X, fit) <= 1.01e-6


@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@given(awkward_tables(), st.sampled_from([0.1, 0.5]), st.sampled_from(WEIGHTINGS))
def test_a_near_perfect_fit_is_optimal_or_says_that_it_is_not(case, alpha, weighting):
    """With three or four samples, or variance weights, the second pass can be too ill-posed."""
    X, _ = case
    fit = Space(alpha, weighting=weighting).fit(X)
    assert space_violation(X, fit) <= 1.01e-6 or not fit.converged_


@pytest.mark.parametrize("seed", range(5))
def test_free_and_forbidden_edges(small, seed):
    weights = random_weights(np.random.default_rng(seed), 30)
    fit = Space(0.3, penalty_weights=weights).fit(small.data)
    assert space_violation(small.data, fit, weights) <= 1e-6
    rho = fit.partial_correlation_.toarray()
    assert not rho[np.isinf(weights)].any()
    assert rho[np.triu(weights == 0, 1)].all()


def test_without_a_penalty_it_gives_the_sample_partial_correlations(small):
    precision = np.linalg.inv(small.data.corr())
    scale = np.sqrt(np.diag(precision))
    fit = Space(0, n_passes=30, tol=1e-10).fit(small.data)
    expected = np.eye(30) - precision / np.outer(scale, scale)
    np.testing.assert_allclose(fit.partial_correlation_.toarray(), expected, atol=1e-5)


def test_a_path_on_real_data_equals_separate_fits():
    X = load_example().data
    for step in Space().path(X, [1.2, 0.7, 0.4]):
        assert space_violation(X, step) <= 1e-6
        alone = Space(step.alpha_).fit(X)
        assert abs(alone.partial_correlation_ - step.partial_correlation_).max() < 1e-3


@pytest.mark.slow
def test_more_genes_than_are_stored():
    X = np.random.default_rng(0).standard_normal((15, 4200))
    fit = Space(1.5).fit(X)
    assert fit.network_.n_edges > 1000
    assert space_violation(X, fit) <= 1e-6


def test_stopping_short_is_reported(small):
    with pytest.warns(ConvergenceWarning, match="KKT residual"):
        assert not Space(0.05, max_iter=1).fit(small.data).converged_


def test_matches_the_r_package(shared):
    X = read_expression(shared / "data/hub500.csv").data
    reference = pd.read_csv(shared / "reference/space_hub500.csv")
    for alpha, rows in reference.groupby("alpha"):
        expected = Network(X.columns, rows).to_scipy(rows.columns[-1])
        assert abs(Space(alpha).fit(X).partial_correlation_ - expected).max() < 1e-4

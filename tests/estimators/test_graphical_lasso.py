import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.covariance import graphical_lasso
from sklearn.exceptions import ConvergenceWarning

import netsift as ns
from optimality import awkward_tables, correlation, precision_violation, random_weights

SOLVERS = ["auto", "coordinate", "admm"]
every_solver = pytest.mark.parametrize("solver", SOLVERS)


@every_solver
def test_matches_scikit_learn(small, solver):
    _, expected = graphical_lasso(correlation(small.data), 0.15, tol=1e-10, enet_tol=1e-12)
    fit = ns.GraphicalLasso(0.15, solver=solver, tol=1e-9).fit(small.data)
    np.testing.assert_allclose(fit.precision_.toarray(), expected, atol=1e-7)
    assert fit.precision_.nnz == np.count_nonzero(expected)
    scale = np.sqrt(np.diag(expected))
    partial = np.eye(30) - expected / np.outer(scale, scale)
    np.testing.assert_allclose(fit.network_.to_scipy().toarray(), partial, atol=1e-7)
    loss = (correlation(small.data) * expected).sum() - np.linalg.slogdet(expected)[1]
    assert fit.loss_ == pytest.approx(loss)


@every_solver
@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@given(awkward_tables(), st.sampled_from([0.01, 0.1, 0.4, 1.1]), st.booleans())
def test_optimal_on_awkward_tables(solver, case, alpha, diagonal):
    X, _ = case
    fit = ns.GraphicalLasso(alpha, diagonal, solver=solver).fit(X)
    assert (
        precision_violation([X], [fit.precision_], alpha, diagonal_alpha=alpha * diagonal)
        <= 1.01e-6
    )


@every_solver
@pytest.mark.parametrize("seed", range(3))
def test_free_edges_and_forced_zeros(small, solver, seed):
    weights = random_weights(np.random.default_rng(seed), 30)
    fit = ns.GraphicalLasso(0.2, penalty_weights=weights, solver=solver).fit(small.data)
    assert precision_violation([small.data], [fit.precision_], 0.2, weights=weights) <= 1e-6
    assert not fit.precision_.toarray()[np.triu(np.isinf(weights), 1)].any()


@every_solver
def test_without_a_penalty_it_inverts(small, solver):
    fit = ns.GraphicalLasso(0, solver=solver, tol=1e-9).fit(small.data)
    np.testing.assert_allclose(
        fit.precision_.toarray(), np.linalg.inv(small.data.corr()), atol=1e-5
    )


@every_solver
def test_a_path_through_merging_blocks_is_optimal(solver):
    X = ns.load_example().data.iloc[:, :120]
    path = ns.GraphicalLasso(solver=solver).path(X, [0.95, 0.8, 0.6, 0.5, 0.2])
    assert all(precision_violation([X], [f.precision_], f.alpha_) <= 1e-6 for f in path)


@every_solver
@pytest.mark.parametrize("alpha", [0, 1e-8, 1e-3])
def test_a_tiny_penalty_with_few_samples_is_positive_definite(solver, alpha):
    X = np.random.default_rng(0).standard_normal((6, 40))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = ns.GraphicalLasso(alpha, solver=solver, max_iter=300).fit(X)
    np.linalg.cholesky(fit.precision_.toarray())
    assert np.isfinite(fit.network_.edges["weight"]).all()
    assert [each.category for each in caught] == [ConvergenceWarning] * (not fit.converged_)


@every_solver
def test_stopping_short_is_reported_and_still_positive_definite(solver):
    with pytest.warns(ConvergenceWarning, match="KKT residual"):
        fit = ns.GraphicalLasso(0.1, solver=solver, max_iter=1).fit(ns.load_example())
    np.linalg.cholesky(fit.precision_.toarray())


def test_a_precomputed_covariance_gives_the_same(small):
    X = small.data[:20] * np.arange(1, 31)
    given, own = ns.GraphicalLasso(0.3, covariance="precomputed"), ns.GraphicalLasso(0.3)
    assert abs(given.fit(X.cov()).precision_ - own.fit(X).precision_).max() < 1e-5
    assert given.network_.genes == own.network_.genes


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "indefinite.*-0.8"),
        ([[1, 0.5], [0.1, 1]], "not symmetric"),
        ([[1, 0], [0, 0]], "not positive for '1'"),
        (np.ones((4, 3)), "square"),
    ],
)
def test_a_bad_correlation_matrix_is_explained(matrix, words):
    with pytest.raises(ns.InputError, match=words):
        ns.GraphicalLasso(0.1, covariance="precomputed").fit(matrix)


def test_a_precomputed_matrix_cannot_be_resampled_or_tuned(small):
    fixed = ns.GraphicalLasso(0.2, covariance="precomputed")
    for estimator in ns.Bootstrap(fixed), ns.GraphicalLasso(covariance="precomputed"):
        with pytest.raises(ns.InputError, match="samples"):
            estimator.fit(small.data.corr())


def test_inside_binco():
    made = ns.simulate_network("random", 150, 200, signal="weak")
    score = ns.score_network(ns.Binco(ns.GraphicalLasso()).fit(made.data).network_, made.truth)
    assert score.fdr <= 0.1
    assert score.recall > 0.6


def test_the_extended_bic_follows_its_formula(small):
    path = ns.GraphicalLasso().fit(small.data).criterion_path_
    expected = [
        80 * fit.loss_ + fit.network_.n_edges * (np.log(80) + 2 * np.log(30))
        for fit in ns.GraphicalLasso().path(small.data, path["alpha"])
    ]
    np.testing.assert_allclose(path["ebic"], expected, atol=0.01)


@every_solver
def test_matches_glassofast(shared, reference_matrices, solver):
    X = ns.read_expression(shared / "data/breast_cancer.csv").data
    for setting, matrices in reference_matrices("glasso_breast_cancer.csv", X.columns):
        precision = ns.GraphicalLasso(**setting, solver=solver).fit(X).precision_
        assert np.abs(precision - matrices[""]).max() < 1e-5

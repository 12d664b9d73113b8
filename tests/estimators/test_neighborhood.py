import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso

from netsift import NeighborhoodSelection, load_example
from optimality import awkward_tables, neighborhood_violation, random_weights, standardized


@pytest.mark.parametrize("alpha", [0.4, 0.1, 0.01])
def test_matches_scikit_learn_target_by_target(small, alpha):
    coef = NeighborhoodSelection(alpha, tol=1e-10).fit(small.data).coef_.toarray()
    Z = standardized(small.data) * np.sqrt(len(small.data))
    for target in range(Z.shape[1]):
        lasso = Lasso(alpha, fit_intercept=False, tol=1e-13, max_iter=100_000)
        lasso.fit(np.delete(Z, target, axis=1), Z[:, target])
        np.testing.assert_allclose(np.delete(coef[:, target], target), lasso.coef_, atol=1e-7)


@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@given(awkward_tables(), st.sampled_from([0, 1e-4, 0.05, 0.3, 1.1]), st.booleans())
def test_optimal_on_awkward_tables(case, alpha, weighted):
    X, rng = case
    weights = random_weights(rng, X.shape[1]) if weighted else None
    fit = NeighborhoodSelection(alpha, penalty_weights=weights).fit(X)
    assert fit.converged_
    assert neighborhood_violation(X, fit.coef_, alpha, weights) <= 1.01e-6


def test_a_path_on_real_data_is_optimal_at_every_step_and_keeps_the_given_order():
    X = load_example().data
    alphas = [0.3, 0.9, 0.05, 0.3]
    path = NeighborhoodSelection().path(X, alphas)
    assert [fit.alpha_ for fit in path] == alphas
    for fit in path:
        violation = neighborhood_violation(X, fit.coef_, fit.alpha_)
        assert violation <= 1e-6
        assert fit.kkt_residual_ == pytest.approx(violation, abs=1e-12)


def test_the_default_path_starts_where_the_network_is_just_empty(small):
    first, second, *_ = NeighborhoodSelection().path(small.data)
    assert first.network_.n_edges == 0 < second.network_.n_edges


@pytest.mark.slow
def test_more_genes_than_are_stored():
    X = np.random.default_rng(0).standard_normal((15, 4200))
    fit = NeighborhoodSelection(0.7).fit(X)
    assert fit.network_.n_edges > 1000
    assert neighborhood_violation(X, fit.coef_, 0.7) <= 1e-6


def test_rules_join_the_two_regressions(small):
    either, both = (NeighborhoodSelection(0.15, rule).fit(small.data) for rule in ("or", "and"))
    B = either.coef_.toarray()
    np.testing.assert_allclose(either.network_.to_scipy().toarray(), (B + B.T) / 2)
    np.testing.assert_array_equal(both.network_.to_scipy().toarray() != 0, (B != 0) & (B.T != 0))
    assert both.network_.n_edges < either.network_.n_edges


def test_stopping_short_is_reported(small):
    with pytest.warns(ConvergenceWarning, match="KKT residual"):
        assert not NeighborhoodSelection(0.01, max_iter=1).fit(small.data).converged_

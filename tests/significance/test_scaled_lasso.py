from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsift as ns
from netsift.scheduling._runner import Runner
from netsift.significance._stages import regress_genes
from optimality import l1_violation, scaled_lasso, standardized


def regressions(X):
    alpha = np.sqrt(2 * np.log(X.shape[1]) / len(X))
    return SimpleNamespace(alpha=alpha, coefficients=regress_genes(X, alpha, True, Runner(None)))


def violation(X, fit, targets):
    Z, B = standardized(X), fit.coefficients[:, targets].toarray()
    residuals = Z[:, targets] - Z @ B
    gradients = Z.T @ residuals
    gradients[targets, np.arange(len(targets))] = 0
    scales = np.maximum(0.01, np.linalg.norm(residuals, axis=0))
    return l1_violation(B, gradients, fit.alpha * scales)


@given(
    st.integers(6, 60), st.integers(2, 40), st.sampled_from([0, 1e-6, 0.02, 1]), st.integers(0, 99)
)
def test_optimal_however_well_genes_predict_each_other(n, p, noise, seed):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, 3)) @ rng.standard_normal((3, p)) + noise * rng.standard_normal(
        (n, p)
    )
    assert violation(X, regressions(X), np.arange(p)) <= 1.1e-6


def test_optimal_beyond_the_stored_size():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((50, 4200)) * rng.uniform(0.05, 1, 4200)
    X += np.repeat(rng.standard_normal((50, 420)), 10, axis=1)
    fit = regressions(X)
    assert fit.coefficients.nnz > 8000
    assert violation(X, fit, np.arange(0, 4200, 7)) <= 1.1e-6


def test_agrees_with_an_independent_solver():
    X = ns.load_example().data.to_numpy()[:, :40]
    fit = regressions(X)
    assert ns.EdgeTest(keep_factors=True).fit(X).alpha_ == pytest.approx(fit.alpha)
    for j in range(0, 40, 5):
        expected = scaled_lasso(standardized(X), j, fit.alpha)
        np.testing.assert_allclose(fit.coefficients.toarray()[:, j], expected, atol=1e-4)

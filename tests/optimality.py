"""Optimality conditions, recomputed from the data with NumPy alone."""

import numpy as np
from hypothesis import strategies as st


def standardized(X):
    """Centred columns of unit length; zero for a constant gene."""
    X = np.asarray(X, dtype=float)
    Z = np.where(np.ptp(X, axis=0) > 0, X - X.mean(axis=0), 0)
    lengths = np.linalg.norm(Z, axis=0)
    return Z / np.where(lengths > 0, lengths, 1)


def correlation(X):
    Z = standardized(X)
    return Z.T @ Z


def penalty_matrix(alpha, weights, size):
    """With an infinite diagonal."""
    weights = np.ones((size, size)) if weights is None else np.array(weights, dtype=float)
    np.fill_diagonal(weights, np.inf)
    return np.where(np.isinf(weights), np.inf, alpha * np.where(np.isinf(weights), 1, weights))


def l1_violation(values, pull, penalty):
    """`pull` is minus the gradient of the smooth part."""
    penalty = np.broadcast_to(penalty, values.shape)
    active = values != 0
    assert np.isfinite(values).all()
    on = np.abs(pull[active] - np.sign(values[active]) * penalty[active])
    off = np.abs(pull[~active]) - penalty[~active]
    return max(on.max(initial=0), off.max(initial=0))


def neighborhood_violation(X, coef, alpha, weights=None):
    S, B = correlation(X), coef.toarray()
    return l1_violation(B, S - S @ B, penalty_matrix(alpha, weights, len(S)))


def space_violation(X, fit, weights=None):
    S, rho = correlation(X), fit.partial_correlation_.toarray()
    ratio = np.sqrt(fit.sigma_[:, None] / fit.sigma_)  # [j, i]: from rho to j's coefficient for i
    half = (S - S @ (rho * ratio)) * ratio * fit.node_weights_
    return l1_violation(rho, half + half.T, penalty_matrix(fit.alpha_, weights, len(S)))


def random_weights(rng, size):
    """Symmetric, with some pairs free and some forbidden."""
    weights = rng.choice([0, 0.5, 1, 2, np.inf], (size, size), p=[0.03, 0.2, 0.47, 0.2, 0.1])
    return np.triu(weights) + np.triu(weights, 1).T


@st.composite
def awkward_tables(draw, fewest_samples=3, most_genes=25):
    """Correlated genes, often more than samples, some duplicated or constant; and a generator."""
    n, p = draw(st.integers(fewest_samples, 30)), draw(st.integers(2, most_genes))
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    X = rng.standard_normal((n, p))
    X += draw(st.sampled_from([0, 1, 4])) * np.outer(rng.standard_normal(n), rng.standard_normal(p))
    if draw(st.booleans()):
        X[:, -1] = draw(st.sampled_from([1, -2])) * X[:, 0]
    if p > 2 and draw(st.booleans()):
        X[:, 1] = 3.0
    return X, rng

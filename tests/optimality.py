"""Optimality conditions, recomputed from the data without the package."""

from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog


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


def l1_violation(values, neg_gradient, penalty):
    """`neg_gradient` is minus the gradient of the smooth part."""
    penalty = np.broadcast_to(penalty, values.shape)
    active = values != 0
    assert np.isfinite(values).all()
    on = np.abs(neg_gradient[active] - np.sign(values[active]) * penalty[active])
    off = np.abs(neg_gradient[~active]) - penalty[~active]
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


def _linear_program_violation(x, neg_gradient, alpha, fusion):
    """The least t with |gradient + subgradient| <= t, for alpha |x|_1 + fusion sum |x_c - x_d|."""
    k = len(x)
    pairs = list(combinations(range(k), 2))
    terms = np.vstack([np.eye(k), *(np.eye(k)[c] - np.eye(k)[d] for c, d in pairs)])
    sizes = np.r_[np.full(k, alpha), np.full(len(pairs), fusion)]
    bounds = [
        (-s, s) if v == 0 else (np.sign(v) * s,) * 2 for v, s in zip(terms @ x, sizes, strict=True)
    ]
    rows = np.block([[terms.T, -np.ones((k, 1))], [-terms.T, -np.ones((k, 1))]])
    cost = np.r_[np.zeros(len(sizes)), 1]
    tight = {"primal_feasibility_tolerance": 1e-10}
    return linprog(
        cost, rows, np.r_[neg_gradient, -neg_gradient], bounds=[*bounds, (0, None)], options=tight
    ).fun


def _fused_pair_violation(x, neg_gradient, alpha, fusion):
    """The same for two conditions, in closed form and for many entries at once."""
    forced = np.where(x != 0, np.sign(x) * np.where(x != 0, alpha, 0), 0)
    free = np.where(x == 0, alpha, 0)
    a, b = (
        neg_gradient[0] - forced[0],
        forced[1] - neg_gradient[1],
    )  # each wants the fusion's subgradient to be this
    finite = np.minimum(free, 1e6)
    low, high = np.maximum(a - finite[0], b - finite[1]), np.minimum(a + finite[0], b + finite[1])
    tie = np.where(
        x[0] == x[1], np.clip((low + high) / 2, -fusion, fusion), np.sign(x[0] - x[1]) * fusion
    )
    return np.maximum(np.abs(a - tie) - free[0], np.abs(b - tie) - free[1]).max()


def group_violation(x, neg_gradient, alpha, strength):
    """For alpha |x|_1 + strength |x|_2, with conditions along the first axis."""
    lengths = np.linalg.norm(x, axis=0)
    soft = np.maximum(np.abs(neg_gradient) - alpha, 0)
    at_zero = (np.linalg.norm(soft, axis=0) - strength)[lengths == 0].max(initial=0)
    on = lengths > 0
    rest = neg_gradient[:, on] - np.broadcast_to(strength, on.shape)[on] * x[:, on] / lengths[on]
    return max(at_zero, l1_violation(x[:, on], rest, np.broadcast_to(alpha, on.shape)[on]))


def precision_violation(
    tables, precisions, alpha, fusion=0, penalty="fused", *, w=1, weights=None, diagonal_alpha=0
):
    """`fusion` is a number or a matrix, and counts on the diagonal too."""
    K = np.array([matrix.toarray() for matrix in precisions])
    assert (K.transpose(0, 2, 1) == K).all()
    assert np.linalg.eigvalsh(K).min() > 0
    S = np.array([correlation(X) for X in tables])
    p = K.shape[1]
    S[:, range(p), range(p)] = 1
    neg_gradient = np.reshape(w, (-1, 1, 1)) * (np.linalg.inv(K) - S)
    l1, fusion = penalty_matrix(alpha, weights, p), np.broadcast_to(fusion, (p, p))
    np.fill_diagonal(l1, diagonal_alpha)
    if len(K) == 1:
        return l1_violation(K[0], neg_gradient[0], l1)
    if penalty == "group":
        return group_violation(K, neg_gradient, l1, fusion * (1 - np.eye(p)))
    if len(K) == 2:
        return _fused_pair_violation(K, neg_gradient, l1, fusion)
    return max(
        _linear_program_violation(K[:, i, j], neg_gradient[:, i, j], l1[i, j], fusion[i, j])
        for i, j in zip(*np.triu_indices(p), strict=True)
        if K[:, i, j].any() or np.abs(neg_gradient[:, i, j]).max() > l1[i, j]
    )


def regression_neg_gradients(tables, coefs):
    B = np.array([coef.toarray() for coef in coefs])
    S = np.array([correlation(X) for X in tables])
    return B, S - S @ B


def consensus_violation(tables, coefs, alpha, mu, prior=None, factors=1, weights=None):
    B, neg_gradient = regression_neg_gradients(tables, coefs)
    shares = np.array([len(X) for X in tables]) / sum(map(len, tables))
    apart = B - (np.tensordot(shares, B, 1) if prior is None else prior)
    if prior is None:  # the mean moves with each coefficient
        apart = apart - shares[:, None, None] * apart.sum(axis=0)
    penalty = np.reshape(factors, (-1, 1, 1)) * penalty_matrix(alpha, weights, B.shape[1])
    return l1_violation(B, neg_gradient - 2 * mu * apart, penalty)


def split(X, y):
    return [np.asarray(X)[np.asarray(y) == label] for label in np.unique(y)]


def scaled_lasso(Z, j, alpha):
    """Gene j on the others, by scikit-learn's lasso and a plain iteration on the noise level."""
    from sklearn.linear_model import Lasso

    others, scale = Z * (np.arange(Z.shape[1]) != j), 1.0
    lasso = Lasso(fit_intercept=False, tol=1e-12, max_iter=100_000, warm_start=True)
    for _ in range(500):
        b = lasso.set_params(alpha=alpha * scale / len(Z)).fit(others, Z[:, j]).coef_
        before, scale = scale, max(0.01, np.linalg.norm(Z[:, j] - Z @ b))
        if abs(scale - before) < 1e-10:
            break
    return b

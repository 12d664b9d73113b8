"""The core's sums over a block of cells, against NumPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from netsift import _core
from netsift._utils.runtime import execution


def singles(rng, *shape):
    return np.asfortranarray(rng.normal(size=shape), np.float32)


@given(st.integers(1, 1100), st.sampled_from([1, 30, 600, 1100]), st.floats(0, 1), st.booleans())
def test_products_of_the_first_genes_with_all(n, p, share, of_squares):
    rng, n_rows = np.random.default_rng(n), max(1, round(share * p))
    columns, before = singles(rng, n // (1 + p // 200) + 1, p), singles(rng, n_rows, p)
    sums, n_known = before.copy(order="F"), rng.integers(n_rows + 1) * (n % 2)
    with execution(2) as run:
        _core.add_pair_products(columns, of_squares, sums, run, n_known)
    x = columns.astype(float) ** (1 + of_squares)
    added = np.triu(x[:, :n_rows].T @ x) * (np.arange(p) >= n_known)
    np.testing.assert_allclose(sums, before + added, 1e-4, 1e-3)


@given(st.integers(1200, 4500), st.sampled_from([1, 16, 37, 230]), st.floats(0, 1), st.booleans())
def test_products_of_long_columns_are_within_their_rounding(n, p, share, of_squares):
    rng, n_rows = np.random.default_rng(n), max(1, round(share * p))
    x = rng.standard_t(3, (n, p)) * 10 ** rng.uniform(-3, 3, p)
    x[:, rng.random(p) < 0.1], x[:600, rng.random(p) < 0.1] = 1, 0
    sums, n_known = np.zeros((n_rows, p), np.float32, order="F"), rng.integers(n_rows + 1) * (n % 2)
    with execution(2) as run:
        _core.add_pair_products(np.asfortranarray(x, np.float32), of_squares, sums, run, n_known)
    x **= 1 + of_squares
    exact = np.triu(x[:, :n_rows].T @ x) * (np.arange(p) >= n_known)
    lengths = np.linalg.norm(x, axis=0)
    # Two columns' roundings, of 0.29 in a length of 32,000, give a deviation of 1.3e-5.
    assert np.abs((sums - exact) / np.outer(lengths[:n_rows], lengths)).max() < 1e-4
    np.testing.assert_allclose(sums.diagonal(), exact.diagonal(), 1e-5)


def test_informations_of_some_cells_give_those_of_all_even_for_a_rare_type():
    rng, n, n_held = np.random.default_rng(0), 200_000, 20_000
    types = rng.choice(3, n, p=[0.79, 0.2, 0.01])[:, None]
    raised = 4 * (types == [-1, -1, 1, 1, 2, 2])
    a = 1 / (1 + np.exp(rng.uniform(1, 4, 6) - rng.normal(0, 0.4, (n, 1)) - raised))
    some, whole = (np.array([x.sum(0), x.sum(0), (x * x).sum(0)]) for x in (a[:n_held], a))
    sums = np.asfortranarray(a[:n_held].T @ a[:n_held], np.float32)
    plain = np.triu(sums * (n / n_held) / (a.T @ a) - 1, 1)
    _core.scale_up_informations(sums, some, n_held, whole, n)
    errors = np.abs(np.triu(sums / (a.T @ a) - 1, 1))
    # So no correlation moves by as much as its least standard error.
    assert errors.max() < min(0.01, np.abs(plain).max() / 3)


@given(st.integers(0, 10**6))
def test_residuals_by_unit(seed):
    rng, n, p = np.random.default_rng(seed), 300, 6
    (t, a, q), bends = (singles(rng, n, p) for _ in range(3)), rng.random(p)
    units = np.repeat(rng.integers(3, size=6), n // 6)
    (i, k), sums = np.triu_indices(p, 1), np.zeros((3, 15), np.float32, order="F")
    ratios, members = rng.normal(size=15), units == np.arange(3)[:, None]
    with execution(1) as run:
        _core.add_unit_residuals((t, a, q), units, bends, 1.1, (i, k, ratios), sums, run)
        of_genes = _core.gene_sums((t, a, q), units, 3, run)
    expected = a[:, i] * a[:, k] + bends[i] * t[:, i] * a[:, k] + bends[k] * t[:, k] * a[:, i]
    np.testing.assert_allclose(
        sums, members @ (1.1 * t[:, i] * t[:, k] - ratios * expected), 0, 1e-3
    )
    rows = [(t * t).sum(axis=0), a.sum(axis=0), (a * a).sum(axis=0), *members @ q]
    np.testing.assert_allclose(of_genes, rows, 0, 1e-3)

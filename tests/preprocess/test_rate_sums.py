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

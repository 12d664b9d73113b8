"""The one step from expected false findings to q-values."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift._utils.statistics import benjamini_hochberg, q_values


@given(st.lists(st.sampled_from([0, 1e-4, 0.01, 0.02, 0.3, 1]) | st.floats(0, 1), min_size=1))
def test_benjamini_hochberg_is_scipys(p_values):
    expected = stats.false_discovery_control(np.array(p_values, dtype=float))
    np.testing.assert_allclose(benjamini_hochberg(np.array(p_values)), expected, atol=1e-300)


@given(st.lists(st.tuples(st.floats(0, 30) | st.just(np.inf), st.integers(0, 9))))
def test_a_q_value_is_the_lowest_rate_of_a_cut_off_that_keeps_it(entries):
    expected_false, counts = np.reshape(entries, (-1, 2)).T
    n_kept = (expected_false <= expected_false[:, None]) @ counts
    rates = np.where(n_kept > 0, expected_false / np.maximum(n_kept, 1), 1)
    lowest = [rates[expected_false >= own].min(initial=1) for own in expected_false]
    np.testing.assert_allclose(q_values(expected_false, counts), lowest, atol=1e-300)


@given(st.integers(0, 1000), st.integers(1, 8))
def test_the_variance_of_summed_squares_is_that_of_a_quadratic_form(seed, count):
    rng = np.random.default_rng(seed)
    columns, weights = standardized(rng.normal(size=(6, count))), rng.random((count, 1))
    with execution(1) as run:
        (found,) = _core.variances_of_squares(columns, sparse.csc_array(weights), run)
    eigenvalues = np.linalg.eigvalsh(columns * weights.T @ columns.T)
    np.testing.assert_allclose(found, 2 * (eigenvalues**2).sum())

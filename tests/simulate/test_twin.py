import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netsift as ns


@pytest.fixture(scope="module")
def real():
    return ns.load_example().data.iloc[:, :40]


@pytest.mark.slow
def test_the_truth_is_the_partial_correlations_of_the_samples(real):
    twin = ns.simulate_twin(real, 200_000, n_factors=0)
    precision = np.linalg.inv(np.corrcoef(twin.data.T))
    found = np.eye(40) - precision / np.sqrt(np.outer(*[np.diag(precision)] * 2))
    assert twin.truth.n_edges > 30
    np.testing.assert_allclose(found, twin.truth.to_scipy().toarray(), atol=0.012)
    pd.testing.assert_frame_equal(ns.simulate_twin(real, n_factors=0).truth.edges, twin.truth.edges)


def test_it_has_the_tables_scales_correlations_and_tails(real):
    twin = ns.simulate_twin(real, 5000).data
    assert list(twin) == list(real)
    np.testing.assert_allclose(twin.mean(), real.mean(), atol=0.2)
    np.testing.assert_allclose(twin.std(), real.std(), rtol=0.12)
    assert (
        np.corrcoef(np.ravel(twin.corr() - np.eye(40)), np.ravel(real.corr() - np.eye(40)))[0, 1]
        > 0.9
    )
    heavy = np.random.default_rng(0).standard_t(3, (300, 20))
    assert stats.kurtosis(ns.simulate_twin(heavy).data).mean() > 3


def test_a_seed_repeats_and_a_twin_can_be_stored(real, tmp_path):
    first, again, other = (ns.simulate_twin(real, random_state=seed) for seed in (1, 1, 2))
    assert first.data.shape == real.shape
    assert first.data.equals(again.data)
    assert not first.data.equals(other.data)
    ns.save(first, tmp_path)
    pd.testing.assert_frame_equal(ns.load(tmp_path).truth.edges, first.truth.edges)


def test_constant_and_copied_genes(real):
    with pytest.warns(ns.DataWarning, match="'flat'"):
        twin = ns.simulate_twin(real.assign(flat=3.0, copy=real.iloc[:, 0]))
    assert np.isfinite(twin.data).all(axis=None)
    assert (twin.data["flat"] == 3).all()
    assert twin.truth.edges.iloc[0].tolist() == [real.columns[0], "copy", pytest.approx(1)]

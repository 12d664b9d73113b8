"""What every estimator of one network promises, whatever its method."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone

import netsift as ns

ESTIMATORS = [
    ns.NeighborhoodSelection(0.25),
    ns.Space(0.5),
    ns.GraphicalLasso(0.3),
    ns.Bootstrap(ns.GraphicalLasso(0.4), 10, weakness=0.8),
    ns.Bootstrap(ns.Space(0.5), 10),
    ns.StabilitySelection(ns.NeighborhoodSelection(0.3), n_resamples=10),
    ns.EdgeTest(),
]
every_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)


def weights(estimator, X):
    return clone(estimator).fit(X).network_.to_scipy().toarray()


@every_estimator
def test_survives_cloning_and_pickling(estimator, small):
    fitted = clone(estimator)
    assert fitted.fit(small.data) is fitted
    assert list(fitted.feature_names_in_) == fitted.network_.genes == list(small.data.columns)
    assert fitted.network_.n_edges > 0
    copy = pickle.loads(pickle.dumps(fitted))
    pd.testing.assert_frame_equal(copy.network_.edges, fitted.network_.edges)
    assert not hasattr(clone(fitted), "network_")


@every_estimator
def test_the_container_and_the_units_do_not_matter(estimator, small):
    X = small.data.to_numpy()
    expected = weights(estimator, X)
    frozen = X.copy()
    frozen.flags.writeable = False
    strided = np.repeat(X, 2, axis=1)[:, ::2]
    for same in frozen, strided, X.tolist(), sparse.csr_array(X), X * 1e200, X * 1e-200, X + 1e5:
        np.testing.assert_allclose(weights(estimator, same), expected, atol=1e-5)


@every_estimator
def test_single_precision_and_memory_maps_are_read_exactly(estimator, small, tmp_path):
    np.save(tmp_path / "X.npy", single := small.data.to_numpy(dtype=np.float32))
    expected = weights(estimator, single.astype(float))
    for same in single, np.load(tmp_path / "X.npy", mmap_mode="r"):
        np.testing.assert_array_equal(weights(estimator, same), expected)


@every_estimator
def test_threads_do_not_change_a_single_digit(estimator, medium):
    one, three = (clone(estimator).set_params(n_jobs=n).fit(medium.data) for n in (1, 3))
    pd.testing.assert_frame_equal(one.network_.edges, three.network_.edges, check_exact=True)
    pd.testing.assert_frame_equal(one.network_.nodes, three.network_.nodes, check_exact=True)


@every_estimator
def test_a_constant_gene_stays_as_an_unconnected_node(estimator, small):
    with pytest.warns(ns.DataWarning, match="flat"):
        network = clone(estimator).fit(small.data.assign(flat=0.1)).network_
    assert network.nodes.set_index("gene").loc["flat", "degree"] == 0
    assert network.n_edges > 0


@every_estimator
def test_a_duplicated_gene_is_joined_to_its_twin(estimator, small):
    network = clone(estimator).fit(small.data.assign(twin=small.data["g9"])).network_
    assert network.to_networkx()["g9"]["twin"]["weight"] > 0.4


@every_estimator
@pytest.mark.parametrize(
    ("value", "words"), [(np.nan, "missing"), (-np.inf, "infinite"), ("high", "not a number")]
)
def test_a_bad_value_is_located(estimator, small, value, words):
    X = small.data.astype(object)
    X.loc["s5", "g7"] = value
    with pytest.raises(ns.InputError, match=words) as error:
        clone(estimator).fit(X)
    assert "'g7'" in str(error.value)
    assert "'s5'" in str(error.value)


@every_estimator
def test_too_little_data_is_refused(estimator, small):
    with pytest.raises(ns.InputError, match=r"2 samples.*at least"):
        clone(estimator).fit(small.data[:2])
    with pytest.raises(ns.InputError, match="two genes"):
        clone(estimator).fit(small.data[["g1"]])


@pytest.mark.parametrize(
    ("estimator", "name"),
    [
        (ns.Space(-0.1), "alpha"),
        (ns.Space(np.nan), "alpha"),
        (ns.Space("aic"), "alpha"),
        (ns.Space(0.3, weighting="hub"), "weighting"),
        (ns.Space(0.3, n_passes=0), "n_passes"),
        (ns.Space(0.3, tol=0), "tol"),
        (ns.Space(0.3, n_jobs=0), "n_jobs"),
        (ns.Space(0.3, penalty_weights=np.ones((3, 3))), "penalty_weights"),
        (ns.Space(0.3, penalty_weights=-np.ones((30, 30))), "penalty_weights"),
        (ns.Space(0.3, penalty_weights=np.tri(30)), "symmetric"),
        (ns.NeighborhoodSelection(0.3, "xor"), "rule"),
        (ns.Bootstrap(ns.Space(-1)), "alpha"),
        (ns.Bootstrap(ns.Space(0.3), 0), "n_resamples"),
        (ns.Bootstrap(ns.Space(0.3), weakness=0), "weakness"),
        (ns.Bootstrap(ns.Space(0.3), sample_fraction=0.01), "sample_fraction"),
        (ns.Bootstrap(ns.Space(0.3), random_state=-1), "random_state"),
        (ns.Bootstrap(ns.Space), "estimator"),
        (ns.StabilitySelection(ns.Space(0.3), threshold=0.5), "threshold"),
        (ns.Binco(fdr=1), "fdr"),
        (ns.Binco(alphas=[0.3, -1]), "alphas"),
        (ns.Binco(weakness="low"), "weakness"),
        (ns.EdgeTest(fdr=0), "fdr"),
    ],
)
def test_a_bad_parameter_is_named(estimator, name, small):
    with pytest.raises(ns.InputError, match=name):
        estimator.fit(small.data)


def test_labelled_weights_are_matched_by_name(small):
    genes = small.data.columns[::-1]
    weights = pd.DataFrame(np.inf, index=genes, columns=genes)
    weights.loc["g2", "g20"] = weights.loc["g20", "g2"] = 0
    edges = ns.Space(0.3, penalty_weights=weights).fit(small.data).network_.edges
    assert edges[["source", "target"]].to_numpy().tolist() == [["g2", "g20"]]


def test_repeated_gene_names_are_kept_apart(small):
    X = small.data.iloc[:, :4].set_axis(["A", "A", "A.1", "B"], axis=1)
    with pytest.warns(ns.DataWarning, match="more than once"):
        assert ns.Space(0.5).fit(X).network_.genes == ["A", "A.2", "A.1", "B"]


def test_every_public_name_imports_and_is_documented():
    assert all(getattr(ns, name).__doc__ for name in ns.__all__)

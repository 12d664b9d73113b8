"""What every estimator of several conditions promises, and their resampling."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import netsift as ns

ESTIMATORS = [
    ns.JointGraphicalLasso(0.2, 0.05),
    ns.JointGraphicalLasso(),
    ns.ConsensusLasso(0.3),
    ns.ConsensusLasso("bic", 0.1),
    ns.JointNeighborhoodSelection("stars"),
    ns.PairedGraphicalLasso(n_permutations=5),
    ns.Bootstrap(ns.ConsensusLasso(), 10, max_edges=30),
    ns.Bootstrap(ns.PairedGraphicalLasso(alpha=0.3, fusion=0.1), 5),
    ns.StabilitySelection(ns.JointGraphicalLasso(0.3), n_resamples=10),
]
every_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)


@pytest.fixture(scope="module")
def table():
    made = ns.simulate_pairs(20, 50, random_state=1)
    return made.metadata.join(made.data)


def weights(estimator, table):
    fitted = clone(estimator).fit(table, "condition", "subject")
    return np.array([network.to_scipy().toarray() for network in fitted.networks_.values()])


@every_estimator
def test_row_order_units_and_threads_do_not_matter(estimator, table):
    expected = weights(estimator, table)
    assert expected.any()
    shuffled = table.sample(frac=1, random_state=0)
    np.testing.assert_array_equal(
        weights(clone(estimator).set_params(n_jobs=1), shuffled), expected
    )
    for factor in 1e-6, 1e6:
        scaled = table.assign(**table.select_dtypes("number") * factor)
        np.testing.assert_allclose(weights(estimator, scaled), expected, atol=1e-5)


@every_estimator
def test_survives_pickling_and_keeps_its_labels(estimator, table):
    X, y = table.select_dtypes("number"), np.repeat([10, 9], 50)
    fitted = pickle.loads(pickle.dumps(clone(estimator).fit(X, y, pairs=table["subject"])))
    assert list(fitted.networks_) == fitted.conditions_ == [9, 10]
    assert fitted.networks_[9].genes == list(X.columns)


@every_estimator
def test_design_faults_are_named(estimator, table):
    def fit(faulty):
        return clone(estimator).fit(faulty, "condition", "subject")

    with pytest.warns(ns.DataWarning, match="without a partner.*'p7'"):
        fit(table.drop(index="s7"))
    with pytest.raises(ns.InputError, match="more than one sample in condition 'c1': 'p1'"):
        fit(table.assign(subject=["p1", *table["subject"][:-1]]))
    with pytest.raises(ns.InputError, match="'c1' has 2 paired samples"):
        fit(table[table["subject"].isin(["p1", "p2"])])
    with pytest.raises(ns.InputError, match="only 'c1'"):
        fit(table[:50])
    with pytest.raises(ns.InputError, match="missing for the samples 's3'"):
        fit(table.assign(condition=table["condition"].mask(table.index == "s3")))


def test_labels_are_checked_and_matched_by_sample_name(three):
    X, y = three
    model = ns.ConsensusLasso(0.2)
    expected = model.fit(X, y).coefs_["c2"]
    assert (model.fit(X, y[::-1]).coefs_["c2"] != expected).nnz == 0
    for labels, words in [
        (None, "requires y"),
        (y[1:], "each of the 125"),
        ("diet", "no such column"),
    ]:
        with pytest.raises(ns.InputError, match=words):
            model.fit(X, labels)
    with pytest.raises(ns.InputError, match="'odd' has 1 sample"):
        model.fit(X, ["odd", *y[1:]])


def test_an_accent_is_one_label_however_it_is_encoded(three):
    y = ["e\N{COMBINING ACUTE ACCENT}", *["\xe9"] * 59, *["b"] * 65]
    assert ns.ConsensusLasso(0.3).fit(three[0], y).conditions_ == ["b", "\xe9"]


def test_unpaired_resamples_do_not_depend_on_row_order(three):
    X, y = three
    order = np.random.default_rng(0).permutation(len(X))
    a, b = (
        ns.Bootstrap(ns.ConsensusLasso(0.3), 10).fit(X.iloc[rows], y.iloc[rows]).networks_["c3"]
        for rows in (order, order[::-1])
    )
    pd.testing.assert_frame_equal(a.edges, b.edges)


class Spy:
    seen = None

    def fit(self, X, y, pairs=None):
        Spy.seen.append((X, y))
        self.networks_ = ns.ConsensusLasso(0.3).fit(X, y).networks_


@pytest.mark.parametrize("paired", [False, True])
def test_resamples_stay_within_conditions_and_keep_pairs_together(table, paired):
    Spy.seen = []
    X = table.select_dtypes("number").assign(row=np.arange(100))
    design = X, table["condition"], table["subject"] if paired else None
    theirs = ns.Bootstrap(Spy(), 8).fit(*design)
    for resample, y in Spy.seen:
        first, second = resample["row"][y == "c1"], resample["row"][y == "c2"]
        assert len(first) == len(second) == 50
        assert first.max() < 50 <= second.min()
        assert (sorted(first + 50) == sorted(second)) == paired
    ours = ns.Bootstrap(ns.ConsensusLasso(0.3), 8).fit(*design)
    assert (ours.frequencies_["c2"] != theirs.frequencies_["c2"]).nnz == 0


def test_max_edges_stops_each_path_just_past_it_and_density_sets_the_threshold():
    made = ns.simulate_conditions(60)
    fit = ns.Bootstrap(ns.ConsensusLasso(), 50, max_edges=200, density=0.04)
    fit.fit(made.data, made.metadata["condition"])
    assert 200 < np.mean([each.sum() / 2 for each in fit.frequencies_.values()]) < 225
    n_edges = np.mean([network.n_edges for network in fit.networks_.values()])
    assert n_edges == pytest.approx(0.04 * 1770, abs=4)


def test_binco_gives_each_condition_a_network():
    made = ns.simulate_conditions(120, (300, 300))
    fit = ns.Binco(ns.ConsensusLasso(mu=0.3)).fit(made.data, made.metadata["condition"])
    for label, truth in made.truths.items():
        score = ns.score_network(fit.networks_[label], truth)
        assert score.fdr <= 0.08
        assert score.recall > 0.4

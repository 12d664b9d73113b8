import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

import netsift as ns
from optimality import awkward_tables, l1_violation, standardized

DESIGN = {"time": "time", "replicate": "replicate"}


@pytest.fixture(scope="module")
def made():
    return ns.simulate_timecourse(20, 12, 8, self_effect=0.3, random_state=1)


@pytest.fixture(scope="module")
def table(made):
    """Replicates of unequal length, with the rows in no order."""
    return made.metadata.join(made.data).drop(index=["s11", "s12"]).sample(frac=1, random_state=0)


def steps(table):
    runs = [rows.sort_values("time").to_numpy()[:, 2:] for _, rows in table.groupby("replicate")]
    return np.vstack([run[:-1] for run in runs]), np.vstack([run[1:] for run in runs])


def violation(before, after, fit, weights=1.0):
    Z, B = standardized(before), fit.coef_.toarray()
    return l1_violation(B, Z.T @ (standardized(after) - Z @ B), fit.alpha_ * weights)


def test_matches_scikit_learn_target_by_target_and_predicts_like_it(table):
    before, after = steps(table)
    for fit in ns.TimeCourseLasso(tol=1e-10).path(table, [0.4, 0.05], **DESIGN):
        lasso = Lasso(fit.alpha_ / len(before), fit_intercept=False, tol=1e-13, max_iter=100_000)
        expected = lasso.fit(standardized(before), standardized(after)).coef_.T
        np.testing.assert_allclose(fit.coef_.toarray(), expected, atol=1e-7)
        scale = after.std(axis=0) * np.sqrt(len(after))
        predicted = after.mean(axis=0) + standardized(before) @ expected * scale
        np.testing.assert_allclose(
            pickle.loads(pickle.dumps(fit)).predict(before), predicted, atol=1e-6
        )
        np.testing.assert_allclose(fit.network_.nodes["self_effect"], np.diag(expected), atol=1e-7)
        assert fit.network_.n_edges == np.count_nonzero(expected - np.diag(np.diag(expected)))


@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@given(awkward_tables(), st.sampled_from([1e-4, 0.1, 0.6]), st.booleans())
def test_optimal_on_awkward_tables(case, alpha, penalize_self):
    X, rng = case
    weights = rng.choice([0.3, 1, np.inf], (X.shape[1],) * 2)
    fit = ns.TimeCourseLasso(alpha, penalty_weights=weights, penalize_self=penalize_self).fit(X)
    if not penalize_self:
        np.fill_diagonal(weights, 0)
    assert violation(X[:-1], X[1:], fit, weights) <= 1.01e-6


def test_each_weighting_is_optimal_for_its_weights(table):
    def fit(**settings):
        return ns.TimeCourseLasso(0.05, **settings).fit(table, **DESIGN)

    before, after = steps(table)
    listed = (np.arange(20) < 2)[:, None]
    assert violation(before, after, fit(hubs=["g1", "g2"]), np.where(listed, 1, 2)) <= 1e-6
    allowed = np.where(listed | np.eye(20, dtype=bool), 1, np.inf)
    assert violation(before, after, fit(regulators=["g1", "g2"]), allowed) <= 1e-6
    with np.errstate(divide="ignore"):
        adaptive = np.maximum(1, 1 / np.abs(fit().coef_.toarray()))
    assert violation(before, after, fit(weighting="adaptive", first_alpha=0.05), adaptive) <= 1e-6
    own = (standardized(before) * standardized(after)).sum(axis=0)
    assert violation(before, after, fit(relative=True), np.sqrt(1 - own**2)) <= 1e-6


def test_hubs_are_inferred(made, table):
    fit = ns.TimeCourseLasso(weighting="hubs").fit(table, **DESIGN)
    assert fit.hubs_ == made.truth.info["hubs"]


@pytest.mark.parametrize("criterion", ["bic", "aic", "ebic"])
def test_criteria_follow_their_formulas(table, criterion):
    path = ns.TimeCourseLasso(criterion).fit(table, **DESIGN).criterion_path_
    before, after = map(standardized, steps(table))
    n, expected = len(before), []
    for fit in ns.TimeCourseLasso().path(table, path["alpha"], **DESIGN):
        rss = ((after - before @ fit.coef_) ** 2).sum(axis=0)
        price = {"bic": np.log(n), "aic": 2, "ebic": np.log(n * 20)}[criterion]
        expected.append(
            n * (np.log(rss) if criterion == "ebic" else rss).sum() + price * fit.coef_.nnz
        )
    np.testing.assert_allclose(path[criterion], expected, atol=1e-2)


def test_uneven_steps_warn_unless_rates_are_regressed(made):
    X, time = made.data[:12].to_numpy(), np.arange(12) ** 2
    with pytest.warns(ns.DataWarning, match="uneven, from 1 to 21"):
        ns.TimeCourseLasso(0.3).fit(X, time=[f"{hours}h" for hours in time])
    fit = ns.TimeCourseLasso(0.3, rates=True).fit(X, time=[f"{hours},5" for hours in time])
    assert violation(X[:-1], np.diff(X, axis=0) / np.diff(time)[:, None], fit) <= 1e-6


def test_gaps_are_refused_or_filled_within_their_replicate(table):
    gappy, filled = table.copy(), table.copy()
    gappy.loc[["s3", "s13"], "g1"] = np.nan
    filled.loc[["s3", "s13"], "g1"] = table.loc[["s2", "s4"], "g1"].mean(), table.loc["s14", "g1"]
    with pytest.raises(ns.InputError, match="'g1' has a missing"):
        ns.TimeCourseLasso().fit(gappy, **DESIGN)
    fit = ns.TimeCourseLasso(0.1, missing="interpolate").fit(gappy, **DESIGN)
    assert violation(*steps(filled), fit) <= 1e-6


def test_design_faults_are_explained(table):
    for faulty, settings, words in [
        (table.replace({"time": {4: 3}}), {}, "'3' occurs more than once in replicate '1'"),
        (table.query("time < 2"), {}, "at least three time points"),
        (table, {"regulators": ["TP53"]}, "None of the regulators"),
    ]:
        with pytest.raises(ns.InputError, match=words + ".*transposed"):
            ns.TimeCourseLasso(**settings).fit(faulty, **DESIGN)
    with pytest.raises(ns.InputError, match="one unit"):
        ns.TimeCourseLasso().fit(np.eye(3), time=["30min", "1h", "2h"])


def test_the_bootstrap_gives_directed_frequencies(made, table):
    network = ns.Bootstrap(ns.TimeCourseLasso(0.3), threshold=0.9).fit(table, **DESIGN).network_
    assert network.directed
    assert ns.score_network(network, made.truth).precision > 0.8


def test_timecourse_ranks_signed_edges_whatever_the_row_order_or_threads(made, table):
    network = ns.timecourse(table, **DESIGN, n_resamples=20)
    again = ns.timecourse(table[::-1], **DESIGN, n_resamples=20, n_jobs=1)
    pd.testing.assert_frame_equal(network.ranking, again.ranking, check_exact=True)
    assert network.ranking["score"].is_monotonic_decreasing
    assert (network.ranking["source"] != network.ranking["target"]).all()
    assert ((network.to_scipy() * made.truth.to_scipy()).data > 0).all()


def test_timecourse_controls_the_fdr():
    scores = []
    for seed in range(10):
        made = ns.simulate_timecourse(30, 10, 10, self_effect=0.6, random_state=seed)
        network = ns.timecourse(made.metadata.join(made.data), **DESIGN, fdr=0.1, n_resamples=20)
        scores.append(ns.score_network(network, made.truth))
    assert np.mean([score.fdr for score in scores]) <= 0.12
    assert np.mean([score.recall for score in scores]) >= 0.5


@pytest.mark.slow
def test_autocorrelated_noise_seldom_gives_an_edge():
    design = np.tile(range(10), 10), np.repeat(range(10), 10)
    walks = np.random.default_rng(0).standard_normal((30, 10, 10, 10)).cumsum(axis=2)
    found = [ns.timecourse(X.reshape(100, 10), *design, n_resamples=10).n_edges for X in walks]
    assert np.count_nonzero(found) <= 5


def test_irrepresentability_follows_its_formula(made):
    S, A = np.corrcoef(made.data[:11].T), made.truth.to_scipy().toarray()
    values = ns.irrepresentability(made.data[:12], made.truth)
    for j in np.flatnonzero(A.any(axis=0)):
        on = A[:, j] != 0
        mimicry = S[~on][:, on] @ np.linalg.solve(S[on][:, on], np.sign(A[on, j]))
        assert values.iloc[j] == pytest.approx(np.abs(mimicry).max())


def test_the_command_writes_what_python_gives(run, made, table):
    table.to_csv("series.csv")
    hubs = made.truth.info["hubs"]
    Path("tfs.txt").write_text("\n".join(["gene", *hubs]))
    run(
        "timecourse",
        "series.csv",
        "--time",
        "time",
        "--replicate",
        "replicate",
        "--regulators",
        "tfs.txt",
    )
    loaded, expected = ns.load("netsift-results"), ns.timecourse(table, **DESIGN, regulators=hubs)
    for name in "edges", "nodes", "ranking":
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(expected, name))
    assert set(loaded.ranking["source"]) == set(hubs)
    assert "replicate" in run("timecourse", "series.csv", "--time", "time", status=1).stderr


def test_binco_lowers_its_penalties_to_the_adaptive_weights():
    made = ns.simulate_timecourse(20, 30, n_replicates=4)
    design = {name: made.metadata[name] for name in ("time", "replicate")}
    plain, adaptive = (
        ns.Binco(ns.TimeCourseLasso(weighting=weighting), n_resamples=20).fit(made.data, **design)
        for weighting in ("plain", "adaptive")
    )
    first = ns.TimeCourseLasso().fit(made.data, **design).coef_
    ratio = adaptive.search_["alpha"][0] / plain.search_["alpha"][0]
    assert ratio == pytest.approx(np.median(np.abs(first.data)))
    assert adaptive.frequencies_.nnz >= first.nnz / 2

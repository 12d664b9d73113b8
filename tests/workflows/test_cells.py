"""Counts give the findings of their rates. The studies `cells` measure the error rates."""

import numpy as np
import pytest

import netsift as ns
from forests import false_share, forest, table
from netsift.significance import _rate_test
from rates import cells, counted, pairs

QUICK = {"method": "intertwined", "n_resamples": 0}


def test_direct_edges_are_those_of_the_rates():
    X, truth = cells(4000, 60, 0, mean=1)
    found = ns.infer(X)
    assert found.n_edges > 40 and false_share(found, truth) < 0.08
    as_exact = ns.infer(X, counts="pearson", method="edge-test")
    assert false_share(as_exact, truth) > 0.2
    assert "taken for exact" in str(as_exact.info["cautions"])
    assert ns.infer(X, n_jobs=1).edges.equals(found.edges)


def test_a_weight_is_the_correlation_of_the_log_rates():
    rng = np.random.default_rng(0)
    z, truth = rng.normal(size=(6000, 60)), np.array([0.7, -0.7, 0.4])
    z[:, 3:6] = truth * z[:, :3] + np.sqrt(1 - truth**2) * z[:, 3:6]
    edges = ns.infer(table(counted(z, rng, 1)), relation="coexpression").edges
    assert edges.head(3).sort_values("source")["weight"].to_numpy() == pytest.approx(
        truth, abs=0.08
    )


def test_cell_types_are_factors_and_a_hub_is_none():
    rng = np.random.default_rng(0)
    z, truth = forest(3000, 100, rng)
    typed = ns.infer(table(counted(z + rng.normal(0, 0.7, (4, 100))[np.arange(3000) % 4], rng)))
    assert typed.info["adjustments"]["factors"]["count"] >= 3
    assert typed.n_edges > 70 and false_share(typed, truth) < 0.1
    z = rng.normal(size=(3000, 100))
    z[:, 1:25] = 0.65 * z[:, :1] + 0.76 * z[:, 1:25]
    star = ns.infer(table(counted(z, rng)))
    assert star.info["adjustments"]["factors"]["count"] == 0 and star.nodes["degree"][0] > 12


def test_an_empty_direct_network_points_to_co_expression():
    X = cells(500, 100, 0, mean=0.5)[0]
    direct, plain = (ns.infer(X, counts="umi", relation=x) for x in ("direct", "coexpression"))
    assert f"{plain.n_edges:,} pairs of genes are co-expressed" in direct.info["cautions"][0]
    assert pairs(plain.edges.query("direct")) == pairs(direct.edges)


def test_regulators_are_the_same_in_blocks(monkeypatch):
    X, truth = cells(2000, 60, 1)
    listed = [gene for gene in X.genes if int(gene[1:]) % 10 < 7]
    whole = ns.find_regulators(X, listed, n_resamples=2)
    assert {"score", "q_value"} <= set(whole.edges) and set(whole.edges["source"]) <= set(listed)
    assert len(pairs(whole.edges) & pairs(truth.edges)) > 35
    few = listed[::7]
    before = ns.find_regulators(X, few, n_resamples=2, relation="coexpression")
    monkeypatch.setattr(_rate_test, "_CELLS_PER_BLOCK", 2000 * 20)
    after = ns.find_regulators(X, few, n_resamples=2, relation="coexpression")
    assert len(pairs(before.edges) ^ pairs(after.edges)) <= before.n_edges // 10


@pytest.mark.parametrize(
    "factors", [0.5, np.where(np.arange(60) % 5, 1, 3), np.where(np.arange(60) % 5, 1, 0)]
)
@pytest.mark.filterwarnings("ignore:Genes with the same value")
def test_depth_and_level_make_no_difference(factors):
    n_alarms, arms = 0, np.repeat(["a", "b"], 600)
    for rng in map(np.random.default_rng, range(4)):
        means = 2 * np.where(arms[:, None] == "b", factors, 1)
        found = ns.compare(table(counted(forest(1200, 60, rng)[0], rng, means)), arms, **QUICK)
        n_alarms += found.p_value <= 0.05
    assert n_alarms <= 1


def test_a_cut_edge_differs_and_its_paths_do_so_only_as_co_expression(tmp_path):
    rng, arms = np.random.default_rng(0), np.repeat(["a", "b"], 2000)
    z = rng.normal(size=(4000, 60))
    z[:2000, 1] = 0.8 * z[:2000, 0] + 0.6 * z[:2000, 1]
    z[:, 2] = 0.8 * z[:, 1] + 0.6 * z[:, 2]
    X = table(counted(z, rng, 3))
    assert pairs(ns.compare(X, arms, **QUICK).differential) == {("g0", "g1")}
    plain = ns.compare(X, arms, relation="coexpression")
    found = plain.differential.set_index("target").loc[["g1", "g2"]]
    assert found["classes"].tolist() == ["+/0"] * 2 and found["direct"].tolist() == [True, False]
    ns.save(plain, tmp_path / "result", X=X)
    assert ns.load(tmp_path / "result").differential.equals(plain.differential)


def test_the_twin_of_counts_is_counts_and_shows_the_rate():
    X = cells(4000, 60, 0)[0]
    twin = ns.simulate_twin(X)
    assert (twin.data % 1 == 0).all(axis=None) and twin.truth.n_edges > 30
    assert np.log(twin.data.mean()).to_numpy() == pytest.approx(np.log(X.data.mean()), abs=0.2)
    assert ns.check_error_rate(X, n_twins=2, multiples=[1])["fdr"][0] < 0.1
    assert ns.check_error_rate(X, n_twins=2, multiples=[1], method="edge-test")["fdr"][0] > 0.15
    assert ns.check_controls(X, n_runs=2)["rate"][0] < 0.1


def test_halves_of_odd_cells_do_not_differ_at_any_depth():
    """The rates are far from log-normal, and the types of cell are not named."""
    n_alarms, arms = 0, np.arange(1000) % 2
    for rng in map(np.random.default_rng, range(6)):
        types = rng.gamma(0.3, 3, (3, 60))[rng.integers(3, size=1000)]
        means = (0.2 + types) * np.where(arms, 0.3, 1)[:, None]
        X = table(counted(forest(1000, 60, rng)[0], rng, 2 * means))
        n_alarms += ns.compare(X, arms, counts="umi", **QUICK).p_value <= 0.05
    assert n_alarms <= 1


def test_the_markers_of_distinct_types_are_not_joined():
    rng = np.random.default_rng(1)
    z, truth = forest(2000, 100, rng)
    effects = np.exp(rng.normal(0, 1.5, (3, 100)) * (rng.random((3, 100)) < 0.3))
    kinds = rng.choice(3, 2000, p=[0.65, 0.3, 0.05])
    found = ns.infer(table(counted(z, rng, 2 * effects[kinds])), counts="umi")
    assert found.info["adjustments"]["factors"]["n_types"] == 3
    assert found.n_edges > 70 and false_share(found, truth) < 0.07


def test_a_method_without_a_rate_says_so_of_the_column_direct():
    found = ns.infer(cells(300, 50, 0)[0], relation="coexpression", method="ebic")
    assert "holds no error rate" in found.info["cautions"][-1]


def test_a_large_programme_does_not_move_the_depths():
    rng = np.random.default_rng(0)
    shifts = (rng.random((1500, 1)) < 0.3) * rng.uniform(1, 3, 150) * (np.arange(150) < 30)
    X = table(counted(rng.normal(size=shifts.shape), rng, 0.5 * np.exp(shifts)))
    edges = ns.infer(X, relation="coexpression").edges
    are_markers = edges[["source", "target"]].isin(list(X.genes[:30])).all(axis=1)
    assert are_markers.sum() > 400 and are_markers.mean() > 0.93


def test_another_mix_of_types_or_a_wider_spread_is_no_difference():
    n_alarms, arms = np.zeros(2), np.arange(1200) // 600
    for rng in map(np.random.default_rng, range(3)):
        z, effects = forest(1200, 100, rng)[0], rng.normal(0, 1.5, 100) * (rng.random(100) < 0.4)
        kinds = rng.random(1200) < np.where(arms, 0.6, 0.1)
        mixed = counted(z, rng, 2 * np.exp(np.outer(kinds, effects)))
        wider = counted(z * np.where(arms, 1.5, 0.85)[:, None], rng, 2)
        n_alarms += [ns.compare(table(x), arms, **QUICK).p_value <= 0.05 for x in (mixed, wider)]
    assert n_alarms.max() <= 1


def test_a_trait_that_only_changes_depth_goes_with_no_module():
    rng, arms = np.random.default_rng(0), np.arange(6000) % 2
    z = rng.normal(size=(6000, 400))
    z[:, :10] = 0.7 * (z[:, :10] + rng.normal(size=(6000, 1)))
    X = table(counted(z, rng, np.where(arms, 1.5, 0.2)[:, None]), arm=arms)
    assert ns.module_traits([X.genes[:10]], X)["p_value"][0] > 0.01


def test_genes_that_are_too_faint_to_explain_a_pair_are_counted():
    rng = np.random.default_rng(0)
    z = forest(2000, 60, rng)[0]
    clear, faint = (table(counted(z, rng, np.where(np.arange(60) % 5, 3, x))) for x in (3, 0.03))
    assert "too seldom" not in str(ns.infer(clear).info["cautions"])
    assert "of the genes are counted too seldom" in str(ns.infer(faint).info["cautions"])


@pytest.mark.parametrize(("n_genes", "mean"), [(40, 3), (60, 0.1)])
@pytest.mark.filterwarnings("ignore:Some samples are near-duplicates")
def test_counts_that_cannot_be_told_get_a_warning(n_genes, mean):
    X = cells(200, n_genes, 0, mean=mean)[0]
    with pytest.warns(ns.DataWarning, match="look like raw counts"):
        ns.infer(X, relation="coexpression")


def test_the_control_leaves_nothing_that_cells_of_like_depth_share():
    rng = np.random.default_rng(0)
    depths = rng.lognormal(0, 0.5, (1500, 1))
    by_depth = np.exp(np.sin(8 * np.log(depths)) * rng.normal(0, 0.4, 150))
    X = table(rng.poisson(2 * depths * by_depth * np.exp(0.7 * forest(1500, 150, rng)[0])))
    assert ns.check_controls(X, n_runs=2, relation="coexpression")["rate"][0] < 0.15


def test_the_trace_of_a_small_factor_is_no_further_factor():
    rng, n = np.random.default_rng(0), 10_000
    z = rng.normal(size=(n, 300))
    for j in range(300):  # trees of 25 genes, with 288 edges
        for i in rng.permutation(j % 25)[:1]:
            z[:, j] += 0.3 * z[:, j - j % 25 + i]
    z[:, 3::15] += 0.4 * rng.normal(size=(n, 1))
    found = ns.infer(table(counted(z, rng, 1.0)), counts="umi")
    assert found.info["adjustments"]["factors"]["count"] == 1 and found.n_edges > 280

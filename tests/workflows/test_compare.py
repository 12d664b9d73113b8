from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import netsift as ns

QUICK = {"n_permutations": 39, "n_resamples": 0, "n_jobs": 1}
METHODS = ["fused", "group", "consensus", "cooperative", "intertwined"]


@pytest.fixture(scope="module")
def made():
    return ns.simulate_conditions(40, (300, 200), rewired=0.15, random_state=4)


def changed(made):
    """The edges that one condition has and the other lacks."""
    edges = pd.concat(truth.edges[["source", "target"]] for truth in made.truths.values())
    return edges.drop_duplicates(keep=False)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_the_networks_and_their_difference(made, method):
    result = ns.compare(made.data, made.metadata["condition"], method=method, **QUICK)
    assert result.p_value == 1 / 40
    for label, truth in made.truths.items():
        assert ns.score_network(result.networks[label], truth).f_score > 0.55
    score = ns.score_network(ns.Network(result.genes, result.differential), changed(made))
    assert score.true_positives >= 7
    partials = np.array([truth.to_scipy().toarray() for truth in made.truths.values()])
    found = ns.Network(result.genes, result.differential).to_scipy("q_value").nonzero()
    assert (np.ptp(partials, axis=0)[found] == 0).mean() <= 0.1


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.slow
def test_one_distribution_seldom_looks_like_two_whatever_the_means_and_scales(paired):
    p_values, n_with_edges = [], 0
    for seed in range(40):
        made = ns.simulate_pairs(20, 30, differential=0, dependence=0.6 * paired, random_state=seed)
        X = made.data.to_numpy().copy()
        X[30:] = 5 * X[30:] + np.arange(20)
        subjects = made.metadata["subject"].to_numpy() if paired else None
        result = ns.compare(X, np.repeat([0, 1], 30), subjects, **QUICK)
        p_values.append(result.p_value)
        n_with_edges += len(result.differential) > 0
    assert n_with_edges <= np.sum(np.array(p_values) <= 0.05) <= 5
    assert np.mean(p_values) > 0.4


def test_statuses_agree_with_the_networks(made):
    result = ns.compare(made.data, made.metadata["condition"])
    edges = result.edges.set_index(["source", "target"])
    differs = edges.index.isin(result.differential.set_index(["source", "target"]).index)
    expected = np.where(
        differs, "differential", np.where(edges.index.duplicated(False), "shared", "undecided")
    )
    assert (edges["status"] == expected).all()
    assert result.shared.n_edges == (expected == "shared").sum() / 2
    assert edges["frequency"].between(0, 1).all()
    top = result.differential.iloc[0]
    weights = (
        edges.sort_index().loc[[(top["source"], top["target"])]].set_index("condition")["weight"]
    )
    assert [top["weight_c1"], top["weight_c2"]] == [weights.get("c1", 0), weights.get("c2", 0)]


def test_an_estimator_with_your_own_settings(made):
    result = ns.compare(
        made.data, made.metadata["condition"], method=ns.ConsensusLasso(0.3, 2), **QUICK
    )
    assert result.info["penalties"] == {"alpha": 0.3, "mu": 2}


def test_a_comparison_comes_back_exactly(tmp_path, three):
    result = ns.compare(three[0], three[1].str[1].astype(int), fdr=0.5)
    ns.save(result, tmp_path)
    again = ns.load(tmp_path)
    assert (list(again.networks), again.p_value, again.info) == (
        [1, 2, 3],
        result.p_value,
        result.info,
    )
    for name in "edges", "nodes", "differential":
        pd.testing.assert_frame_equal(getattr(again, name), getattr(result, name), check_exact=True)


def test_the_command_on_pairs_and_on_no_difference(run):
    run(
        "simulate", "pairs", "--n-genes", 40, "--n-subjects", 150, "--differential", 0.25, "-o", "a"
    )
    text = run("compare", "a/expression.tsv", "--by", "Condition", "--paired", "subject").text
    assert "PairedGraphicalLasso" in text
    assert "The networks differ" in text
    run("simulate", "conditions", "--n-genes", 30, "--rewired", 0, "-o", "b")
    assert "No evidence" in run("compare", "b/expression.tsv", "--by", "condition").text
    assert ns.load("netsift-results").differential.empty


def test_the_command_takes_a_numeric_column_some_conditions_and_a_prior(run, three):
    three[0].assign(mg=three[1].str[1]).to_csv("data.csv")
    Path("prior.txt").write_text("g1\tg2\ng1\tnone\n")
    result = run("compare", "data.csv", "--by", "mg", "--conditions", "3,1", "--prior", "prior.txt")
    assert "'none'" in result.stderr
    loaded = ns.load("netsift-results")
    assert (list(loaded.networks), len(loaded.genes)) == (["3", "1"], 12)
    assert loaded.info["method"] == "ConsensusLasso"
    assert "'diet'" in run("compare", "data.csv", "--by", "diet", status=1).stderr
    assert "'7'" in run("compare", "data.csv", "--by", "mg", "--conditions", "1,7", status=1).stderr


def test_the_simulated_children_share_all_but_the_rewired_edges():
    made = ns.simulate_conditions(rewired=0.1)
    for child in made.truths.values():
        score = ns.score_network(child, made.truth)
        assert (score.true_positives, score.false_positives) == (177, 20)


def test_simulated_pairs_have_the_stated_joint_precision(tmp_path):
    made = ns.simulate_pairs(20, 200_000, differential=0.2)
    K = np.linalg.inv(np.corrcoef(np.hstack(np.split(made.data.to_numpy(), 2)).T))
    partial = np.eye(40) - K / np.sqrt(np.outer(np.diag(K), np.diag(K)))
    np.testing.assert_allclose(partial[20:, 20:], made.truths["c2"].to_scipy().toarray(), atol=0.01)
    assert (np.diag(partial, 20) > 0.05).sum() == 10

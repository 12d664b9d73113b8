"""Profiles and priors in the ranking of regulators, and their regulons."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics import roc_auc_score

import netsift as ns
from netsift.expression._values import DenseValues
from netsift.significance import _prior_targets
from netsift.significance._programmes import find_programmes
from rates import counted

ENDS = ["source", "target"]
REGULATORS = [f"g{j}" for j in range(8)]


def driven(n_samples, shown, seed=0, strength=0.8):
    """Gene j follows the activity j modulo 8, which the first eight genes show only in part."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n_samples, 320))
    X += (
        rng.normal(size=(n_samples, 8))[:, np.arange(320) % 8]
        * np.r_[[shown] * 8, [strength] * 312]
    )
    truth = pd.DataFrame([(f"g{j % 8}", f"g{j}") for j in range(8, 320)], columns=ENDS)
    return pd.DataFrame(X).add_prefix("g"), truth


def auroc(ranking, truth, targets):
    rows = ranking[ranking["target"].isin(targets)].merge(truth.assign(true=1), how="left")
    return roc_auc_score(rows["true"].fillna(0), rows["score"])


def test_profiles_rank_the_targets_of_a_regulator_that_is_mostly_noise():
    X, truth = driven(300, 0.3, strength=0.6)
    found = ns.find_regulators(X, REGULATORS, n_resamples=20)
    plain = X.corr().loc[REGULATORS].abs().stack().rename_axis(ENDS).rename("score").reset_index()
    assert "profiles" in found.info["reason"]
    assert auroc(found.ranking, truth, X.columns[8:]) > auroc(plain, truth, X.columns[8:]) + 0.03


def test_a_prior_finds_further_targets_of_silent_regulators_and_leaves_the_edges_alone():
    X, truth = driven(150, 0)
    plain, found = (
        ns.find_regulators(X, REGULATORS, prior=prior, n_resamples=10)
        for prior in (None, truth[:160].assign(weight=-1.0))
    )
    assert auroc(plain.ranking, truth, truth["target"][160:]) < 0.7
    assert auroc(found.ranking, truth, truth["target"][160:]) > 0.99
    assert found.info["prior"]["auroc"] > 0.99 and found.info["prior"]["n_edges"] == 160
    pd.testing.assert_frame_equal(*(x.edges[[*ENDS, "q_value"]] for x in (plain, found)))
    known = found.ranking.query("known")
    assert (
        len(known.merge(truth[:160])) == len(known) == -found.ranking["prior_weight"].sum() == 160
    )


def test_a_prior_of_random_edges_is_called_poor_and_harms_little(run):
    X, truth = driven(150, 1)
    shuffled = truth.assign(source=truth["source"].sample(frac=1, random_state=0).to_numpy())
    shuffled.to_csv("prior.tsv", sep="\t", index=False)
    X.rename("s{}".format).rename_axis("sample").to_csv("x.csv")
    options = "--prior", "prior.tsv", "--genes-in", "columns", "-o", "out"
    assert "That is poor" in run("regulators", "x.csv", *options).text
    found = ns.load("out")
    assert found.info["n_regulators"] == 8 and auroc(found.ranking, truth, X.columns[8:]) > 0.98
    with pytest.raises(ns.InputError, match="same identifiers"):
        ns.find_regulators(X, prior=truth + "x")


def test_the_prior_is_scikit_learns_kernel_ridge_with_each_gene_left_out():
    X, _ = driven(40, 0, strength=0.35)
    values = DenseValues(X.to_numpy(), X.index, X.columns)
    programmes = find_programmes(values, np.arange(320) < 8, None, 1)
    labels = np.zeros((8, 320))
    labels[np.arange(8, 88) % 8, np.arange(8, 88)] = 1
    fit = _prior_targets.fit_prior(sparse.csc_array(labels), values, programmes)
    places, y = _prior_targets._places(values, programmes).T.astype(float), labels.T[8:88]
    ridge, rows = KernelRidge(kernel="rbf", gamma=1.5), np.arange(80)
    left_out = [
        ridge.fit(places[8:88][rows != k], y[rows != k] - 1 / 8).predict(places[[8 + k]])[0]
        for k in rows
    ]
    assert fit.auroc == pytest.approx(roc_auc_score(y, left_out), abs=1e-3)
    predicted = ridge.fit(places[8:88], y - 1 / 8).predict(places).T + 1 / 8
    predicted = predicted.clip(0)
    assert np.corrcoef(predicted.ravel(), fit.scores.ravel())[0, 1] > 0.9999


def test_a_regulator_without_direct_edges_gets_its_coexpressed_targets():
    X, truth = driven(300, 0.8)
    found = ns.find_regulators(X, REGULATORS, n_resamples=10)
    assert found.n_edges < 40 and set(found.regulons["source"]) == set(REGULATORS)
    assert len(found.regulons.merge(truth)) >= max(300, 0.93 * len(found.regulons))
    assert found.activity["g0(+)"].corr(X.iloc[:, 8::8].mean(axis=1)) > 0.98


def test_shuffled_genes_have_no_regulon():
    X = np.random.default_rng(0).permuted(ns.load_example().data, axis=0)
    assert ns.find_regulators(X, range(100), n_resamples=5).regulons["direct"].all()


@pytest.mark.parametrize("as_counts", [False, True])
def test_a_measured_master_regulator_is_no_hidden_factor(as_counts):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(3000 if as_counts else 200, 300))
    z[:, 20:80] = 0.7 * (z[:, 20:80] + z[:, :1])
    found = ns.find_regulators(counted(z, rng) if as_counts else z, range(20), n_resamples=2)
    assert 57 <= (found.edges["source"] == "0").sum() >= 0.9 * found.n_edges


def test_a_regulator_that_is_lost_with_a_factor_is_named():
    X, _ = driven(300, 0)
    signal = np.random.default_rng(1).normal(size=(300, 1))
    X += signal * np.r_[3.5, np.zeros(7), np.linspace(-4, 4, 312)]
    cautions = ns.find_regulators(X, REGULATORS, n_resamples=2).info["cautions"]
    assert any("nearly the same as a hidden factor: 'g0'" in each for each in cautions)


def test_pyscenic_gets_no_name_that_the_table_lacks(run):
    X, _ = driven(60, 1)
    X.rename(index="s{}".format, columns={"g9": "g8"}).rename_axis("sample").to_csv("x.csv")
    run("regulators", "x.csv", "--genes-in", "columns", "--n-resamples", 2, "-o", "out")
    assert "g8.1" in set(ns.load("out").ranking["target"])
    adjacencies = pd.read_csv("out/adjacencies.tsv", sep="\t")
    assert {*adjacencies["TF"], *adjacencies["target"]} == set(X.columns.drop("g9"))

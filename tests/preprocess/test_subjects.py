import re

import numpy as np
import pandas as pd
import pytest

import netsift as ns
from twins import beside_noise, in_triplicate


@pytest.fixture(scope="module")
def X():
    return ns.simulate_network(n_genes=100, n_samples=60).data


def samples(table):
    return ns.infer(table, method="edge-test").info["adjustments"]["samples"]


def test_a_subject_is_the_mean_of_its_samples(X):
    copies = in_triplicate(X, 1.5).sample(frac=0.9, random_state=0)
    subjects = copies.index.str.split("_").str[0]
    expected = ns.infer(copies.groupby(subjects).mean(), 0.3).edges
    assert len(expected) > 3
    pd.testing.assert_frame_equal(ns.infer(copies, 0.3, subject=subjects).edges, expected)
    by_name = ns.EdgeTest(0.3).fit(copies.assign(mouse=subjects), subject="mouse")
    pd.testing.assert_frame_equal(
        by_name.network_.edges, expected.drop(columns=["third_gene", "third_gene_noise"])
    )


def test_repeated_measures_of_unrelated_genes_give_no_edges():
    rng = np.random.default_rng(0)
    subjects = np.arange(200) // 5
    tables = (
        rng.standard_normal((40, 50))[subjects] + rng.standard_normal((200, 50)) for _ in range(30)
    )
    assert sum(ns.infer(table, subject=subjects).n_edges > 0 for table in tables) <= 4


@pytest.mark.parametrize("noise", [0, 0.2, 0.6])
def test_replicates_are_found(X, noise):
    with pytest.warns(ns.DataWarning, match="--subject"):
        groups = samples(in_triplicate(X, noise))["near_duplicates"]
    assert len(groups) >= 55
    assert all(len({name.split("_")[0] for name in group}) == 1 for group in groups)


def test_one_duplicate_and_one_outlier_are_named_beside_noise_genes(X):
    spoilt = X.copy()
    spoilt.loc["s9"] = X.loc["s2"] + 0.1 * X.loc["s9"]
    spoilt.loc["s5"] *= 3
    with pytest.warns(ns.DataWarning, match="'s2' = 's9'"):
        found = samples(beside_noise(spoilt, 500))
    assert (found["near_duplicates"], found["outliers"], found["n_left"]) == (
        [["s2", "s9"]],
        ["s5"],
        59,
    )


@pytest.mark.parametrize("shape", [(2000, 3), (500, 20), (12, 2000)])
def test_independent_samples_are_left_alone(shape):
    X = np.random.default_rng(0).standard_normal(shape)
    assert ns.remove_factors(X).notes == ()


def test_too_few_subjects_are_refused_with_the_remedy(X):
    with pytest.raises(ns.InputError, match=r"leave 4 independent samples.*covariate instead"):
        ns.infer(X, subject=np.arange(60) % 4)


def test_the_commands_average_within_conditions_and_name_duplicates(run, X):
    copies = in_triplicate(X.iloc[:40, :60])
    sheet = {
        "mouse": [f"m{k // 6}" for k in range(120)],
        "diet": ["abababab"[k // 3 % 2] for k in range(120)],
    }
    copies.assign(**sheet).rename_axis("sample").to_csv("data.csv")
    assert "by subject left 20." in run("infer", "data.csv", "--subject", "mouse").text
    compare = "compare", "data.csv", "--by", "diet", "--permutations", 20, "--resamples", 0
    assert re.search(r"leave 40: '(s\d+)_\d' = '\1_\d' = '\1_\d';", run(*compare).stderr)
    run(*compare, "--subject", "mouse")
    assert ns.load("netsift-results").info["n_samples"] == [20, 20]

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netsift as ns
from netsift.modules._communities import fit_block_model, majority_groups, ward_groups

QUICK = {"n_subsamples": 20, "n_partitions": 5}
PLANTED = [{f"g{j}" for j in range(first, first + 10)} for first in (0, 10)]


@pytest.fixture(scope="module")
def X():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((60, 100))
    values[:, :10] += 2 * rng.standard_normal((60, 1)) * np.resize([1, -1], 10)
    values[:, 10:20] += 1.5 * rng.standard_normal((60, 1))
    return pd.DataFrame(values).add_prefix("g")


@pytest.mark.parametrize("clustering", ["ward", "sbm", "degree-corrected-sbm"])
def test_the_staged_search_finds_the_planted_groups_and_stops(X, clustering):
    fit = ns.SCCAModules(clustering=clustering, **QUICK).fit(X)
    assert len(fit.modules_) == 2
    for module, planted in zip(fit.modules_, PLANTED, strict=True):
        assert set(module) <= planted
        assert len(module) >= 6
    assert fit.stability_.min() == 1
    edges = fit.network_.edges
    signs = [
        np.sign(X[a].corr(X[b])) for a, b in zip(edges["source"], edges["target"], strict=True)
    ]
    assert np.sign(edges["weight"]).tolist() == signs
    first = fit.entropy_.query("stage == 1")
    assert set(first.nsmallest(10, "entropy").index) == set(first.query("voted").index)


def test_threads_and_units_do_not_matter(X):
    one, other = (
        ns.SCCAModules(1, knorm=True, n_jobs=n_jobs, **QUICK).fit(table)
        for n_jobs, table in ((1, X), (3, X * 2.0**40))
    )
    pd.testing.assert_frame_equal(one.network_.edges, other.network_.edges, check_exact=True)


def test_known_genes_steer_the_search(X):
    fit = ns.SCCAModules(
        1, known_genes=sorted(PLANTED[1]), known_penalty=0, alphas=[150], **QUICK
    ).fit(X)
    assert len(set(fit.modules_[0]) & PLANTED[1]) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_noise_gives_no_stable_module(seed):
    found = ns.find_modules(np.random.default_rng(seed).standard_normal((30, 150)))
    assert len(found) <= 1
    assert max(found.stability, default=0) < 0.5


def test_knorm_removes_the_dependence_between_experiments():
    made = ns.simulate_modules(dependence=0.67, n_modules=1, n_replicates=2)
    experiment = made.metadata["experiment"].str[1:].astype(int)
    fit = ns.SCCAModules(1, staged=False, **QUICK).fit(made.data, experiment=experiment)
    assert set(fit.modules_[0]) <= set(made.truth.info["modules"][0])
    centred = (made.data - made.data.mean()).to_numpy()[::2]
    before, after = (
        np.linalg.svd(z, compute_uv=False) for z in (centred, fit.whitening_ @ centred)
    )
    assert before[0] / np.median(before) > 2
    independent = np.linalg.svd(np.random.default_rng(0).standard_normal(centred.shape))[1]
    assert after[0] / np.median(after) < 1.15 * independent[0] / np.median(independent)


def test_too_little_data_is_refused(X):
    with pytest.raises(ns.InputError, match="3 experiments"):
        ns.find_modules(X, np.arange(60) % 3)


def test_ward_copes_with_tied_weights():
    weights = np.zeros((60, 60))
    weights[:6, :6], weights[6:14, 6:14] = 1, 0.5
    np.fill_diagonal(weights, 0)
    groups = ward_groups(weights, 2, 25)
    assert [sorted(genes) for genes in groups] == [list(range(6)), list(range(6, 14))]


@pytest.mark.parametrize("degree_corrected", [False, True])
def test_the_block_model_recovers_planted_blocks(degree_corrected):
    blocks = np.arange(150) % 3
    chances = np.where(blocks[:, None] == blocks, 0.4, 0.05)
    upper = np.triu(np.random.default_rng(0).random((150, 150)) < chances, 1)
    labels = fit_block_model((upper | upper.T).astype(float), 3, degree_corrected)
    assert pd.crosstab(blocks, labels).max(axis=0).sum() >= 148


def test_the_vote_needs_a_majority():
    ballots = [[np.array(genes)] for genes in ([1, 2, 3, 4], [1, 2, 3, 9], [1, 2, 3, 4], [7, 8, 9])]
    assert [genes.tolist() for genes in majority_groups(ballots)] == [[1, 2, 3]]


def test_the_replicate_filters():
    X = pd.DataFrame(
        {
            "good": [8, 8, 10, 10],
            "flat": [8, 8, 8, 8.1],
            "noisy": [8, 11, 12, 12],
            "faint": [5, 5, 9, 9],
        }
    )
    assert ns.filter_replicated_genes(X, [1, 1, 2, 2])["keep"].tolist() == [
        True,
        False,
        False,
        False,
    ]
    assert ns.filter_replicated_genes(X, [1, 1, 2, 2], min_level=None)["keep"]["faint"]


def test_module_enrichment_is_fishers_test():
    genes = [f"g{j}" for j in range(50)]
    modules = ns.Modules([genes[:8]], [1.0], ns.Network(genes))
    table = ns.enrich_modules(modules, {"hit": [*genes[3:13], "absent"], "miss": genes[40:]})
    p_value = stats.fisher_exact([[5, 3], [5, 37]], "greater").pvalue
    assert table[["gene_set", "set_size", "overlap"]].to_numpy().tolist() == [["hit", 10, 5]]
    assert table.loc[0, ["p_value", "q_value"]].tolist() == pytest.approx([p_value, 2 * p_value])
    with pytest.raises(ns.InputError, match="same identifiers"):
        ns.enrich_modules(modules, {"other": ["TP53", "MYC"]})


def test_network_enrichment_has_the_exact_tail():
    # Three genes of seven hold two edges of this star only if its centre is one of them.
    star = ns.Network("abcdefg", [("a", leaf) for leaf in "bcde"])
    table = ns.enrich_network(star, {"in": "abc", "out": "fg"}).set_index("gene_set")
    assert table.loc["in", "edges"] == table.loc["(any gene set)", "edges"] == 2
    assert table.loc["in", "p_value"] == pytest.approx(6 / 35, abs=0.015)
    assert table.loc["in", "expected"] == pytest.approx(4 * 3 / 21)
    assert ns.enrich_network(ns.Network("abc"), {"in": "ab"})["p_value"].tolist() == [1]


def test_the_commands_store_modules_and_enrichment(run, X):
    X.to_csv("data.csv")
    Path("sets.gmt").write_text(
        "first\t\t" + "\t".join(sorted(PLANTED[0])) + "\nother\turl\tg50\tg51\n"
    )
    assert "'first'" in run("modules", "data.csv", "--gene-sets", "sets.gmt").text
    loaded, expected = ns.load("netsift-results"), ns.find_modules(X)
    assert (loaded.modules, loaded.stability) == (expected.modules, expected.stability)
    assert loaded.enrichment.loc[0, "gene_set"] == "first"
    assert "'first'" in run("infer", "data.csv", "--method", "ebic", "--gene-sets", "sets.gmt").text
    assert not Path("netsift-results/modules.tsv").exists()

"""The tests behind `compare`, and the options that come from the two papers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import netsift as ns
from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift.significance._candidate_pairs import effective_tests
from twins import rewired_twin, score_comparison

QUICK = {"method": "intertwined", "n_resamples": 0, "n_permutations": 49, "n_jobs": 1}
TABLE = ns.load_example().data.to_numpy()[:, :100]
ENDS = ["source", "target"]


@pytest.fixture(scope="module")
def twin():
    return rewired_twin(TABLE, (250, 250), n_changed=10)


@pytest.fixture(scope="module")
def paired():
    made = ns.simulate_pairs(40, 150, differential=0.25)
    return made.metadata.join(made.data)


@given(st.integers(0, 1000), st.integers(0, 5))
def test_a_refit_is_least_squares_on_the_largest_neighbors(seed, most):
    rng = np.random.default_rng(seed)
    X = standardized(rng.normal(size=(30, 8)) @ rng.normal(size=(8, 8)))
    neighbors = np.zeros((8, 8))
    neighbors[2:, 0] = np.arange(6, 0, -1)
    with execution(1) as run:
        given_as = sparse.csc_array(neighbors), [0], [1], most, run
        found = _core.refit_conditions(X, [30], 2, *given_as)
        found["alone"] = _core.partial_correlations(_core.Sample(X, run), *given_as)
    given_genes = X[:, 2 : 2 + most]
    x, y = standardized(
        X[:, :2] - given_genes @ np.linalg.pinv(given_genes) @ X[:, :2]
    ).T * np.sqrt(30)
    r = np.mean(x * y)
    tails = np.mean((x * y) ** 2) / (1 + 2 * r * r) / (1 + np.sqrt(8 / 30))
    influence, plain = x * y - r * (x * x + y * y) / 2, X[:, :2] * np.sqrt(30)
    shifts = []
    for rest in (np.delete(X, row, axis=0) for row in range(30)):
        given_genes = np.c_[np.ones(29), rest[:, 2 : 2 + most]]
        left = rest[:, :2] - given_genes @ np.linalg.pinv(given_genes) @ rest[:, :2]
        shifts.append(np.arctanh(np.corrcoef(left.T)[0, 1]) - np.arctanh(r))
    expected = {
        "correlations": r,
        "alone": r,
        "variances": max(max(1, tails) / (30 - 2 - 3 - most), np.max(np.square(shifts))),
        "influences": influence / np.linalg.norm(influence),
        "pooled_influences": plain.prod(axis=1) - X[:, 0] @ X[:, 1] * (plain**2).mean(axis=1),
    }
    for name, value in expected.items():
        np.testing.assert_allclose(found[name].ravel(), value, atol=1e-7)


@given(st.integers(0, 1000), st.integers(2, 4), st.sampled_from([0, 1, 300]))
def test_changes_in_correlation_follow_their_formula(seed, n_conditions, n_pairs):
    rng = np.random.default_rng(seed)
    X, sizes = rng.normal(size=(40, 30)), np.bincount(np.arange(40) % n_conditions)
    labels = rng.permuted(np.tile(np.arange(40) % n_conditions, (3, 1)), axis=1)
    i, j = (ends[:n_pairs] for ends in np.triu_indices(30, 1))
    weights, variances = rng.uniform(0.1, 1, (2, n_pairs))
    with execution(2) as run:
        summed, largest = _core.correlation_changes(X, i, j, weights, variances, labels, run)
    for k, own in enumerate(labels):
        z = np.arctanh([np.corrcoef(X[own == c].T)[i, j] for c in range(n_conditions)])
        squares = sizes @ (z - sizes @ z / 40) ** 2 / variances
        assert summed[k] == pytest.approx(squares @ weights)
        assert largest[k] == pytest.approx((squares + 2 * np.log(weights)).max(initial=0))


@given(st.integers(0, 1000), st.integers(1, 3000), st.integers(1, 500))
def test_the_weights_of_all_pairs_sum_to_one_at_most(seed, n_pairs, n_favoured):
    statistics = np.random.default_rng(seed).standard_t(2, n_pairs)
    assert 0.25 <= (1 / effective_tests(statistics, n_pairs, n_favoured)).sum() <= 1 + 1e-9


@pytest.mark.slow
def test_every_rate_holds_when_other_edges_differ():
    """Twelve runs with a handful of findings each leave a design's FDR uncertain by 0.04."""
    rates = []
    for sizes, design, fewest in [
        ((100, 100), {}, 4),
        ((40, 160), {}, 1),
        ((100, 100, 100), {}, 5),
        ((100, 100), {"pairing": 0.7}, 4),
        ((100, 100), {"n_factors": 3}, 4),
    ]:
        scores = []
        for seed in range(12):
            X, y, *truth = rewired_twin(TABLE, sizes, seed, 12, **design)
            result = ns.compare(
                X, y, np.arange(200) % 100 if "pairing" in design else None, **QUICK
            )
            scores.append(list(score_comparison(result, *truth).values()))
        n_found, own_rates = np.mean(scores, axis=0).T
        assert (n_found >= [fewest, 2 * fewest, 30]).all()
        rates.append(own_rates)
    assert np.mean(rates, axis=0).max() <= 0.07
    assert np.max(rates) <= 0.05 + 3 * 0.04


@pytest.mark.slow
def test_a_batch_in_one_condition_is_no_difference():
    n_found = {False: 0, True: 0}
    for seed in range(6):
        X, y, *_ = rewired_twin(TABLE, (100, 100), seed, 0)
        X[:50] += 1.5 * X.std(axis=0) * np.random.default_rng(seed).normal(size=100)
        for keep in n_found:
            n_found[keep] += ns.compare(X, y, keep_factors=keep, **QUICK).p_value <= 0.05
    assert n_found[False] <= 2
    assert n_found[True] == 6


def test_genes_that_are_off_in_one_condition_get_no_edges_there():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(120, 100)) + 1.2 * rng.normal(size=(120, 2)) @ rng.normal(size=(2, 100))
    X[:60, :6] = 0
    with pytest.warns(ns.DataWarning, match="same value"):
        result = ns.compare(X, np.repeat([0, 1], 60), **QUICK)
    assert result.differential.empty
    assert result.significant[0].nodes["degree"][:6].sum() == 0


def test_a_small_condition_borrows_strength():
    X, y, partials, _ = rewired_twin(TABLE, (30, 170), n_changed=0)
    edges = ns.compare(X, y, **QUICK).significant[0].edges
    assert len(edges) > 1.5 * ns.EdgeTest().fit(X[:30]).network_.n_edges
    assert (np.abs(partials[0][tuple(edges[ENDS].astype(int).to_numpy().T)]) < 1e-9).mean() <= 0.1


def test_the_intervals_cover_the_truth(twin):
    X, y, partials, _ = twin
    table = ns.compare(X, y, **QUICK).differential
    truth = partials.T[tuple(table[ENDS].astype(int).to_numpy().T)]
    covers = (table[["low_0", "low_1"]] < truth).to_numpy() & (table[["high_0", "high_1"]] > truth)
    assert covers.size >= 12
    assert covers.to_numpy().mean() >= 0.7


def test_gene_sets_are_rewired_only_with_their_genes(twin, tmp_path):
    X, y, partials, planted = twin
    quiet = np.flatnonzero(np.ptp(partials, axis=0).max(axis=0) < 1e-9)
    sets = {f"quiet{k}": genes for k, genes in enumerate(np.array_split(quiet, 8))}
    result = ns.compare(X, y, gene_sets={**sets, "changed": planted.nonzero()[1]}, **QUICK)
    assert list(result.rewired_sets.query("q_value <= 0.05")["gene_set"]) == ["changed"]
    ns.save(result, tmp_path)
    for name in "rewired_genes", "rewired_sets":
        pd.testing.assert_frame_equal(getattr(ns.load(tmp_path), name), getattr(result, name))


def test_neither_row_order_nor_threads_matter(twin):
    X, y, *_ = twin
    first, second = ns.compare(X, y, **QUICK), ns.compare(X[::-1], y[::-1], **QUICK | {"n_jobs": 2})
    assert first.p_value == second.p_value
    for name in "edges", "differential", "rewired_genes":
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


@settings(max_examples=25)
@given(st.integers(0, 1000), st.integers(2, 6), st.integers(6, 12), st.booleans())
@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
def test_tiny_tables_with_copied_and_constant_genes_give_numbers(seed, n_genes, size, is_paired):
    X = np.random.default_rng(seed).normal(size=(2 * size, n_genes))
    X = np.c_[X, X[:, : seed % 2], np.ones((2 * size, seed % 3))]
    subjects = np.arange(2 * size) % size if is_paired else None
    result = ns.compare(X, np.arange(2 * size) // size, subjects, fdr=0.5, **QUICK)
    for table in result.edges, result.differential, result.rewired_genes:
        assert np.isfinite(table.select_dtypes("number")).all(axis=None)


def test_a_differential_edge_agrees_with_the_pruned_networks(paired):
    result = ns.compare(paired, "condition", "subject", n_resamples=10)
    table = result.differential.set_index(ENDS)
    assert len(table) > 3
    for label, network in result.networks.items():
        weights = network.edges.set_index(ENDS)["weight"].reindex(table.index, fill_value=0)
        np.testing.assert_array_equal(weights, table[f"weight_{label}"])
    np.testing.assert_allclose(table["difference"], abs(table["weight_c1"] - table["weight_c2"]))
    assert (table["difference"] > 0).all()


def test_resamples_are_pruned_as_the_data_are(paired):
    frequencies = [
        ns.compare(
            paired,
            "condition",
            "subject",
            settings={"edge_fpr": 0.2, "prune_triangles": prune},
            min_count=1,
            n_resamples=3,
        ).edges
        for prune in (True, False)
    ]
    assert len(frequencies[0]) < 0.8 * len(frequencies[1])


def test_the_paired_papers_analysis_is_one_command(run, paired):
    paired.to_csv("data.csv")
    Path("sets.gmt").write_text("first\t\t" + "\t".join(paired.columns[2:22]) + "\n")
    design = "--by", "condition", "--paired", "subject", "--gene-sets", "sets.gmt"
    rates = "--edge-fpr", 0.02, "--differential-fpr", 0.1, "--filter-genes", "--clusters", 2
    run("compare", "data.csv", *design, *rates, "--n-count-permutations", 5, "--n-resamples", 4)
    result = ns.load("netsift-results")
    fit = ns.PairedGraphicalLasso(0.02, 0.1, prune_triangles=True, n_clusters=2)
    fit.fit(paired[["condition", "subject", *result.genes]], "condition", "subject")
    assert result.info["penalties"]["alpha"] == pytest.approx(fit.alpha_)
    first, second = (set(map(tuple, x.edges[ENDS].to_numpy())) for x in fit.networks_.values())
    counts = result.permutation_counts[["only_c1", "only_c2"]].to_numpy()
    np.testing.assert_allclose(counts[0], [len(first - second), len(second - first)], atol=1)
    assert counts[0].sum() > counts[1:].sum(axis=1).max()
    assert set(result.enrichment["edges_of"]) == {"any", "common", "only c1", "only c2"}


def test_the_consensus_papers_algorithm_is_one_command(run, three):
    X, y = three
    X.assign(group=y).to_csv("data.csv")
    options = "--mu", 2, "--consensus", "two-step", "--max-edges", 8, "--min-count", 12
    run("compare", "data.csv", "--by", "group", *options, "--n-resamples", 20)
    result = ns.load("netsift-results")
    factors = dict(np.sqrt(y.value_counts().mean() / y.value_counts()))
    model = ns.ConsensusLasso(mu=2, consensus="two-step", condition_penalties=factors, tol=2e-3)
    expected = ns.Bootstrap(model, 20, max_edges=8, threshold=0.6).fit(X, y).networks_
    for label, network in result.networks.items():
        assert ns.score_network(network, expected[label]).recall == 1
        assert network.edges.query("status != 'differential'")["frequency"].min() >= 0.6
    assert len(result.consensus) > 3
    mixed = "--by", "group", "--mu", 2, "--method", "fused"
    assert "no setting 'mu'" in run("compare", "data.csv", *mixed, status=1).stderr

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from sklearn.linear_model import lars_path_gram
from sklearn.metrics import average_precision_score

import netsift as ns
from netsift import _core
from netsift.significance import _regulator_scan

ENDS = ["source", "target"]


@pytest.fixture(scope="module")
def twin():
    table = ns.load_example().data
    return ns.simulate_twin(table, 200, regulators=table.columns[::4]), list(table.columns[::4])


@pytest.fixture(scope="module")
def found(twin):
    return ns.find_regulators(twin[0].data, twin[1])


def cells(n_cells, n_genes, seed=0):
    """Gene j follows the regulator j modulo 10. The last ten are steady, and set the depth."""
    rng = np.random.default_rng(seed)
    activities = rng.normal(0, 0.8, (n_cells, 10))[:, np.arange(n_genes) % 10]
    levels = np.where(np.arange(n_genes) < 10, 0.5, -2.5) + rng.normal(0, 0.3, (n_cells, 1))
    activities[:, -10:] = 6
    return sparse.csr_array(rng.poisson(np.exp(levels + activities)))


@given(st.integers(0, 10_000), st.integers(2, 20))
def test_variables_enter_in_the_order_of_an_independent_solver(seed, size):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(40, size)) + rng.normal(size=(40, 1))
    y, weights = X @ rng.normal(size=size) + rng.normal(size=40), rng.uniform(0.2, 1, size)
    scaled = X * weights
    path = lars_path_gram(scaled.T @ y, scaled.T @ scaled, n_samples=40, method="lasso")[2]
    # The lasso is the same as least angles until it first drops a variable.
    drops = np.flatnonzero(np.diff((path != 0).sum(axis=0)) < 1)
    count = min(5, size, *drops[:1])
    order = np.argsort(np.where(path != 0, np.arange(path.shape[1]), np.inf).min(axis=1))
    assert _core.first_to_enter(X.T @ X, X.T @ y, weights, count) == list(order[:count])


def test_a_copy_of_an_active_variable_stays_out():
    X = np.random.default_rng(0).normal(size=(30, 4))[:, [0, 0, 1, 2, 3]]
    order = _core.first_to_enter(X.T @ X, X.T @ X @ [3, 0, 1, 0.5, 0.2], np.ones(5), 4)
    assert order[0] == 0
    assert 1 not in order[:3]


def test_edges_are_signed_and_leave_only_the_listed_genes(twin, found):
    made, listed = twin
    assert found.directed
    assert set(found.edges["source"]) | set(found.ranking["source"]) == set(listed)
    both = found.edges.merge(made.truth.edges, on=ENDS)
    assert len(both) > 100
    assert (both["weight_x"] * both["weight_y"] > 0).mean() > 0.99
    assert found.nodes["n_targets"].sum() == found.n_edges


def test_the_ranking_has_every_pair_and_beats_correlation(twin, found):
    made, listed = twin
    ranking = found.ranking
    assert len(ranking) == len(listed) * 299
    assert ranking["score"].is_monotonic_decreasing
    pairs = pd.MultiIndex.from_frame(ranking[ENDS])
    is_true = pairs.isin(pd.MultiIndex.from_frame(made.truth.edges[ENDS]))
    plain = average_precision_score(is_true, made.data.corr().stack().abs()[pairs])
    assert average_precision_score(is_true, ranking["score"]) > 1.5 * plain


@pytest.mark.slow
@pytest.mark.parametrize("n_factors", [0, 8])
def test_the_fdr_holds_on_twins(n_factors):
    table, scores = ns.load_example().data, []
    for seed in range(6):
        listed = table.columns[seed % 4 :: 4]
        made = ns.simulate_twin(table, n_factors=n_factors, regulators=listed, random_state=seed)
        network = ns.find_regulators(made.data, listed, n_resamples=2)
        scores.append(ns.score_network(network, made.truth))
    assert np.mean([score.fdr for score in scores]) <= 0.07
    assert min(score.true_positives for score in scores) > 30


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:With only")
@pytest.mark.parametrize("n_samples", [12, 30])
def test_few_samples_and_regulators_seldom_give_an_edge_in_noise(n_samples):
    tables = np.random.default_rng(0).normal(size=(30, n_samples, 300))
    found = [ns.find_regulators(X, range(3), n_resamples=1, n_jobs=1).n_edges for X in tables]
    assert np.count_nonzero(found) <= 4
    with pytest.raises(ns.InputError, match="has 4 samples"):
        ns.find_regulators(tables[0][:4])


def test_two_extreme_cells_make_no_edge():
    X = np.random.default_rng(0).normal(size=(600, 60))
    X[:2, :8] += 25
    assert (
        ns.find_regulators(X, range(0, 60, 10), keep_factors=True, subject=range(600)).n_edges == 0
    )


def test_neither_order_nor_threads_nor_blocks_matter(twin, found, monkeypatch):
    monkeypatch.setattr(_regulator_scan, "_TARGETS_PER_UNIT", 50)
    again = ns.find_regulators(twin[0].data.iloc[::-1, ::-1], twin[1], n_jobs=1)
    for name in "edges", "ranking":
        first, second = (getattr(x, name).set_index(ENDS).sort_index() for x in (found, again))
        pd.testing.assert_frame_equal(first, second, atol=1e-3)


def test_without_a_list_most_edges_stand_both_ways(small):
    network = ns.find_regulators(small.data)
    assert len(network.ranking) == 30 * 29
    matrix = network.to_scipy().toarray()
    both = (matrix != 0) & (matrix.T != 0)
    assert both.sum() > 0.8 * network.n_edges > 0
    np.testing.assert_allclose(matrix[both], matrix.T[both])


def test_one_regulator_and_constant_or_copied_genes(small):
    X = small.data.assign(flat=1.0, copy=small.data.iloc[:, 0])
    for listed in X.columns[:1], [X.columns[0], "flat", "copy"]:
        with pytest.warns(ns.DataWarning, match="same value"):
            network = ns.find_regulators(X, listed)
        assert (X.columns[0], "copy") in set(map(tuple, network.edges[ENDS].to_numpy()))
        assert np.isfinite(network.ranking["score"]).all()
        assert "flat" not in set(network.ranking[ENDS].to_numpy().ravel())


def test_sparse_counts_give_the_same_as_dense_ones():
    counts = cells(1000, 130)
    network, dense = (ns.find_regulators(X, range(10)) for X in (counts, counts.toarray()))
    pd.testing.assert_frame_equal(network.edges, dense.edges)
    rising = network.edges.query("weight > 0")[ENDS].astype(int)
    assert (rising["target"] % 10 == rising["source"]).sum() > 0.9 * max(100, len(rising))


@pytest.mark.slow
def test_a_sparse_table_is_never_filled_in_whole(monkeypatch):
    monkeypatch.setattr(_regulator_scan, "_TARGETS_PER_UNIT", 200)
    monkeypatch.setattr("netsift.significance._examined_edges._TARGETS_PER_BLOCK", 200)
    monkeypatch.setattr("netsift.significance._rate_test._CELLS_PER_BLOCK", 200 * 2000)
    monkeypatch.setattr("netsift.preprocess._variance._FEWEST_REFERENCE_GENES", 200)
    monkeypatch.setattr("netsift.preprocess._variance._MOST_REFERENCE_CELLS", 0)
    counts = cells(2000, 6000)
    tracemalloc.start()
    ns.find_regulators(counts, range(10), n_resamples=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2000 * 6000


def test_the_command_writes_what_pyscenic_reads(run, twin, found):
    made, listed = twin
    made.data.to_csv("table.csv")
    Path("tfs.tsv").write_text("source\ttarget\n" + "".join(f"{g}\tx\n" for g in 2 * listed))
    assert "not binding" in run("regulators", "table.csv", "--regulators", "tfs.tsv").text
    loaded = ns.load("netsift-results")
    pd.testing.assert_frame_equal(loaded.edges, found.edges)
    pd.testing.assert_frame_equal(loaded.ranking, found.ranking)
    adjacencies = pd.read_csv("netsift-results/adjacencies.tsv", sep="\t")
    assert list(adjacencies) == ["TF", "target", "importance"]
    assert (adjacencies.groupby("target").size() == 50).all()
    regulons = ns.read_gene_sets("netsift-results/regulons.gmt")
    first = found.edges.query("weight > 0").iloc[0]
    assert first["target"] in regulons[f"{first['source']}(+)"]
    assert regulons == found.regulons.groupby("regulon")["target"].agg(list).to_dict()
    assert found.regulons["direct"].sum() == found.n_edges
    for name in "regulons", "activity":
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(found, name))


def test_top_keeps_the_regulators(run, twin):
    twin[0].data.to_csv("table.csv")
    Path("tfs.txt").write_text("\n".join(twin[1]))
    run("regulators", "table.csv", "--regulators", "tfs.txt", "--top", 20)
    assert set(twin[1]) < set(ns.load("netsift-results").genes)

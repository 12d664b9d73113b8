"""Counts give the findings of their rates. The studies `cells` measure the error rates."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import sparse

import netsift as ns
from forests import false_share, forest, table
from netsift.cli import main
from netsift.significance import _rate_test
from rates import cells, counted

QUICK = {"method": "intertwined", "n_resamples": 0}


def pairs(edges):
    return set(zip(edges["source"], edges["target"], strict=True))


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


def test_what_sets_donors_apart_is_no_finding():
    rng, donors = np.random.default_rng(0), np.arange(2400) // 300
    z = rng.normal(size=(2400, 60)) + rng.normal(0, 0.7, (8, 60))[donors]
    z[:, 1] += z[:, 0]
    z[:300, 3] += 3 * z[:300, 2]  # in one donor only
    X = table(counted(z, rng), donor=donors, arm=donors // 4)
    with pytest.warns(ns.DataWarning, match="Use --donor donor"):
        assert ns.infer(X, relation="coexpression").n_edges > 100
    found = pairs(ns.infer(X, donor="donor", relation="coexpression").edges)
    assert ("g0", "g1") in found and ("g2", "g3") not in found and len(found) <= 2
    assert ns.compare(X, "arm", donor="donor", **QUICK).p_value > 0.05
    assert ns.check_controls(X, "compare", y="arm", donor="donor", n_runs=2)["holds"].all()
    with pytest.raises(ns.InputError, match="only 1 donor"):
        ns.compare(X, donors == 0, donor="donor", **QUICK)
    with pytest.raises(ns.InputError, match="Leave out --subject"):
        ns.infer(X, donor="donor", subject=np.arange(2400) // 2)


def test_traits_are_tested_by_donor():
    rng, donors = np.random.default_rng(0), np.arange(1200) // 100
    kinds, z = np.arange(1200) % 2, rng.normal(size=(1200, 200))
    z[:, :10] += rng.normal(size=(1200, 1)) + rng.normal(size=(12, 1))[donors] + kinds[:, None]
    X = table(counted(0.6 * z, rng), donor=donors, arm=donors % 2, kind=kinds)
    found = ns.find_modules(X, donor="donor")
    p_values = found.traits.query("module == 1").set_index("trait")["p_value"]
    assert set(found.modules[0]) == set(X.genes[:10])
    assert p_values["kind"] < 1e-4 and p_values["arm"] > 0.01


def test_a_time_course_pools_each_donors_cells():
    rows = np.arange(4 * 8 * 20)
    X = cells(len(rows), 60, 0, donor=rows % 4, time=rows // 80)[0]
    found = ns.timecourse(X, "time", donor="donor", n_resamples=2)
    assert (found.info["n_replicates"], found.info["n_times"], found.n_edges) == (4, 8, 0)


def log_normalized(counts):
    return np.log1p(counts / counts.sum(axis=1, keepdims=True) * 1e4).astype(np.float32)


def test_counts_are_recovered_from_log_normalised_cells():
    counts = cells(600, 60, 0, mean=1)[0].data
    logs = pd.DataFrame(log_normalized(counts.to_numpy()), counts.index, counts.columns)
    found = ns.infer(logs, relation="coexpression")
    assert "recovered from log-normalised" in found.info["adjustments"]["counts_note"]
    pd.testing.assert_frame_equal(
        found.edges, ns.infer(counts, relation="coexpression").edges, rtol=1e-4
    )
    assert "counts_note" not in ns.infer(logs, counts="none").info["adjustments"]
    blurred = counts.to_numpy() * np.random.default_rng(0).uniform(0.7, 1.3, counts.shape)
    with pytest.warns(ns.DataWarning, match="could not be recovered"):
        ns.prepare(log_normalized(blurred), top=20)


@pytest.mark.parametrize("place", ["the layer 'counts'", ".raw"])
def test_the_counts_of_an_anndata_are_found(place, tmp_path):
    anndata = pytest.importorskip("anndata")
    counts = cells(600, 60, 0, mean=1)[0].data
    adata = anndata.AnnData(sparse.csr_matrix(counts.to_numpy(float)))
    adata.var_names = list(counts)
    if place == ".raw":
        adata.raw = adata.copy()
    else:
        adata.layers["counts"] = adata.X.copy()
    adata.X = sparse.csr_matrix(log_normalized(counts.to_numpy()))
    found, layer = ns.infer(adata), "raw" if place == ".raw" else "counts"
    assert f"taken from {place}" in found.info["adjustments"]["counts_note"]
    assert (
        pairs(found.edges)
        == pairs(ns.infer(counts).edges)
        == pairs(ns.infer(adata, layer=layer).edges)
    )
    adata.write_h5ad(path := tmp_path / "cells.h5ad")
    run = CliRunner().invoke(main, ["infer", str(path), "-o", str(tmp_path / "result")])
    assert f"taken from {place}" in " ".join(run.output.split())
    with pytest.raises(ns.InputError, match="no layer 'other'"):
        ns.infer(adata, layer="other")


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


def test_the_logarithms_of_bulk_counts_stay():
    counts = np.random.default_rng(0).poisson(np.geomspace(0.001, 3000, 200), (30, 200))
    logs = np.log2(counts / counts.sum(axis=1, keepdims=True) * 1e6 + 1)
    assert ns.prepare(logs, counts="auto").data.to_numpy() == pytest.approx(logs)


def test_a_module_of_one_donor_is_not_stable():
    rng, donors = np.random.default_rng(0), np.arange(1200) // 300
    z = rng.normal(size=(1200, 200))
    z[:, :10] += rng.normal(size=(1200, 1))
    z[:300, 10:20] += 2 * rng.normal(size=(300, 1))
    X = table(counted(0.6 * z, rng))
    assert len(ns.find_modules(X).modules) == 2
    assert list(map(set, ns.find_modules(X, donor=donors).modules)) == [set(X.genes[:10])]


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

import json

import numpy as np
import pandas as pd
import pytest

import netsift as ns
from netsift import _core


def test_uses_binco_where_it_applies(medium):
    network = ns.infer(medium.data)
    assert network.info["method"] == "Binco"
    assert "U-shaped" in network.info["reason"]
    assert ns.score_network(network, medium.truth).f_score > 0.88


def test_real_data_get_the_edge_test_without_any_resampling(monkeypatch):
    monkeypatch.delattr(_core, "count_selections")
    example = ns.load_example()
    for X in example, ns.simulate_twin(example, 300, n_factors=0).data:
        network = ns.infer(X)
        assert network.info["method"] == "EdgeTest"
        assert "BINCO" not in network.info["reason"]
        assert network.n_edges > 50


@pytest.mark.parametrize("method", ["binco", "edge-test", "stability", "ebic", "bic", "stars"])
def test_each_method_explains_itself_and_claims_only_its_own_rate(small, method):
    info = ns.infer(small.data, 0.1, method=method, estimator="neighborhood").info
    assert json.loads(json.dumps(info, allow_nan=False)) == info
    assert info["reason"]
    assert info["assumptions"]
    assert info["fdr"] == (None if method in ("ebic", "bic", "stars") else 0.1)


@pytest.mark.parametrize(
    ("design", "power"), [({"n_genes": 30}, 0.9), ({"n_genes": 60, "tail_df": 5}, 0.7)]
)
@pytest.mark.slow
def test_controls_the_fdr_on_small_and_heavy_tailed_tables(design, power):
    simulations = [ns.simulate_network(**design, random_state=seed) for seed in range(20)]
    scores = [ns.score_network(ns.infer(s.data), s.truth) for s in simulations]
    assert np.mean([score.fdr for score in scores]) <= 0.07
    assert np.mean([score.recall for score in scores]) >= power


def test_genes_far_outnumbering_samples():
    X = np.random.default_rng(0).standard_normal((8, 300))
    with pytest.warns(ns.DataWarning, match="only 8 samples"):
        assert ns.infer(X, n_resamples=20).n_edges <= 2


@pytest.mark.slow
def test_hub500_with_no_options(shared):
    network = ns.infer(ns.read_expression(shared / "data/hub500.csv"))
    score = ns.score_network(network, pd.read_csv(shared / "data/hub500_truth.csv"))
    assert score.recall >= 0.78
    assert score.fdr <= 0.08


def test_bincos_randomised_lasso_and_subsamples_from_the_command_line(run, medium):
    medium.data.to_csv("data.csv")
    run("infer", "data.csv", "--weakness", 0.8, "--resampling", "subsample", "--n-resamples", 30)
    fit = ns.Binco(ns.Space(tol=1e-4), n_resamples=30, weakness=0.8, resampling="subsample")
    loaded = ns.load("netsift-results")
    assert loaded.n_edges == fit.fit(medium.data).network_.n_edges > 0
    assert loaded.info["parameters"]["weakness"] == 0.8
    other = "--method", "edge-test", "--weakness", "search"
    assert "does not take weakness" in run("infer", "data.csv", *other, status=1).stderr


def test_clinical_variables_become_nodes(run, small):
    first, second = (small.data.iloc[:, k] for k in (3, 9))
    age = (50 + 10 * first + 3 * first.sample(frac=1, random_state=0).to_numpy()).round(1)
    table = small.data.assign(age=age, treated=second.gt(0).map({True: "yes", False: "no"}))
    table.assign(age=age.mask(age == age.max())).to_csv("data.csv")
    nodes = "--variable", "age", "--variable", "treated", "--top", 30
    assert "--missing" in run("infer", "data.csv", *nodes, status=1).stderr
    run("infer", "data.csv", *nodes, "--missing", "drop-samples")
    edges = set(map(tuple, ns.load("netsift-results").edges[["source", "target"]].to_numpy()))
    assert {(first.name, "age"), (second.name, "treated=yes")} <= edges

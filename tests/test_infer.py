import json

import numpy as np
import pandas as pd
import pytest

import netsift as ns


def test_uses_binco_where_it_applies(medium):
    network = ns.infer(medium.data)
    assert network.info["method"] == "Binco"
    assert "U-shaped" in network.info["reason"]
    assert ns.score_network(network, medium.truth).f_score > 0.88


def test_falls_back_on_the_edge_test_and_says_so():
    network = ns.infer(ns.load_example())
    assert network.info["method"] == "EdgeTest"
    assert "valley lies above 0.8" in network.info["reason"]
    assert network.n_edges > 50


@pytest.mark.parametrize("method", ["binco", "edge-test", "stability", "ebic", "bic", "stars"])
def test_each_method_explains_itself_and_claims_only_its_own_rate(small, method):
    info = ns.infer(small.data, 0.1, method=method, estimator="neighborhood").info
    assert json.loads(json.dumps(info, allow_nan=False)) == info
    assert info["reason"]
    assert info["assumptions"]
    assert info["fdr"] == (None if method in ("ebic", "bic", "stars") else 0.1)


@pytest.mark.parametrize("design", [{"n_genes": 30}, {"n_genes": 60, "tail_df": 5}])
def test_controls_the_fdr_on_small_and_heavy_tailed_tables(design):
    simulations = [ns.simulate_network(**design, random_state=seed) for seed in range(20)]
    assert np.mean([ns.score_network(ns.infer(s.data), s.truth).fdr for s in simulations]) <= 0.07


def test_genes_far_outnumbering_samples():
    X = np.random.default_rng(0).standard_normal((8, 300))
    with pytest.warns(ns.DataWarning, match="only 8 samples"):
        assert ns.infer(X, n_resamples=20).n_edges <= 2


def test_hub500_with_no_options(shared):
    network = ns.infer(ns.read_expression(shared / "data/hub500.csv"))
    score = ns.score_network(network, pd.read_csv(shared / "data/hub500_truth.csv"))
    assert score.recall >= 0.78
    assert score.fdr <= 0.08

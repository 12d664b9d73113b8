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

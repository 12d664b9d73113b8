import numpy as np
import pandas as pd
import pytest

import netsift as ns


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["power-law", "hub", "random", "empty"])
def test_samples_have_the_stated_partial_correlations(kind):
    simulation = ns.simulate_network(kind, 40, 100_000, component_size=20)
    precision = np.linalg.inv(simulation.data.corr())
    scale = np.sqrt(np.diag(precision))
    observed = np.eye(40) - precision / np.outer(scale, scale)
    np.testing.assert_allclose(observed, simulation.truth.to_scipy().toarray(), atol=0.015)


@pytest.mark.parametrize(("signal", "size"), [("strong", 0.34), ("weak", 0.25)])
def test_the_power_law_design_is_the_papers(signal, size):
    truth = ns.simulate_network(signal=signal).truth
    assert truth.n_edges == 495
    assert truth.edges["weight"].abs().mean() == pytest.approx(size, abs=0.02)


def test_hub_networks_have_three_hubs_in_a_hundred():
    degree = ns.simulate_network("hub").truth.nodes["degree"]
    assert (degree > 14).sum() == 15
    assert (degree < 5).sum() == 485


def test_a_given_degree_distribution_is_followed():
    truth = ns.simulate_network("degrees", 2000, 1, degree_distribution=[1, 0, 0, 3]).truth
    shares = np.bincount(truth.nodes["degree"]) / 2000
    np.testing.assert_allclose(shares, [0.25, 0, 0, 0.75], atol=0.04)


def test_scores_count_edges_by_name():
    found = ns.Network("abcd", [("b", "a"), ("b", "c"), ("c", "d")])
    truth = pd.DataFrame({"source": list("acaa"), "target": list("bbcd")})
    score = ns.score_network(found, truth)
    assert (score.precision, score.recall, score.fdr) == pytest.approx((2 / 3, 1 / 2, 1 / 3))
    assert score.f_score == pytest.approx(4 / 7)
    assert ns.score_network(ns.Network("abcd"), truth).fdr == 0
    with pytest.raises(ns.InputError, match="share no gene"):
        ns.score_network(ns.Network("xy"), truth)

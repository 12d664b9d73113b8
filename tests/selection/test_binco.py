import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsift as ns


def planted(n_resamples, seed=0, n_true=500):
    """Histograms of null edges that follow BINCO's distribution, and of true edges."""
    rng = np.random.default_rng(seed)
    null = rng.binomial(n_resamples, rng.beta(3, 5, 120_000) ** 7)
    true = rng.binomial(n_resamples, rng.beta(4, 0.25, n_true))
    return (np.bincount(times, minlength=n_resamples + 1) for times in (null, true))


@pytest.mark.parametrize("n_resamples", [30, 100, 500])
def test_a_planted_mixture_is_separated_within_the_fdr(n_resamples):
    rates = []
    for seed in range(5):
        null, true = planted(n_resamples, seed)
        kept = ns.fit_null(null + true).q_values <= 0.1
        assert true[kept].sum() >= 0.98 * 500
        rates.append(null[kept].sum() / (null + true)[kept].sum())
    assert 0.02 <= np.mean(rates) <= 0.1  # true edges in the range make it conservative


def test_null_edges_alone_are_not_u_shaped():
    fit = ns.fit_null(sum(planted(100, n_true=0)))
    assert "valley" in fit.fault
    assert fit.threshold(0.5) is None


def test_a_nearly_empty_range_gives_no_estimate():
    histogram = np.zeros(101, dtype=int)
    histogram[[1, 2, 3, 20, 21, 23, 27, 35, 98, 99, 100]] = 900, 200, 60, 4, 2, 2, 1, 1, 3, 9, 200
    assert "too few edges" in ns.fit_null(histogram).fault


@given(st.lists(st.integers(0, 10**6), min_size=2, max_size=60), st.floats(0, 3))
def test_any_histogram_gives_monotone_q_values_and_no_cut_below_the_range(counts, bend):
    frequency = (np.arange(len(counts)) + 0.5) / len(counts)
    fit = ns.fit_null(np.round(counts * (frequency * (1 - frequency)) ** -bend))
    assert (np.diff(fit.q_values) <= 0).all()
    assert ((fit.q_values >= 0) & (fit.q_values <= 1)).all()
    threshold = fit.threshold(0.9)
    assert threshold is None or threshold >= fit.fit_range[0] >= 0.2


@pytest.mark.parametrize("histogram", [[], [3], [1, -1], [1, 0.5], [[1, 2]], ["a", "b"]])
def test_a_bad_histogram_is_refused(histogram):
    with pytest.raises(ns.InputError, match="histogram"):
        ns.fit_null(histogram)


def test_cuts_where_the_r_package_does(shared):
    table = pd.read_csv(shared / "data/binco_histogram.csv")
    fit = ns.fit_null(np.bincount(table["times_selected"], table["n_edges"]))
    assert fit.fit_range == pytest.approx((0.2, 0.8), abs=0.011)
    assert 0.67 <= fit.threshold(0.05) <= 0.74
    assert 0.59 <= fit.threshold(0.10) <= 0.66


@pytest.mark.slow
def test_controls_the_fdr_with_high_power():
    scores = []
    for seed in range(6):
        simulation = ns.simulate_network("power-law", 200, 200, random_state=seed)
        scores.append(ns.score_network(ns.Binco().fit(simulation.data).network_, simulation.truth))
    assert np.mean([score.fdr for score in scores]) <= 0.06
    assert np.mean([score.recall for score in scores]) >= 0.85


def test_keeps_the_penalty_with_most_estimated_true_edges(medium):
    fit = ns.Binco(ns.NeighborhoodSelection()).fit(medium.data)
    assert fit.alpha_ == fit.search_["alpha"][fit.search_["n_true_edges"].idxmax()]
    edges = fit.network_.edges
    assert edges["q_value"].is_monotonic_increasing
    assert edges["q_value"].max() <= 0.05
    assert len(edges) == (fit.frequencies_.data >= fit.threshold_).sum() / 2


def test_ranks_the_true_hubs_first():
    simulation = ns.simulate_network("hub", 100, 400, random_state=0)
    nodes = ns.Binco().fit(simulation.data).network_.nodes
    hubs = simulation.truth.nodes.nlargest(3, "degree")["gene"]
    assert set(nodes.nsmallest(3, "hub_rank")["gene"]) == set(hubs)


@pytest.mark.parametrize("seed", range(3))
def test_noise_gives_no_edges_and_a_reason(seed):
    fit = ns.Binco().fit(ns.simulate_network("empty", 150, 100, random_state=seed).data)
    assert fit.network_.n_edges == 0
    assert fit.threshold_ is None
    assert "do not separate" in fit.reason_


@pytest.mark.slow
def test_a_pilot_gives_up_early_only_where_there_is_no_u(medium):
    full, piloted = (ns.Binco(pilot=pilot).fit(medium.data) for pilot in (False, True))
    pd.testing.assert_frame_equal(piloted.network_.edges, full.network_.edges)
    real = ns.Binco(alphas=[0.2], pilot=True, keep_factors=True).fit(ns.load_example())
    assert real.network_.n_edges == 0
    assert len(real.null_fit_.histogram) == 21


def test_a_large_table_without_a_u_has_a_shorter_pilot():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((40, 12)) @ rng.standard_normal((12, 1500))
    fit = ns.Binco(ns.NeighborhoodSelection(0.1), pilot=True, keep_factors=True).fit(
        X + rng.standard_normal(X.shape)
    )
    assert fit.network_.n_edges == 0
    assert len(fit.null_fit_.histogram) == 11


def test_the_search_for_l_takes_the_smallest_that_gives_a_u(medium):
    fit = ns.Binco(ns.NeighborhoodSelection(0.25), weakness="search").fit(medium.data)
    assert fit.weakness_ == fit.search_["weakness"][fit.search_["fault"].isna()].min() < 1
    assert fit.alpha_ == 0.25
    same_mean = ns.NeighborhoodSelection(0.25 / np.mean([1, 1 / fit.weakness_]))
    plain = ns.Bootstrap(same_mean, weakness=fit.weakness_).fit(medium.data)
    assert abs(plain.frequencies_ - fit.frequencies_).max() <= 0.011


def test_a_users_function_gets_each_penalty(medium):
    def lasso(X, alpha):
        return ns.NeighborhoodSelection(alpha).fit(X).coef_

    theirs, ours = (
        ns.Binco(estimator, alphas=[0.22, 0.19], n_resamples=40).fit(medium.data)
        for estimator in (lasso, ns.NeighborhoodSelection())
    )
    assert theirs.alpha_ == ours.alpha_
    assert theirs.network_.n_edges == ours.network_.n_edges > 100

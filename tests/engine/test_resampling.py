import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.covariance import GraphicalLasso

import netsift as ns


class Wrapped:
    """A user's estimator: no base class, and fitted in Python."""

    def __init__(self, alpha):
        self.alpha = alpha

    def fit(self, X):
        self.network_ = ns.NeighborhoodSelection(self.alpha).fit(X).network_


@pytest.mark.parametrize("resampling", ["bootstrap", "subsample"])
def test_the_core_counts_what_a_python_loop_counts(small, resampling):
    ours, theirs = (
        ns.Bootstrap(estimator, 20, resampling=resampling, threshold=0).fit(small.data).network_
        for estimator in (ns.NeighborhoodSelection(0.3), Wrapped(0.3))
    )
    pd.testing.assert_frame_equal(ours.edges, theirs.edges, atol=1e-5)
    pd.testing.assert_frame_equal(ours.nodes, theirs.nodes)


def test_frequencies_weights_and_hub_ranks_are_means_over_the_resamples(small):
    seen = []

    def strong_correlations(X):
        S = X.corr().to_numpy() - np.eye(30)
        seen.append(np.where(np.abs(S) > 0.3, S, 0))
        return seen[-1]

    fit = ns.Bootstrap(strong_correlations, 15, threshold=0.4, n_jobs=1).fit(small.data)
    times = np.count_nonzero(seen, axis=0)
    np.testing.assert_allclose(fit.frequencies_.toarray(), times / 15)
    np.testing.assert_array_equal(fit.histogram_, np.bincount(times[np.triu_indices(30, 1)]))
    expected = np.where(times >= 6, np.sum(seen, axis=0) / np.maximum(times, 1), 0)
    np.testing.assert_allclose(fit.network_.to_scipy().toarray(), expected, atol=1e-8)
    ranks = stats.rankdata(-np.count_nonzero(seen, axis=1), axis=1)
    np.testing.assert_allclose(fit.network_.nodes["mean_degree_rank"], ranks.mean(axis=0))
    np.testing.assert_allclose(fit.network_.nodes["sd_degree_rank"], ranks.std(axis=0))


def test_a_scikit_learn_estimator_gives_signed_partial_correlations(small):
    network = (
        ns.Bootstrap(GraphicalLasso(0.35, enet_tol=1e-9), 6, threshold=1).fit(small.data).network_
    )
    products = (network.to_scipy() * small.truth.to_scipy()).data
    assert len(products) > 5
    assert (products > 0).all()


def test_the_seed_decides_the_result(small):
    a, b, c = (
        ns.Bootstrap(ns.Space(0.5), 10, random_state=seed).fit(small.data).frequencies_.toarray()
        for seed in (1, 1, 2)
    )
    assert (a == b).all()
    assert (a != c).any()


def test_a_gene_that_is_constant_in_some_resamples_does_no_harm(small):
    X = small.data.assign(rare=np.r_[1.0, np.zeros(79)], echo=np.r_[2.0, np.zeros(79)])
    edges = ns.Bootstrap(ns.Space(0.5), 200, threshold=0).fit(X).network_.edges
    assert np.isfinite(edges["weight"]).all()
    (frequency,) = edges.query("source == 'rare' and target == 'echo'")["frequency"]
    assert frequency == pytest.approx(1 - np.exp(-1), abs=0.1)  # whenever sample 1 is drawn


def test_the_randomised_lasso_draws_uniform_factors():
    # Twins correlate fully in every resample, so they connect when 0.4 * U[1, 4] is below 1.
    x = np.arange(20.0)
    fit = ns.Bootstrap(ns.NeighborhoodSelection(0.4), 4000, weakness=0.25).fit(np.c_[x, x])
    assert fit.frequencies_[0, 1] == pytest.approx(0.5, abs=0.03)


def test_a_criterion_is_settled_on_all_samples(small):
    assert ns.Bootstrap(ns.Space(), 3).fit(small.data).alpha_ == ns.Space().fit(small.data).alpha_


@pytest.mark.parametrize(
    ("estimator", "words"),
    [(lambda X: np.ones(3), "30 x 30"), (lambda X: np.full((30, 30), np.nan), "gave nan")],
)
def test_a_faulty_user_estimator_is_reported(small, estimator, words):
    with pytest.raises(ns.InputError, match=words):
        ns.Bootstrap(estimator, 2).fit(small.data)


def test_stability_takes_the_highest_frequency_and_states_its_bound(small):
    fit = ns.StabilitySelection(ns.Space(), [0.9, 0.6], threshold=0.75).fit(small.data)
    singles = [
        ns.Bootstrap(ns.Space(alpha), resampling="subsample").fit(small.data).frequencies_.toarray()
        for alpha in (0.9, 0.6)
    ]
    np.testing.assert_allclose(fit.frequencies_.toarray(), np.max(singles, axis=0), atol=0.011)
    assert fit.mean_selected_ == pytest.approx(singles[1].sum() / 2, rel=0.02)
    assert fit.false_selection_bound_ == pytest.approx(fit.mean_selected_**2 / (0.5 * 435))
    assert fit.network_.edges["frequency"].min() >= 0.75


def test_the_stability_bound_holds_where_null_edges_are_exchangeable():
    fits = [
        ns.StabilitySelection(ns.NeighborhoodSelection(0.35), threshold=0.6, n_resamples=40).fit(
            ns.simulate_network("empty", 40, 80, random_state=seed).data
        )
        for seed in range(20)
    ]
    n_false = np.mean([fit.network_.n_edges for fit in fits])
    assert 0 < n_false <= np.mean([fit.false_selection_bound_ for fit in fits])


def test_stability_can_meet_an_fdr(medium):
    fit = ns.StabilitySelection(ns.Space(), fdr=0.1).fit(medium.data)
    assert 0 < fit.false_selection_bound_ <= 0.1 * fit.network_.n_edges
    assert ns.score_network(fit.network_, medium.truth).fdr <= 0.1

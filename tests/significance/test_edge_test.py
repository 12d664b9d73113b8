import numpy as np
import pytest
from scipy import stats

import netsift as ns
from optimality import standardized


def fitted_spread(T):
    """The fixed point of the variance within two spreads, beside 50 pairs of spread 1."""
    within, spread = stats.truncnorm(-2, 2).var(), 1.0
    for _ in range(200):
        inside = T[np.abs(T) < 2 * spread]
        spread = max(1, np.sqrt((inside @ inside / within + 50) / (len(inside) + 50)))
    return spread


@pytest.mark.parametrize("variance", ["normal", "robust"])
@pytest.mark.parametrize("fdr", [0.05, 0.6])
def test_equals_the_dense_formula_with_benjamini_hochberg(variance, fdr):
    X = ns.simulate_network("hub", 300, 90, tail_df=20, random_state=3).data  # more than one tile
    fit = ns.EdgeTest(fdr, alpha=0.25, variance=variance).fit(X)

    Z, B = standardized(X), ns.NeighborhoodSelection(0.25).fit(X).coef_.toarray()
    E = Z - Z @ B
    r = E.T @ E
    d = np.diag(r)
    T = (r + d[:, None] * B + (d[:, None] * B).T) * np.sqrt(90 / np.outer(d, d))
    squares = r**2 / np.outer(d, d)
    if variance == "robust":
        own = 90 * (E**2 / d).T @ (E**2 / d) / (1 + 2 * squares)
        T /= np.sqrt(np.maximum(1, own))
    upper = np.triu_indices(300, 1)
    shares_most = (stats.rankdata(squares.sum(axis=0)) > 150).astype(int)
    T, classes = T[upper], shares_most[upper[0]] + shares_most[upper[1]]

    found = fit.network_.to_scipy("statistic").toarray()[upper]
    spreads = np.array(
        [
            np.median((T / np.where(found, found, np.nan))[(classes == k) & (found != 0)])
            for k in range(3)
        ]
    )
    np.testing.assert_allclose(spreads, [fitted_spread(T[classes == k]) for k in range(3)], 5e-3)
    T /= spreads[classes]
    q = stats.false_discovery_control(2 * stats.norm.sf(np.abs(T)))
    assert fit.network_.n_edges == (q <= fdr).sum() > 50
    for column, expected in ("statistic", T), ("q_value", q):
        found = fit.network_.to_scipy(column).toarray()[upper]
        np.testing.assert_allclose(found[q <= fdr], expected[q <= fdr], rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "power"),
    [
        ({"n_genes": 20}, 0.9),
        ({"n_genes": 100, "kind": "hub"}, 0.6),
        ({"n_genes": 100, "n_samples": 50}, 0.3),
        ({"n_genes": 20, "tail_df": 5}, 0.8),
        ({"n_genes": 100, "tail_df": 3}, 0.5),
    ],
)
def test_controls_the_fdr(design, power):
    simulations = [ns.simulate_network(**design, random_state=seed) for seed in range(30)]
    scores = [ns.score_network(ns.EdgeTest().fit(s.data).network_, s.truth) for s in simulations]
    assert np.mean([score.fdr for score in scores]) <= 0.07
    assert np.mean([score.recall for score in scores]) >= power


def test_weights_are_partial_correlations_given_both_neighbourhoods():
    X = ns.load_example().data.iloc[:, :60]
    fit = ns.EdgeTest(alpha=0.2).fit(X)
    B, weights = ns.NeighborhoodSelection(0.2).fit(X).coef_.toarray(), fit.network_.to_scipy()
    assert weights.nnz > 10
    for i, j in zip(*weights.nonzero(), strict=True):
        given = np.setdiff1d(np.flatnonzero(B[:, [i, j]].any(axis=1)), [i, j])
        K = np.linalg.inv(X.iloc[:, [i, j, *given]].corr())
        assert weights[i, j] == pytest.approx(-K[0, 1] / np.sqrt(K[0, 0] * K[1, 1]))


@pytest.mark.slow
def test_noise_seldom_gives_an_edge():
    tables = np.random.default_rng(0).standard_normal((100, 60, 30))
    assert sum(ns.EdgeTest().fit(X).network_.n_edges > 0 for X in tables) <= 10


def test_heavy_tails_are_noticed():
    for tail_df, expected in (None, "normal"), (8, "robust"):
        X = ns.simulate_network(n_genes=100, tail_df=tail_df).data
        assert ns.EdgeTest().fit(X).variance_ == expected


def test_a_wide_bulk_in_real_data_is_scaled_down():
    fit = ns.EdgeTest(keep_factors=True).fit(ns.load_example())
    assert fit.inflation_ > 1.1
    assert abs(fit.calibration_["excess"][0]) < 0.02


def test_a_dense_network_with_many_samples_is_not_mistaken_for_a_wide_null():
    degree_ten = [0] * 10 + [1]
    made = [
        ns.simulate_network("degrees", 20, 3000, degree_distribution=degree_ten, random_state=seed)
        for seed in range(5)
    ]
    fits = [ns.EdgeTest().fit(each.data) for each in made]
    assert np.median([fit.inflation_ for fit in fits]) < 1.03
    for fit, each in zip(fits, made, strict=True):
        score = ns.score_network(fit.network_, each.truth)
        assert score.recall > 0.9
        assert score.fdr < 0.07


def test_few_samples_get_a_warning(small):
    with pytest.warns(ns.DataWarning, match="only 12 samples"):
        ns.EdgeTest().fit(small.data[:12])


def test_a_table_of_constants_has_nothing_to_test():
    with pytest.warns(ns.DataWarning, match="same value"):
        fit = ns.EdgeTest().fit(np.ones((30, 4)))
    assert fit.n_tests_ == fit.network_.n_edges == 0

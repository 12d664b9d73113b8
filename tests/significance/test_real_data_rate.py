"""The error rate on twins of the bundled table, which has real correlations, tails and factors."""

import numpy as np
import pytest

import netsift as ns
from twins import beside_noise, cyclic_twin, in_triplicate


@pytest.fixture(scope="module")
def real():
    return ns.load_example().data


def mean_score(twins, spoil=lambda X: X, **options):
    networks = [ns.EdgeTest(**options).fit(spoil(twin.data)).network_ for twin in twins]
    scores = list(map(ns.score_network, networks, (twin.truth for twin in twins)))
    return np.mean([s.true_positives for s in scores]), np.mean([s.fdr for s in scores])


@pytest.mark.slow
@pytest.mark.parametrize(("n_factors", "fewest"), [(0, 250), (10, 90)])
def test_noise_genes_add_no_edges(real, n_factors, fewest):
    twins = [ns.simulate_twin(real, n_factors=n_factors, random_state=seed) for seed in range(4)]
    n_alone, fdr_alone = mean_score(twins)
    n_beside, fdr_beside = mean_score(twins, lambda X: beside_noise(X, 900))
    assert max(fdr_alone, fdr_beside) <= 0.07
    assert n_alone >= fewest
    assert 0.5 * n_alone <= n_beside <= n_alone


def test_noise_genes_add_no_edges_to_a_real_table(real):
    alone, beside = (ns.infer(X) for X in (real, beside_noise(real, 900)))
    assert 0.5 * alone.n_edges <= beside.n_edges <= alone.n_edges
    assert ns.score_network(beside, alone).precision > 0.85


@pytest.mark.slow
def test_it_is_the_factor_step_that_holds_the_rate(real):
    twins = [cyclic_twin(real.iloc[:, :200], 10, seed) for seed in range(4)]
    (n_true, fdr), (n_kept, fdr_kept) = mean_score(twins), mean_score(twins, keep_factors=True)
    assert fdr <= 0.07 < fdr_kept
    assert n_true > max(50, n_kept)


def test_forty_samples(real):
    twins = [ns.simulate_twin(real, 40, n_factors=0, random_state=seed) for seed in range(10)]
    n_true, fdr = mean_score(twins)
    assert fdr <= 0.07
    assert n_true >= 50


def test_triplicates_count_once(real):
    twins = [ns.simulate_twin(real, n_factors=0, random_state=seed) for seed in range(3)]
    with pytest.warns(ns.DataWarning, match="near-duplicates.*leave 128: 's1_0' = 's1_1' = 's1_2'"):
        n_true, fdr = mean_score(twins, in_triplicate)
    assert fdr <= 0.07
    assert n_true >= 0.85 * mean_score(twins)[0]


def test_covariates_cost_their_degrees_of_freedom():
    rng = np.random.default_rng(0)
    X = ns.simulate_network("hub", 40, 120).data
    expression = ns.Expression(X, X.assign(pair=np.arange(120) // 2)[["pair"]].astype(str))
    adjusted = ns.prepare(expression, covariates={"pair": "categorical"})
    fit = ns.EdgeTest(variance="normal").fit(adjusted)
    # The differences within pairs are 60 samples, which a rotation brings into 61 centred rows.
    basis = np.linalg.qr(np.c_[np.ones(61), rng.standard_normal((61, 60))])[0][:, 1:]
    same = ns.EdgeTest(variance="normal").fit(basis @ (X[::2].to_numpy() - X[1::2].to_numpy()))
    assert fit.network_.n_edges > 5
    np.testing.assert_allclose(fit.network_.edges["p_value"], same.network_.edges["p_value"], 1e-3)


def test_the_order_of_rows_and_columns_changes_nothing(real):
    rng = np.random.default_rng(0)
    first = ns.infer(real)
    second = ns.infer(real.iloc[rng.permutation(128), rng.permutation(300)])
    assert ns.score_network(first, second).f_score == 1
    np.testing.assert_allclose(first.edges["p_value"], second.edges["p_value"], rtol=1e-3)


def test_binco_declines_where_every_resample_selects_the_same_false_edges():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((200, 120))
    for j in range(3, 120):  # chains of genes that two earlier ones predict almost exactly
        X[:, j] = X[:, rng.choice(j, 2, replace=False)] @ rng.uniform(0.3, 1, 2) + 0.3 * X[:, j]
        X[:, j] /= X[:, j].std()
    fit = ns.Binco(alphas=[0.5], n_resamples=50, keep_factors=True).fit(X)
    assert ns.fit_null(fit.null_fit_.histogram).n_selected() > 100
    assert fit.network_.n_edges == 0
    assert "correlate so strongly" in fit.reason_

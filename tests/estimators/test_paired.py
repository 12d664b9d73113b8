from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netsift as ns
from netsift import _core
from optimality import correlation, precision_violation, split, standardized


def fitted(made, *rates, **settings):
    design = made.data, made.metadata["condition"], made.metadata["subject"]
    return ns.PairedGraphicalLasso(*rates, **settings).fit(*design)


def tables(made):
    return split(made.data, made.metadata["condition"])


@pytest.fixture(scope="module")
def made():
    return ns.simulate_pairs(60, 150, differential=0.2)


@given(st.lists(st.integers(-20, 20) | st.floats(-20, 20), min_size=1, max_size=40))
def test_robust_scales_follow_their_definitions(values):
    x, m = np.array(values, dtype=float), len(values)
    high_medians = np.sort(np.abs(x[:, None] - x), axis=1)[:, m // 2]
    expected = {
        "sn": 1.1926 * np.sort(high_medians)[(m - 1) // 2],
        "mad": 1.4826 * stats.median_abs_deviation(x),
        "iqr": stats.iqr(x) / 1.349,
    }
    for name, kind in _core.RobustScale.__members__.items():
        assert _core.robust_scale(kind, x) == pytest.approx(expected[name], abs=1e-12)


@pytest.mark.parametrize("psi", ["simplified", "regression"])
def test_weights_follow_the_papers_estimators_and_the_fit_is_optimal(made, psi):
    partials, residuals = [], []
    for X in tables(made):
        values, vectors = np.linalg.eigh(correlation(X))
        K = vectors * (np.sqrt(values**2 + 4) - values) / 2 @ vectors.T
        partials.append(np.eye(60) - K / np.sqrt(np.outer(np.diag(K), np.diag(K))))
        residuals.append(standardized(standardized(X) @ K))
    (x, y), w = partials, (residuals[0] * residuals[1]).sum(axis=0)
    top = np.outer(w, w) + (psi == "regression") * x * y * np.add.outer(w**2, w**2) / 2
    expected = np.sqrt(2 - 2 * np.minimum(0.95, top / np.sqrt((1 - x**2) * (1 - y**2))))
    np.fill_diagonal(expected, 1)

    fit = fitted(made, psi=psi)
    np.testing.assert_allclose(fit.fusion_weights_.toarray(), expected, atol=1e-10)
    ties = fit.fusion_ * expected
    assert precision_violation(tables(made), fit.precisions_.values(), fit.alpha_, ties) <= 1.5e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "rates"), [("sn", (0.01, 0.05)), ("mad", (0.05, 0.2)), ("iqr", (0.02, 0.1))]
)
def test_both_error_rates_hold_on_paired_noise(scale, rates):
    n_false = n_either = n_differing = 0
    for seed in range(4):
        rng = np.random.default_rng(seed)
        X = (
            rng.standard_normal((2, 100, 150))
            + rng.standard_normal((100, 150)) * (np.arange(150) % 2) * 2
        )
        fit = ns.PairedGraphicalLasso(*rates, scale=scale)
        fit.fit(np.vstack(X), np.repeat([0, 1], 100), np.tile(np.arange(100), 2))
        a, b = (network.to_scipy() for network in fit.networks_.values())
        n_false += a.nnz / 2
        n_either += (abs(a) + abs(b)).nnz / 2
        n_differing += fit.differential_.n_edges
    assert n_false / (4 * 11175) == pytest.approx(rates[0], rel=0.2)
    assert n_differing / n_either == pytest.approx(rates[1], rel=0.4)


def test_a_given_penalty_stays_fixed(made):
    assert fitted(made, alpha=0.3).alpha_ == 0.3
    assert fitted(made, fusion=0.02).fusion_ == 0.02
    plain = ns.JointGraphicalLasso(0.3, 0.02).fit(made.data, made.metadata["condition"])
    fit = fitted(made, alpha=0.3, fusion=0.02, psi="none")
    assert abs(fit.precisions_["c1"] - plain.precisions_["c1"]).max() < 1e-5


def test_pruning_drops_the_weak_sides_of_triangles_and_leaves_the_precisions(made):
    whole, pruned = (fitted(made, 0.05, prune_triangles=flag) for flag in (False, True))
    K = [matrix.toarray() for matrix in whole.precisions_.values()]
    smallest = [{}, {}]
    for c, X in enumerate(tables(made)):
        for genes in combinations(range(60), 3):
            if all(K[c][pair] for pair in combinations(genes, 2)):
                inverse = np.linalg.inv(correlation(X[:, genes]))
                sizes = np.abs(inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse))))
                pair = tuple(sorted(genes[i] for i in np.unravel_index(sizes.argmin(), (3, 3))))
                p_value = 2 * stats.norm.sf(np.sqrt(145) * np.arctanh(sizes.min()))
                smallest[c][pair] = min(p_value, smallest[c].get(pair, 1))
    tested = {
        pair: min(
            each[pair]
            for each, k in zip(smallest, K, strict=True)
            if pair in each and k[pair] == K[0][pair]
        )
        for pair in [*smallest[0], *(pair for pair in smallest[1] if K[0][pair] == K[1][pair])]
    }
    gone = whole.networks_["c1"].to_scipy() - pruned.networks_["c1"].to_scipy()
    expected = {pair for pair, p_value in tested.items() if p_value > 0.05}
    assert set(zip(*np.triu(gone.toarray()).nonzero(), strict=True)) == expected != set()
    assert (pruned.precisions_["c1"] != whole.precisions_["c1"]).nnz == 0


def test_the_permutation_test_finds_a_difference_and_holds_its_level(made):
    fit = fitted(made, n_permutations=39)
    assert fit.p_value_ == 1 / 40
    assert fit.permuted_counts_.max() < fit.differential_.n_edges
    alike = (ns.simulate_pairs(30, 40, differential=0, random_state=seed) for seed in range(20))
    assert sum(fitted(each, 0.05, 0.2, n_permutations=19).p_value_ <= 0.1 for each in alike) <= 4


def test_clusters_are_fitted_apart(made):
    fit = fitted(made, n_clusters=2)
    inside = fit.clusters_ == 1
    assert fit.penalties_["n_genes"].tolist() == [60 - inside.sum(), inside.sum()]
    design = made.metadata["condition"], made.metadata["subject"]
    alone = ns.PairedGraphicalLasso().fit(made.data.loc[:, inside], *design)
    K = fit.precisions_["c2"].toarray()
    np.testing.assert_allclose(K[inside][:, inside], alone.precisions_["c2"].toarray())
    assert not K[inside][:, ~inside].any()


def test_it_needs_pairs_and_two_conditions(made):
    with pytest.raises(ns.InputError, match="pairs must give"):
        ns.PairedGraphicalLasso().fit(made.data, made.metadata["condition"])
    with pytest.raises(ns.InputError, match="there are 3"):
        ns.PairedGraphicalLasso().fit(made.data, np.arange(300) % 3, np.arange(300) // 3)


def test_the_filters_keep_correlated_and_rewired_genes_and_little_else():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((2, 60, 300))
    X[:, :, :20] += 1.5 * rng.standard_normal((2, 60, 1))
    X[1, :, 20:40] += 1.5 * rng.standard_normal((60, 1))
    table = ns.filter_correlated_genes(np.vstack(X), np.repeat(["a", "b"], 60))
    assert table["keep"][:40].all()
    assert table["keep"][40:].sum() <= 3
    assert (table["shift_q_value"][20:40] <= 0.01).all()
    assert (table["q_value_a"][20:40] > 0.01).all()

    R = [correlation(part) for part in X]
    adjusted = 59 / 58 * (300 * (R[0] ** 2).mean(axis=0) - 1) / 299 - 1 / 58
    np.testing.assert_allclose(table["strength_a"], adjusted, atol=1e-12)
    fisher = np.arctanh(R - np.eye(300))
    shift = 2 * 57 / 299 * ((fisher[0] - fisher[1]) ** 2).sum(axis=0)
    np.testing.assert_allclose(table["shift"], shift, rtol=1e-4)

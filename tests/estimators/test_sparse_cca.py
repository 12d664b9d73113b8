import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cross_decomposition import PLSCanonical
from sklearn.exceptions import ConvergenceWarning

import netsift as ns
from optimality import awkward_tables, standardized


def unit_soft(neg_gradient, alpha):
    weights = np.sign(neg_gradient) * np.maximum(np.abs(neg_gradient) - alpha, 0)
    return weights / np.linalg.norm(weights) if weights.any() else None


def assert_fixed_point(X, Y, a, b, alpha_x, alpha_y):
    cross = standardized(X).T @ standardized(Y) * (len(X) - 1)
    for weights, neg_gradient, alpha in (a, cross @ b, alpha_x), (b, cross.T @ a, alpha_y):
        expected = unit_soft(neg_gradient, alpha)
        if expected is None:  # only the largest entry is kept
            assert np.count_nonzero(weights) == 1
            assert weights @ neg_gradient == pytest.approx(np.abs(neg_gradient).max())
        else:
            np.testing.assert_allclose(weights, expected, atol=1e-6)


@pytest.fixture(scope="module")
def pair():
    rng = np.random.default_rng(0)
    X, Y, factors = (
        rng.standard_normal((60, 40)),
        rng.standard_normal((60, 30)),
        rng.standard_normal((60, 2)),
    )
    for table in X, Y:
        table[:, :5] += 2 * factors[:, :1]
        table[:, 5:8] += 1.5 * factors[:, 1:]
    return X, Y


@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@given(awkward_tables(), st.sampled_from([0, 0.2, 0.7, 50]), st.integers(1, 12))
def test_weights_are_a_fixed_point_on_awkward_tables(case, share, n_genes):
    X, rng = case
    Y, alpha = rng.standard_normal((len(X), n_genes)) + X[:, :1], share * (len(X) - 1)
    fit = ns.SparseCCA(alpha, alpha / 2).fit(X, Y)
    assert_fixed_point(X, Y, fit.x_weights_[:, 0], fit.y_weights_[:, 0], alpha, alpha / 2)


def test_it_reaches_the_point_that_plain_iteration_from_the_svd_does(pair):
    cross = standardized(pair[0]).T @ standardized(pair[1]) * 59
    b = np.linalg.svd(cross)[2][0]
    for _ in range(500):
        b = unit_soft(cross.T @ unit_soft(cross @ b, 10), 15)
    assert abs(ns.SparseCCA(10, 15).fit(*pair).y_weights_[:, 0] @ b) == pytest.approx(1, abs=1e-10)


def test_without_penalties_components_and_scores_are_scikit_learns(pair):
    ours, theirs = ns.SparseCCA(0, 0, 3).fit(*pair), PLSCanonical(3, algorithm="svd").fit(*pair)
    np.testing.assert_allclose(ours.x_weights_, theirs.x_weights_, atol=1e-6)
    new = pair[0][:5] + 1, pair[1][:5]
    np.testing.assert_allclose(ours.transform(*new), theirs.transform(*new), atol=1e-5)


def test_components_find_both_factors_and_a_lower_penalty_admits_a_known_gene(pair):
    weights = ns.SparseCCA(40, 40, 2).fit(*pair).x_weights_
    assert [np.flatnonzero(column).tolist() for column in weights.T] == [[0, 1, 2, 3, 4], [5, 6, 7]]
    alphas = np.r_[np.full(39, 40.0), 0]
    fit = ns.SparseCCA(alphas, 40).fit(*pair)
    assert fit.x_weights_[39, 0] != 0
    assert_fixed_point(*pair, fit.x_weights_[:, 0], fit.y_weights_[:, 0], alphas, 40)


def test_the_p_value_is_small_for_signal_and_uniform_for_noise(pair):
    assert ns.SparseCCA(n_permutations=99).fit(*pair).p_value_ == 0.01
    noise = np.random.default_rng(1).standard_normal((200, 2, 20, 10))
    p_values = np.array([ns.SparseCCA(n_permutations=19).fit(*tables).p_value_ for tables in noise])
    assert np.mean(p_values <= 0.1) == pytest.approx(0.1, abs=0.06)


def test_faults_are_explained(pair):
    X, Y = pair
    for model, other, words in [
        (ns.SparseCCA(), Y[1:], "Y has 59"),
        (ns.SparseCCA(-1), Y, "alpha_x"),
        (ns.SparseCCA(1, [1, 2]), Y, "each of 30 genes"),
        (ns.SparseCCA(n_components=31), Y, "n_components"),
    ]:
        with pytest.raises(ns.InputError, match=words):
            model.fit(X, other)
    with pytest.warns(ConvergenceWarning):
        ns.SparseCCA(max_iter=1).fit(X, Y)


def test_rows_are_matched_by_their_names():
    data = ns.load_example().data
    X, Y = data.iloc[:, :20], data.iloc[:, 20:50]
    model, shuffled = ns.SparseCCA(30, 30), Y.sample(frac=1, random_state=0)
    expected = model.fit_transform(X, Y)
    np.testing.assert_allclose(model.fit_transform(X, shuffled), expected, atol=1e-9)
    one_gene = [model.fit(X, each.iloc[:, 0]).correlations_[0] for each in (Y, shuffled)]
    assert one_gene[0] == pytest.approx(one_gene[1])

    with pytest.warns(ns.DataWarning, match="matched by position"):
        renamed = model.fit_transform(X, Y.rename(index="protein_{}".format))
    np.testing.assert_allclose(renamed, expected)
    with pytest.raises(ns.InputError, match="does not match"):
        model.fit(X[:100], Y[28:])

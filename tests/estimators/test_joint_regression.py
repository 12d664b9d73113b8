import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse
from sklearn.linear_model import Lasso

import netsift as ns
from optimality import (
    awkward_tables,
    consensus_violation,
    correlation,
    group_violation,
    l1_violation,
    penalty_matrix,
    random_weights,
    regression_neg_gradients,
    split,
    standardized,
)

SHARES = np.array([40, 25, 60]) / 125
ignore_constants = pytest.mark.filterwarnings("ignore::netsift.DataWarning")


def test_the_averaged_consensus_matches_scikit_learn_on_the_augmented_design(three):
    fit = ns.ConsensusLasso(0.1, 0.7, tol=1e-10).fit(*three)
    tables = [standardized(part) for part in split(*three)]
    ties = np.sqrt(2 * 0.7) * np.kron(np.eye(3) - SHARES, np.eye(11))
    for j in range(12):
        design = np.vstack([linalg.block_diag(*(np.delete(Z, j, axis=1) for Z in tables)), ties])
        response = np.r_[np.concatenate([Z[:, j] for Z in tables]), np.zeros(33)]
        lasso = Lasso(0.1 / len(design), fit_intercept=False, tol=1e-13, max_iter=100_000)
        ours = np.concatenate([np.delete(coef.toarray()[:, j], j) for coef in fit.coefs_.values()])
        np.testing.assert_allclose(ours, lasso.fit(design, response).coef_, atol=1e-7)
    mean = sum(share * coef for share, coef in zip(SHARES, fit.coefs_.values(), strict=True))
    assert abs(fit.consensus_network_.to_scipy() - (mean + mean.T) / 2).max() < 1e-12


@ignore_constants
@given(
    awkward_tables(9),
    st.sampled_from([1e-3, 0.1, 0.5]),
    st.sampled_from([0, 0.1, 10]),
    st.booleans(),
)
def test_the_consensus_lasso_is_optimal_on_awkward_tables(case, alpha, mu, has_prior):
    X, rng = case
    p, y = X.shape[1], np.arange(len(X)) % 3
    weights = random_weights(rng, p)
    prior = rng.normal(0, 0.3, (p, p)) * (rng.random((p, p)) < 0.2) if has_prior else None
    fit = ns.ConsensusLasso(
        alpha,
        mu,
        prior if has_prior else "average",
        condition_penalties="size",
        penalty_weights=weights,
    ).fit(X, y)
    factors = len(y) / 3 / np.bincount(y)
    assert (
        consensus_violation(split(X, y), fit.coefs_.values(), alpha, mu, prior, factors, weights)
        <= 1.01e-6
    )


@pytest.mark.slow
def test_more_genes_than_are_stored():
    X, y = np.random.default_rng(0).standard_normal((16, 4100)), np.arange(16) % 2
    fit = ns.ConsensusLasso(0.93, 0.2).fit(X, y)
    assert fit.networks_[0].n_edges > 1000
    assert consensus_violation(split(X, y), fit.coefs_.values(), 0.93, 0.2) <= 1e-6


def test_the_two_step_consensus_is_the_mean_of_separate_fits(three):
    for fit in ns.ConsensusLasso(mu=0.5, consensus="two-step").path(*three, [0.3, 0.1]):
        separate = [
            ns.NeighborhoodSelection(fit.alpha_).fit(X).coef_.toarray() for X in split(*three)
        ]
        np.testing.assert_allclose(
            fit.consensus_.toarray(), np.tensordot(SHARES, separate, 1), atol=1e-5
        )
        prior = fit.consensus_.toarray()
        assert (
            consensus_violation(split(*three), fit.coefs_.values(), fit.alpha_, 0.5, prior) <= 1e-6
        )


def test_every_form_of_a_prior_gives_the_same(three):
    genes = three[0].columns
    edges = pd.DataFrame({"source": ["g1", "g9"], "target": ["g5", "g2"], "weight": [0.4, -0.3]})
    matrix = ns.Network(genes, edges).to_scipy().toarray()
    labelled = pd.DataFrame(matrix, index=genes, columns=genes).iloc[::-1]
    triples = list(edges.itertuples(index=False))
    for prior in edges, ns.Network(genes, edges), labelled, sparse.csr_array(matrix), triples:
        assert (ns.ConsensusLasso(0.2, 1, prior).fit(*three).consensus_ == matrix).all()


def test_edges_without_weights_get_them_from_the_data(three):
    fit = ns.ConsensusLasso(0.2, 1, [("g1", "g2")]).fit(*three)
    pooled = SHARES @ [correlation(X)[0, 1] for X in split(*three)]
    assert fit.consensus_.nnz == 2
    assert fit.consensus_[0, 1] == pytest.approx(pooled, abs=0.011)


def test_unknown_genes_in_a_prior_are_named(three):
    with pytest.warns(ns.DataWarning, match="1 of the prior's 2.*'TP53'"):
        ns.ConsensusLasso(0.2, 1, [("g1", "g2"), ("g1", "TP53")]).fit(*three)
    with pytest.raises(ns.InputError, match="'MYC', 'TP53'"):
        ns.ConsensusLasso(0.2, 1, [("MYC", "TP53")]).fit(*three)
    with pytest.raises(ns.InputError, match="each of the 12 genes"):
        ns.ConsensusLasso(0.2, 1, np.eye(5)).fit(*three)


def test_the_intertwined_lasso_is_optimal_for_the_mixed_correlations(three):
    fit = ns.JointNeighborhoodSelection(0.1, "intertwined", own_share=0.3).fit(*three)
    S = np.array([correlation(X) for X in split(*three)])
    mixed = 0.3 * S + 0.7 * np.tensordot(SHARES, S, 1)
    B = np.array([coef.toarray() for coef in fit.coefs_.values()])
    assert l1_violation(B, mixed - mixed @ B, penalty_matrix(0.1, None, 12)) <= 1e-6


@ignore_constants
@given(
    awkward_tables(12), st.sampled_from([0.05, 0.3, 2]), st.sampled_from(["group", "cooperative"])
)
def test_group_lassos_are_optimal_on_awkward_tables(case, alpha, penalty):
    X, _ = case
    y = np.arange(len(X)) % 3
    fit = ns.JointNeighborhoodSelection(alpha, penalty).fit(X, y)
    B, neg_gradient = regression_neg_gradients(split(X, y), fit.coefs_.values())
    strength = penalty_matrix(alpha, None, X.shape[1])
    if penalty == "group":
        assert group_violation(B, neg_gradient, 0, strength) <= 2e-6
        return
    for sign in 1, -1:  # a zero answers to the part of the sign that its gradient has
        own = (sign * B > 0) | ((B == 0) & (sign * neg_gradient > 0))
        assert group_violation(B * own, neg_gradient * own, 0, strength) <= 2e-6


def test_matches_therese(shared, reference_matrices):
    table = ns.read_expression(shared / "data/tcell34.csv")
    rows = table.metadata["time"].isin(["0", "2"])
    X, y = table.data[rows].iloc[:, :20], table.metadata["time"][rows]
    for setting, matrices in reference_matrices("consensus_tcell34.csv", X.columns, False):
        fit = ns.ConsensusLasso(**setting).fit(X, y)
        assert max(np.abs(fit.coefs_[c] - matrices[c]).max() for c in matrices) < 1e-6

"""Beyond 4,096 genes no correlation matrix is stored, and a rounded screen finds the violators.

Small tables are sent the same way here, so that the answers can be checked in full.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsift as ns
from netsift import _core
from optimality import neighborhood_violation, space_violation, standardized

SAMPLE = _core.Sample


def on_demand(fit):
    with pytest.MonkeyPatch.context() as patch:
        storage = _core.GramStorage.on_demand
        patch.setattr(_core, "Sample", lambda values, run, *_: SAMPLE(values, run, storage))
        return fit()


def table(seed, n, p, shared):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, p)) + shared * rng.standard_normal((n, 1))


def weights(seed, p):
    upper = np.triu(np.random.default_rng(seed).choice([0.2, 1, 3, np.inf], (p, p)), 1)
    upper[0, 1] = 0
    return upper + upper.T


designs = given(
    st.integers(0, 99),
    st.integers(9, 41),
    st.integers(3, 330),
    st.sampled_from([0, 1, 4]),
    st.booleans(),
)


@designs
def test_neighborhoods_are_optimal(seed, n, p, shared, weighted):
    X, W = table(seed, n, p, shared), weights(seed, p) if weighted else None
    model = ns.NeighborhoodSelection(penalty_weights=W)
    for fit in on_demand(lambda: model.path(X, [1.5, 0.99, 0.7, 0.69, 0.3, 0.1])):
        assert neighborhood_violation(X, fit.coef_, fit.alpha_, W) <= 1e-6


@designs
def test_space_is_optimal(seed, n, p, shared, weighted):
    X, W = table(seed, n + 20, p, shared / 2), weights(seed, p) if weighted else None
    for fit in on_demand(lambda: ns.Space(penalty_weights=W).path(X, [1.9, 0.9])):
        assert space_violation(X, fit, W) <= 1e-6


@pytest.mark.parametrize("gap", [-1e-5, 1e-5])
def test_a_violation_far_below_the_rounding_error_is_found(gap):
    X = table(0, 200, 40, 0)
    strongest = np.abs(np.triu(standardized(X).T @ standardized(X), 1)).max()
    for model in ns.NeighborhoodSelection(strongest + gap), ns.Space(2 * strongest + gap):
        assert on_demand(lambda m=model: m.fit(X)).network_.n_edges == (gap < 0)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"penalize_self": False, "relative": True},
        {"regulators": range(20), "hubs": range(5)},
        {"weighting": "adaptive", "first_alpha": 0.3},
    ],
)
def test_time_courses_match_the_stored_way(settings):
    X = table(1, 25, 200, 1).cumsum(axis=0)
    model = ns.TimeCourseLasso(tol=1e-10, **settings)
    alphas = [0.9, 0.3, 0.28, 0.05]
    for a, b in zip(on_demand(lambda: model.path(X, alphas)), model.path(X, alphas), strict=True):
        np.testing.assert_allclose(a.coef_.toarray(), b.coef_.toarray(), atol=1e-6)
        np.testing.assert_allclose(a.residual_variance_, b.residual_variance_, atol=1e-8)


@pytest.mark.parametrize(
    "model",
    [
        ns.JointNeighborhoodSelection(0.4, "group", tol=1e-9),
        ns.JointNeighborhoodSelection(0.4, "cooperative", tol=1e-9),
        ns.ConsensusLasso(0.3, tol=1e-9),
        ns.JointGraphicalLasso(0.45, 0.1, tol=1e-9),
    ],
    ids=repr,
)
def test_conditions_match_the_stored_way(model):
    X, y = table(2, 61, 90, 0.5), np.arange(61) % 2
    found = on_demand(lambda: model.fit(X, y)).networks_
    for label, network in model.fit(X, y).networks_.items():
        assert network.n_edges > 20
        assert abs(found[label].to_scipy() - network.to_scipy()).max() < 1e-6

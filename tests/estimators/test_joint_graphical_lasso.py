import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netsift as ns
from optimality import awkward_tables, precision_violation, random_weights, split

every_solver = pytest.mark.parametrize("solver", ["auto", "coordinate", "admm"])
every_penalty = pytest.mark.parametrize("penalty", ["fused", "group"])


@every_solver
@every_penalty
@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@given(
    awkward_tables(8), st.sampled_from([0.03, 0.3]), st.sampled_from([0, 0.05, 2]), st.booleans()
)
def test_two_conditions_are_optimal_on_awkward_tables(
    solver, penalty, case, alpha, fusion, diagonal
):
    X, _ = case
    y = np.arange(len(X)) % 3 == 0
    fit = ns.JointGraphicalLasso(
        alpha, fusion, penalty, solver, fuse_diagonal=diagonal, condition_weights="size"
    ).fit(X, y)
    ties = fusion * (1 - np.eye(X.shape[1]) * (not diagonal))
    w = 2 * np.bincount(y) / len(y)
    assert (
        precision_violation(split(X, y), fit.precisions_.values(), alpha, ties, penalty, w=w)
        <= 1.5e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["coordinate", "admm"])
@every_penalty
@settings(max_examples=8)
@given(st.integers(3, 6), st.integers(0, 1000), st.sampled_from([0.01, 0.04, 0.2]))
def test_many_conditions_with_all_weights_are_optimal(solver, penalty, k, seed, fusion):
    rng = np.random.default_rng(seed)
    made = ns.simulate_conditions(10, rng.integers(15, 40, k), rewired=0.3, random_state=seed)
    X, y = made.data, made.metadata["condition"]
    weights, ties, w = random_weights(rng, 10), rng.uniform(0, 1, (10, 10)), rng.uniform(0.3, 3, k)
    fit = ns.JointGraphicalLasso(
        0.15,
        fusion,
        penalty,
        solver,
        fusion_weights=ties + ties.T,
        penalty_weights=weights,
        condition_weights=dict(zip(y.unique(), w, strict=True)),
    ).fit(X, y)
    violation = precision_violation(
        split(X, y),
        fit.precisions_.values(),
        0.15,
        fusion * (ties + ties.T),
        penalty,
        w=w,
        weights=weights,
    )
    assert violation <= np.sqrt(k) * 1e-6  # for a group, the test measures a Euclidean length


@every_penalty
def test_the_two_solvers_agree_along_a_path(three, penalty):
    by_columns, by_admm = (
        ns.JointGraphicalLasso(fusion=0.04, penalty=penalty, solver=solver, tol=1e-9).path(*three)
        for solver in ("coordinate", "admm")
    )
    for a, b in zip(by_columns, by_admm, strict=True):
        assert max(abs(a.precisions_[c] - b.precisions_[c]).max() for c in a.conditions_) < 1e-7


def test_no_fusion_is_separate_fits_and_strong_fusion_is_one_fit(three):
    X, y = three
    apart, as_one = (ns.JointGraphicalLasso(0.2, fusion).fit(X, y) for fusion in (0, 5))
    mean = sum(part.corr() for _, part in X.groupby(y)) / 3
    pooled = ns.GraphicalLasso(0.2, covariance="precomputed").fit(mean).precision_
    for label, part in X.groupby(y):
        assert (
            abs(apart.precisions_[label] - ns.GraphicalLasso(0.2).fit(part).precision_).max() < 1e-5
        )
        assert abs(as_one.precisions_[label] - pooled).max() < 1e-5
        assert (as_one.precisions_[label] != as_one.precisions_["c1"]).nnz == 0


@every_solver
def test_matches_jgl_on_breast_cancer(shared, reference_matrices, solver):
    X = ns.read_expression(shared / "data/breast_cancer.csv")
    for setting, matrices in reference_matrices("joint_breast_cancer.csv", X.data.columns):
        fit = ns.JointGraphicalLasso(**setting, solver=solver).fit(X, "status")
        assert max(np.abs(fit.precisions_[c] - matrices[c]).max() for c in matrices) < 1e-5


@every_solver
def test_matches_jgl_on_three_time_points(shared, reference_matrices, solver):
    table = ns.read_expression(shared / "data/tcell34.csv")
    rows = table.metadata["time"].isin(["0", "2", "4"])
    X, y = table.data[rows].iloc[:, :20], table.metadata["time"][rows]
    for setting, matrices in reference_matrices("joint_tcell34.csv", X.columns):
        fit = ns.JointGraphicalLasso(**setting, solver=solver).fit(X, y)
        assert max(np.abs(fit.precisions_[c] - matrices[c]).max() for c in matrices) < 1e-5

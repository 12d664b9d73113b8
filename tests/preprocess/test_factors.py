from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsift as ns
from twins import beside_noise


def with_batch(X, size=1.0):
    rng = np.random.default_rng(1)
    sheet = pd.DataFrame(
        {"lot": rng.choice(["a", "b"], len(X)), "age": rng.random(len(X))}, X.index
    )
    shifts = np.outer(sheet["lot"] == "a", size * rng.standard_normal(X.shape[1]))
    return ns.Expression(X + shifts, sheet.astype(str))


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        {"kind": "hub", "n_genes": 20},
        {"kind": "hub", "n_genes": 100, "n_samples": 4000},
        {"kind": "hub", "n_genes": 100, "tail_df": 3},
        {"kind": "empty", "n_genes": 300, "n_samples": 30},
    ],
)
def test_a_sparse_network_has_none_and_is_left_alone(design):
    for seed in range(5):
        X = ns.simulate_network(**design, random_state=seed).data
        result = ns.remove_factors(X)
        assert result.factors.shape == (len(X), 0)
        pd.testing.assert_frame_equal(result.data, X, check_exact=True, check_column_type=False)


@pytest.mark.parametrize("n_noise", [0, 2000])
def test_planted_factors_are_counted_and_recovered(n_noise):
    rng = np.random.default_rng(0)
    X, scores = ns.simulate_network(n_genes=300, n_samples=120).data, rng.standard_normal((120, 6))
    found = ns.remove_factors(beside_noise(X + scores @ rng.normal(0, 0.5, (6, 300)), n_noise))
    assert found.factors.shape[1] == 6
    assert np.linalg.lstsq(found.factors, scores - scores.mean(axis=0))[1].max() < 0.1 * 120


def test_a_batch_is_taken_out_and_named():
    made = ns.simulate_network(n_genes=100)
    table = with_batch(made.data, 2)
    result = ns.remove_factors(table)
    assert result.notes[-1].startswith("Took out 1 hidden factor: ")
    assert "'lot' goes with factor 1 (R2 0.9" in result.notes[-1]
    assert "age" not in result.notes[-1]
    np.testing.assert_allclose(result.data.mean(), table.data.mean(), atol=1e-10)
    before, after = (
        ns.score_network(ns.Space(0.5).fit(X).network_, made.truth) for X in (table, result)
    )
    assert after.fdr < 0.1 < 0.5 < before.fdr


def test_the_step_is_taken_once():
    table = with_batch(ns.simulate_network(n_genes=100).data)
    once = ns.remove_factors(table)
    assert ns.remove_factors(once).data.equals(once.data)
    direct, prepared = (ns.EdgeTest().fit(X) for X in (table, once))
    pd.testing.assert_frame_equal(direct.network_.edges, prepared.network_.edges)
    pd.testing.assert_frame_equal(direct.factors_, once.factors)


@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@given(
    st.integers(6, 40),
    st.integers(2, 60),
    st.integers(1, 5),
    st.sampled_from([0, 1e-9, 0.3]),
    st.sampled_from([1e-200, 1, 1e200]),
)
def test_any_table_stays_finite(n, p, rank, noise, scale):
    rng = np.random.default_rng(n * p)
    X = rng.standard_normal((n, rank)) @ rng.standard_normal((rank, p))
    X = scale * (X + noise * rng.standard_normal((n, p))) * (rng.random(p) > 0.1)
    assert np.isfinite(ns.remove_factors(X).data).all(axis=None)
    assert np.isfinite(ns.EdgeTest().fit(X).network_.edges.iloc[:, 2:]).all(axis=None)


def test_the_commands_say_what_they_took_out_and_obey_the_flags(run):
    table = with_batch(ns.simulate_network(n_genes=200).data)
    table.metadata[["lot"]].assign(group=np.arange(200) % 2).join(table.data).to_csv("data.csv")
    said = "Took out 1 hidden factor"
    assert f"Factors {said}" in run("infer", "data.csv", "--method", "edge-test").text
    assert (
        ns.load("netsift-results").info["adjustments"]["factors"]["associations"][0]["column"]
        == "lot"
    )
    assert said in Path("netsift-results/report.html").read_text("utf-8")
    assert said not in run("infer", "data.csv", "--keep-factors", "--method", "edge-test").text
    assert said not in run("infer", "data.csv", "--covariate", "lot", "--method", "edge-test").text
    compare = "compare", "data.csv", "--by", "group", "--permutations", 20, "--resamples", 0
    assert said in run(*compare, "--remove-factors").text

"""A quick guard for each kind of design that invites false findings. bench/ measures the rates."""

import numpy as np
import pandas as pd
import pytest

import netsift as ns
from forests import false_share, forest, table

QUICK = {"method": "intertwined", "n_resamples": 0, "n_permutations": 49}

pytestmark = pytest.mark.filterwarnings("ignore::netsift.DataWarning")


def seeds(count):
    return map(np.random.default_rng, range(count))


def curves(n_times, n_genes, rng):
    waves = np.cos(np.pi * np.outer(np.linspace(0, 1, n_times), np.arange(1, 5)))
    return waves @ rng.normal(size=(4, n_genes))


def test_curves_that_replicates_share_are_no_evidence():
    for rng in seeds(3):
        steps = rng.normal(size=(10, 12, 30))
        steps[:, 1:, 10:20] += 0.9 * steps[:, :-1, :10]
        series, times = np.divmod(np.arange(120), 12)
        values = (steps + curves(12, 30, rng)).reshape(120, 30)
        edges = ns.timecourse(values, times, series, n_resamples=10).edges
        is_true = edges["target"].astype(int) - edges["source"].astype(int) == 10
        assert is_true.sum() >= 9
        assert (~is_true).sum() <= 1


@pytest.mark.parametrize("kind", ["curves", "walks"])
def test_one_series_without_edges_seldom_gets_any(kind):
    found = []
    for rng in seeds(15):
        steps = rng.normal(size=(40, 20))
        values = steps.cumsum(axis=0) if kind == "walks" else steps / 3 + curves(40, 20, rng)
        found.append(ns.timecourse(values, n_resamples=5))
    assert sum(each.n_edges > 0 for each in found) <= 2
    assert all("Without replicates" in each.info["cautions"][0] for each in found)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda X: ns.infer(X, method="edge-test"),
        lambda X: ns.infer(X, method="binco", estimator="neighborhood", n_resamples=40),
        lambda X: ns.find_regulators(X, n_resamples=1),
    ],
)
@pytest.mark.parametrize("n_factors", [0, 6])
def test_one_sample_makes_no_edge(analyse, n_factors):
    n_runs_with_any = 0
    for rng in seeds(6):
        values, _ = forest(200, 100, rng)
        values += rng.normal(size=(200, n_factors)) @ rng.normal(0, 0.5, (n_factors, 100))
        values[7, [3, 13, 23]] += 30
        ends = analyse(table(values)).edges[["source", "target"]]
        n_runs_with_any += ends.isin(["g3", "g13", "g23"]).all(axis=1).any()
    assert n_runs_with_any <= 1


def test_one_step_makes_no_edge():
    values = np.random.default_rng(0).normal(size=(100, 10))
    values[40, 0] = values[41, 1] = 20
    assert ns.timecourse(values, n_resamples=10).n_edges == 0


def test_one_sample_makes_no_module_and_holds_no_eigengene():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(80, 200))
    values[:, :12] += 1.5 * rng.normal(size=(80, 1))
    values[5, 100:115] += 15
    values[9, :12] += 30
    found = ns.find_modules(values)
    assert [sorted(map(int, genes)) for genes in found] == [list(range(12))]
    assert (found.eigengenes[1] ** 2).max() < 0.25 * 80


def test_many_factors_are_all_taken_out_whatever_one_sample_does():
    rates = []
    for rng in seeds(4):
        values, truth = forest(200, 300, rng)
        values += rng.normal(size=(200, 30)) @ rng.normal(0, 0.3, (30, 300))
        found = ns.infer(table(values))
        assert 30 <= found.info["adjustments"]["factors"]["count"] <= 33
        assert found.n_edges > 200
        rates.append(false_share(found, truth))
    assert np.mean(rates) <= 0.08
    count = found.info["adjustments"]["factors"]["count"]
    values[0] += 10 * rng.standard_t(2, 300)
    assert abs(ns.remove_factors(values).factors.shape[1] - count) <= 3


def test_too_few_genes_for_their_factors_are_named():
    rng = np.random.default_rng(0)
    values = forest(300, 50, rng)[0] + rng.normal(size=(300, 10)) @ rng.normal(0, 0.5, (10, 50))
    assert "too few to tell" in ns.infer(values).info["cautions"][0]


@pytest.mark.parametrize("is_censored", [False, True])
def test_gaps_add_no_edges(is_censored):
    rates = []
    for rng in seeds(4):
        values, truth = forest(200, 100, rng)
        is_gap = values < -0.84 if is_censored else rng.random(values.shape) < 0.2
        prepared = ns.prepare(table(np.where(is_gap, np.nan, values)), missing="impute")
        found = ns.infer(prepared, method="edge-test")
        assert found.n_edges > 75
        assert found.info["adjustments"]["gaps"]["censoring"] == pytest.approx(
            float(is_censored), abs=0.15
        )
        rates.append(false_share(found, truth))
    assert np.mean(rates) <= 0.07


def test_the_draws_for_gaps_follow_the_names_and_leave_the_measured_values():
    rng = np.random.default_rng(0)
    values = table(forest(60, 30, rng)[0]).data.mask(rng.random((60, 30)) < 0.1)
    values["g0"] = np.where(values["g0"].isna(), np.nan, 3.0)
    first, second = (
        ns.prepare(x, missing="impute", subject=pd.Series(x.index, x.index), n_jobs=n_jobs).data
        for x, n_jobs in ((values, 1), (values.iloc[::-1, ::-1], 2))
    )
    pd.testing.assert_frame_equal(first, second.iloc[::-1, ::-1])
    pd.testing.assert_frame_equal(first.where(values.notna()), values)
    assert (first["g0"] == 3).all()
    assert first["g1"].nunique() == 60


def test_strong_treatments_are_taken_out_and_not_averaged():
    rng = np.random.default_rng(0)
    values, truth = forest(30, 200, rng)
    found = ns.infer(table(values + np.repeat(rng.normal(0, 2, (6, 200)), 5, axis=0)))
    assert "6 tight groups" in found.info["adjustments"]["samples"]["note"]
    assert found.n_edges > 25
    assert false_share(found, truth) <= 0.1


def test_an_edge_names_the_gene_whose_noise_could_explain_it():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(20_000, 6))
    values[:, 1:3] += values[:, :1]
    values[:, 0] += rng.normal(0, 0.5, 20_000)  # a fifth of its variance
    found = ns.infer(table(values), method="edge-test")
    edge = found.edges.set_index(["source", "target"]).loc["g1", "g2"]
    assert (edge["third_gene"], edge["third_gene_noise"]) == ("g0", pytest.approx(0.2, abs=0.02))
    assert "noise in a third gene" in found.info["cautions"][0]


def test_a_variable_keeps_its_edges_and_gains_none_from_the_factors():
    rng = np.random.default_rng(0)
    (values, truth), (dose, luck) = forest(150, 200, rng), rng.normal(size=(2, 150))
    values += rng.normal(size=(150, 3)) @ rng.normal(size=(3, 200))
    values[:, ::4] += np.outer(dose, rng.choice([-1, 1], 50))
    found = ns.infer(ns.prepare(table(values, dose=dose, luck=luck), variables=["dose", "luck"]))
    is_moved = found.edges.query("target == 'dose'")["source"].str[1:].astype(int) % 4 == 0
    assert is_moved.sum() >= 45
    assert (~is_moved).sum() + (found.edges["target"] == "luck").sum() <= 5
    among_genes = found.edges[found.edges["target"].str.startswith("g")]
    assert false_share(ns.Network(truth.genes, among_genes), truth) <= 0.1


def test_heavy_tailed_samples_make_no_difference():
    p_values = []
    for rng in seeds(20):
        values = forest(30, 60, rng)[0]
        values[rng.integers(30)] += 8 * rng.normal(size=60) + 8
        p_values.append(ns.compare(values, np.arange(30) % 2, **QUICK).p_value)
    assert (np.array(p_values) <= 0.05).sum() <= 2


def test_a_uniform_weakening_is_named_and_a_rewiring_is_not():
    rng, arms = np.random.default_rng(0), np.repeat(["clean", "noisy"], 100)
    values = forest(200, 100, rng)[0]
    noisy, rewired = values.copy(), values.copy()
    noisy[100:] += rng.normal(0, 0.65, (100, 100))
    rewired[100:, :10] = rng.normal(size=(100, 10))
    assert "weaker in 'noisy'" in ns.compare(noisy, arms, **QUICK).info["cautions"][0]
    found = ns.compare(rewired, arms, **QUICK)
    assert found.p_value <= 0.05
    assert found.info["cautions"] == []


def test_a_small_study_is_told_what_it_could_have_found(run):
    table(np.random.default_rng(0).normal(size=(12, 30))).data.assign(arm=list("ab") * 6).to_csv(
        "x.csv"
    )
    assert "Even large differences are not ruled out" in run("compare", "x.csv", "--by", "arm").text
    assert "Even large" in ns.load("netsift-results")._repr_html_()
    assert "needs a partial correlation of about 0.9" in run("infer", "x.csv").text


def test_rewired_genes_do_not_depend_on_the_order_of_the_columns():
    made = ns.simulate_conditions(30, (80, 80, 80))
    first, second = (
        ns.compare(X, made.metadata["condition"], **QUICK).rewired_genes.set_index("gene")
        for X in (made.data, made.data.iloc[:, ::-1])
    )
    np.testing.assert_allclose(first["p_value"], second.loc[first.index, "p_value"], rtol=1e-3)


@pytest.mark.slow
def test_traits_hold_their_rate_with_heavy_tails_and_with_pairs():
    modules, n_alarms = np.char.add("g", np.arange(100).astype(str)).reshape(10, 10), np.zeros(2)
    patient, is_treated = np.divmod(np.arange(40), 2)
    for rng in seeds(40):
        values = forest(40, 100, rng)[0] / np.sqrt(rng.chisquare(1, (40, 1)))
        heavy = ns.module_traits(
            modules, table(values, **{f"t{k}": rng.standard_t(1, 40) for k in range(5)})
        )
        paired = table(forest(40, 100, rng)[0], patient=patient, treated=is_treated)
        paired = ns.module_traits(
            modules, ns.prepare(paired, covariates={"patient": "categorical"})
        )
        assert set(paired["trait"]) == {"treated"}
        n_alarms += [each["q_value"].min() <= 0.05 for each in (heavy, paired)]
    assert n_alarms.max() <= 5


def test_levels_of_the_samples_preserve_no_module():
    rng = np.random.default_rng(0)
    first = rng.normal(size=(60, 200)) + np.repeat(rng.normal(size=(60, 20)), 10, axis=1)
    other = rng.normal(size=(60, 200)) + rng.normal(size=(60, 1))
    modules = np.arange(200).astype(str).reshape(20, 10)
    assert ns.module_preservation(modules, first, other)["q_value"].min() > 0.05


def test_a_covariate_is_given_for_variables_and_is_no_trait():
    rng = np.random.default_rng(0)
    age = rng.lognormal(size=200)
    mass, values = age + rng.normal(size=200), rng.normal(size=(200, 40))
    values[:, :20] += mass[:, None]
    study = table(values, age=age, mass=mass)
    edges = ns.infer(ns.prepare(study, covariates="age", variables="mass")).edges
    assert (edges["target"] == "mass").sum() >= 20
    assert len(edges) <= 23
    traits = ns.module_traits([["g0", "g1"]], ns.prepare(study, covariates="age"))
    assert list(traits["trait"]) == ["mass"]


def test_six_samples_give_a_trait_no_more_than_ranks_can():
    study = table(np.outer(np.arange(6.0), [1, 2]), group=list("aaabbb"))
    assert ns.module_traits([["g0", "g1"]], study)["p_value"][0] == pytest.approx(1 / 10)


def test_two_treatments_are_seen_in_twelve_samples():
    rng = np.random.default_rng(0)
    values = forest(12, 200, rng)[0] + np.repeat(rng.normal(0, 2, (2, 200)), 6, axis=0)
    assert ns.infer(values).info["adjustments"]["samples"]["n_treatments"] == 2

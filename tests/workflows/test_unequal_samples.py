"""Samples that are unequal or related give no finding. The study N-further measures the rates."""

import warnings

import numpy as np
import pandas as pd
import pytest

import netsift as ns
from forests import forest, table

QUICK = {"method": "intertwined", "n_resamples": 0, "n_permutations": 49}

pytestmark = pytest.mark.filterwarnings("ignore::netsift.DataWarning")


def seeds(count):
    return map(np.random.default_rng, range(count))


def test_genes_that_sink_to_a_floor_are_named():
    values, arms = forest(200, 60, np.random.default_rng(0))[0], np.repeat(["a", "b"], 100)
    values[100:, [0, 10, 20]] -= 3
    assert ns.compare(table(values), arms, **QUICK).p_value > 0.05
    found = ns.compare(table(np.maximum(values, -1.7)), arms, **QUICK)
    assert found.p_value <= 0.05
    assert all(f"'g{j}'" in found.info["cautions"][-1] for j in (0, 10, 20))


def test_families_make_no_difference_unless_the_factors_are_kept():
    n_alarms = np.zeros(2)
    for rng in seeds(6):
        values = rng.normal(size=(96, 60)) + 0.8 * np.repeat(rng.normal(size=(24, 60)), 4, axis=0)
        found = [
            ns.compare(values, np.arange(96) < 48, keep_factors=keep, **QUICK)
            for keep in (False, True)
        ]
        assert found[0].info["diagnostics"]["permutation"]["inflation"] > 1.1
        n_alarms += [each.p_value <= 0.05 for each in found]
    assert n_alarms[0] <= 1 < n_alarms[1]


@pytest.mark.parametrize("kind", ["unequal strength", "1 hidden factor"])
def test_what_blurs_all_genes_of_a_course_gives_no_edges_and_hides_none(kind):
    n_false, (series, times) = 0, np.divmod(np.arange(300), 10)
    for rng in seeds(3):
        values = rng.normal(size=(30, 10, 40))
        for time in range(1, 10):
            values[:, time] += 0.6 * values[:, time - 1]
            values[:, time, 1] += 0.7 * values[:, time - 1, 0]
        if kind == "unequal strength":
            pulses = np.exp(-((np.arange(10)[:, None] - rng.uniform(1, 8, 40)) ** 2) / 6)
            values += rng.normal(1, 0.4, (30, 1, 1)) * rng.normal(0, 4, 40) * pulses
        else:
            values += rng.normal(size=(30, 10, 1)) * rng.normal(1, 0.3, 40)
        found = ns.timecourse(values.reshape(300, 40), times, series, n_resamples=1)
        assert kind in found.info["reason"]
        assert len(found.edges.query("source == '0' and target == '1'")) == 1
        n_false += found.n_edges - 1
    assert n_false <= 1


def test_a_small_group_that_spreads_more_is_no_trait():
    is_case, rng = np.arange(80) < 16, np.random.default_rng(0)
    values = rng.normal(size=(80, 1000)) * (1 + 2 * is_case[:, None])
    study = table(values, case=is_case * 1)
    found = ns.module_traits(np.reshape(study.genes.to_numpy(), (-1, 1)), study)
    assert 0.02 < (found["p_value"] <= 0.05).mean() <= 0.07
    edges = ns.infer(ns.prepare(study, variables="case")).edges
    assert not (edges["target"] == "case").any()


@pytest.mark.parametrize("has_batches", [False, True])
def test_sparse_cca_holds_its_level_where_rows_cannot_change_places(has_batches):
    n_alarms, model = 0, ns.SparseCCA(n_permutations=19)
    for rng in seeds(30):
        spreads = rng.lognormal(0, 0.5 * (not has_batches), (40, 1))
        first, second = (
            ns.prepare(
                table(spreads * rng.normal(size=(40, 20)), batch=np.arange(40) // 2),
                covariates=["batch"] * has_batches,
            )
            for _ in range(2)
        )
        n_alarms += model.fit(first, second).p_value_ <= 0.05
    assert n_alarms <= 4


def test_many_small_batches_leave_no_stable_module():
    for rng in seeds(5):
        study = table(rng.normal(size=(60, 100)), batch=np.arange(60) // 2)
        found = ns.find_modules(ns.prepare(study, covariates="batch"), method="correlation")
        assert max(found.stability, default=0) < 0.5


def test_a_covariate_of_one_condition_takes_no_part_of_a_difference_in_means():
    values, arms = forest(200, 40, np.random.default_rng(0))[0], np.arange(200) < 100
    shifted = values + np.outer(arms, 4 * (np.arange(40) % 7 == 0))
    first, second = (
        ns.compare(
            ns.prepare(table(x, batch=np.arange(200) < 50), covariates="batch"), arms, **QUICK
        )
        for x in (values, shifted)
    )
    assert min(first.p_value, second.p_value) > 0.05
    np.testing.assert_allclose(
        *(x.rewired_genes["p_value"].sort_values() for x in (first, second)), rtol=1e-4
    )


def test_a_batch_of_the_late_times_takes_no_part_of_the_curves():
    rng, (series, times) = np.random.default_rng(0), np.divmod(np.arange(120), 6)
    values = rng.normal(size=(120, 20)) + rng.normal(0, 5, (6, 20))[times]
    study = ns.prepare(table(values, batch=times + series % 4 > 4), covariates="batch")
    assert ns.timecourse(study, times, series, n_resamples=1).n_edges == 0


def test_normal_scores_bring_no_batch_back():
    rng, batch = np.random.default_rng(0), np.arange(600) % 3
    values = np.maximum(rng.normal(size=(600, 12)) + rng.normal(0, 0.7, (3, 12))[batch], 1)
    study = ns.prepare(table(values, batch=batch), covariates="batch", normal_scores=True)
    assert ns.infer(study, keep_factors=True).n_edges <= 1
    ranked_again = ns.prepare(study.data, normal_scores=True)  # which knows of no batch
    assert ns.infer(ranked_again, keep_factors=True).n_edges > 5


def test_the_baselines_of_a_cohort_are_noticed_in_three_visits():
    rng, (subject, visit) = np.random.default_rng(0), np.divmod(np.arange(180), 3)
    values = np.repeat(forest(60, 40, rng)[0], 3, axis=0) + rng.normal(size=(180, 40))
    values[1:, 39] += 2 * values[:-1, 0]
    with pytest.warns(ns.DataWarning, match="carries over"):
        assert ns.timecourse(values, visit, subject, n_resamples=1).n_edges


def test_edges_between_genes_that_are_mostly_off_are_named():
    values = forest(80, 20, np.random.default_rng(0))[0]
    assert "vary in fewer" not in str(ns.infer(values).info["cautions"])
    values[16:, :10] *= 0.05
    assert "vary in fewer than 25 samples" in ns.infer(values).info["cautions"][-1]


def test_a_variable_that_is_a_covariate_too_is_named():
    study = table(np.random.default_rng(0).normal(size=(30, 5)), age=np.arange(30))
    with pytest.warns(ns.DataWarning, match="explain 'age' fully"):
        ns.prepare(study, covariates="age", variables="age")


def test_a_group_of_one_does_not_hide_the_others():
    group = np.array(["a"] * 40 + ["b"] * 40 + ["c"])
    values = np.random.default_rng(0).normal(size=(81, 2)) + 2 * (group == "a")[:, None]
    assert ns.module_traits([["g0", "g1"]], table(values, group=group))["p_value"][0] < 1e-6


def test_two_spoilt_samples_pass_no_gene_and_make_no_paired_difference():
    (subject, arm), n_alarms = np.divmod(np.arange(80), 2), np.zeros(2)
    lasso = ns.PairedGraphicalLasso(alpha=0.3, fusion=0.1, n_permutations=19)
    for rng in seeds(8):
        values = rng.normal(size=(80, 30))
        values[[1, 4]] += rng.normal(0, 8, (2, 30))
        is_kept = ns.filter_correlated_genes(values, arm)["keep"]
        n_alarms += [is_kept.any(), lasso.fit(values, arm, subject).p_value_ <= 0.05]
    assert n_alarms.max() <= 1


def test_a_trait_that_families_share_is_named_and_a_real_one_is_not():
    n_named = 0
    for rng in seeds(8):
        values = rng.normal(size=(80, 100)) + np.repeat(rng.normal(size=(20, 100)), 4, axis=0) * 0.7
        X, own = table(values), rng.normal(size=80)
        traits = pd.DataFrame({"own": own, "cage": np.repeat(rng.normal(size=20), 4)}, X.samples)
        X.data.iloc[:, :5] += 2 * own[:, None]
        X.data.iloc[:, 5:10] += 0.35 * traits[["cage"]].to_numpy()
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            found = ns.module_traits([X.genes[:5], X.genes[5:10]], X, traits)
        text = str([str(each.message) for each in said if "relatives" in str(each.message)])
        assert found.loc[0, "trait"] == "own" and "'own'" not in text
        n_named += "'cage'" in text
    assert n_named >= 3


def test_the_draws_for_gaps_do_not_confirm_a_chance_pair():
    n_alarms = 0
    for rng in seeds(40):
        values = rng.normal(size=(60, 40))
        values[rng.random(values.shape) < np.linspace(-0.5, 0.6, 40)] = np.nan
        n_alarms += ns.EdgeTest().fit(ns.prepare(values, missing="impute")).network_.n_edges > 0
    assert n_alarms <= 4


def test_a_covariate_is_a_curve_only_where_the_genes_follow_one():
    rng = np.random.default_rng(0)
    age, values = rng.uniform(1, 80, 100), forest(100, 40, rng)[0]
    for shape, effect in ("a scale", age / 25), ("a curve", np.log(age)):
        study = table(values + np.outer(effect, rng.normal(size=40)), age=age)
        adjusted = ns.prepare(study, covariates="age")
        assert shape in adjusted.notes[-1]
        assert np.std(adjusted.data - values, axis=0).mean() < 0.25


def test_a_level_for_each_sample_does_not_preserve_the_quiet_genes():
    n_alarms, spreads = 0, np.geomspace(0.4, 2.5, 100)
    for rng in seeds(6):
        X, other = (
            table(rng.normal(size=(60, 100)) * spreads + rng.normal(0, 0.4, (60, 1))) for _ in "ab"
        )
        quiet = [X.genes[:20:2], X.genes[1:60:2]]
        found = ns.module_preservation(quiet, X, other, n_permutations=199)
        n_alarms += found["q_value"].min() <= 0.05
    assert n_alarms <= 1


def test_a_noisier_batch_is_weighed_down():
    n_true, batch = np.zeros(2), np.arange(120) // 40
    for rng in seeds(3):
        values, truth = forest(120, 60, rng)
        values[batch == 2] += rng.normal(0, 3, (40, 60))
        study = ns.prepare(table(values, batch=batch), covariates="batch")
        n_true += [ns.score_network(ns.infer(x), truth).true_positives for x in (study, study.data)]
    assert n_true[0] > 1.5 * n_true[1]


def test_a_module_of_the_loudest_genes_is_preserved():
    rng = np.random.default_rng(0)
    is_member = np.arange(60) < 10
    X, other = (
        table(rng.normal(size=(40, 60)) + 2 * rng.normal(size=(40, 1)) * is_member) for _ in "ab"
    )
    assert ns.module_preservation([X.genes[:10]], X, other)["p_value"][0] < 0.01

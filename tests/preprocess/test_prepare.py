from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netsift as ns


def expression(values, **metadata):
    data = pd.DataFrame(values, dtype=float).add_prefix("g").rename(index=lambda i: f"s{i}")
    return ns.Expression(data, pd.DataFrame(metadata, index=data.index, dtype=str))


def test_each_rule_for_gaps():
    gappy = expression([[1, 2, 0], [np.nan, 3, 1], [4, 5, 3]], diet=list("abc"))
    with pytest.raises(ns.InputError, match=r"'g0'.*'s1'.*--missing"):
        ns.prepare(gappy)
    assert list(ns.prepare(gappy, missing="drop-genes").data) == ["g1", "g2"]
    assert list(ns.prepare(gappy, genes=["g2", "g1"]).data) == ["g1", "g2"]
    assert ns.prepare(gappy, missing="drop-samples").metadata["diet"].tolist() == ["a", "c"]
    assert ns.prepare(gappy, missing="impute").data["g0"].tolist() == [1, 2.5, 4]


def test_where_keeps_samples_before_their_gaps_matter():
    table = expression([[1, 2], [np.nan, 3], [4, 5], [0, 1]], diet=list("abca"), sex=list("ffmm"))
    assert list(ns.prepare(table, where={"Diet": ["a", "c"]}).data.index) == ["s0", "s2", "s3"]
    assert list(ns.prepare(table, where={"diet": "a", "sex": "m"}).metadata.index) == ["s3"]
    for where, message in [
        ({"age": 3}, r"'age'.*'diet', 'sex'"),
        ({"diet": "d"}, r"'d'.*'a', 'b', 'c'"),
        ({"diet": "c", "sex": "f"}, "no sample whose"),
        ("diet=a", "must map"),
    ]:
        with pytest.raises(ns.InputError, match=message):
            ns.prepare(table, where=where)


def test_samples_are_left_out_by_name_or_by_value():
    table = expression([[1, 2], [np.nan, 3], [4, 5], [0, 1]], diet=list("abca"), sex=list("ffmm"))
    assert list(ns.prepare(table, drop_samples="s1").samples) == ["s0", "s2", "s3"]
    assert list(ns.prepare(table, where_not={"diet": ["b", "c"]}).samples) == ["s0", "s3"]
    chosen = ns.prepare(table, where={"sex": "m"}, where_not={"diet": "a"})
    assert chosen.notes == ("Kept the 1 sample whose 'sex' is 'm' and 'diet' is not 'a'.",)
    for settings, message in [
        ({"drop_samples": ["s1", "S2"]}, "Cannot drop 'S2'"),
        ({"drop_samples": table.samples}, "would leave none"),
        ({"where_not": {"diet": "d"}}, "No sample has 'd'"),
        ({"where_not": {"sex": ["f", "m"]}}, "no sample whose"),
    ]:
        with pytest.raises(ns.InputError, match=message):
            ns.prepare(table, **settings)


def test_a_named_outlier_can_be_dropped_on_the_command_line(run, small):
    spoilt = small.data.mul(np.where(small.data.index == "s5", 5, 1), axis=0)
    spoilt.assign(arm=[1, 2, 3, 3] * 20).to_csv("table.csv")
    command = "infer", "table.csv", "--method", "edge-test", "--where", "arm != 2"
    assert "far from the rest: 's5'" in run(*command).text
    assert "far from the rest" not in run(*command, "--drop-sample", "s5").text
    info = ns.load("netsift-results").info
    assert (info["n_samples"], info["input"]["where_not"]) == (59, {"arm": [" 2"]})


def test_where_on_the_command_line_and_a_second_run(run, small):
    small.data.assign(arm=[1, 2, 3, 3] * 20).to_csv("table.csv")
    command = "infer", "table.csv", "--method", "edge-test", "--where", "arm=1", "--where"
    assert "will replace" not in run(*command, "arm=3").text
    assert ns.load("netsift-results").info["n_samples"] == 60
    assert "will replace the earlier result" in run(*command, "arm=2").text
    assert "COLUMN=VALUE" in run(*command, "arm", status=2).text


def test_counts_are_noticed_and_depth_is_taken_from_all_genes():
    counts = expression([[100, 300, 600], [0, 1000, 1000]])
    with pytest.warns(ns.DataWarning, match="--log-cpm"):
        ns.prepare(counts)
    data = ns.prepare(counts, log_cpm=True, genes=["g0", "g1"]).data
    np.testing.assert_allclose(data, np.log2(np.array([[1e5, 3e5], [0, 5e5]]) + 1))


def test_intensities_are_noticed_and_logged():
    values = 2 ** np.random.default_rng(0).normal(7, 2, (10, 50))
    values[0, 0] = -3.5
    with pytest.warns(ns.DataWarning, match=r"Use --log\."):
        ns.prepare(expression(values))
    with pytest.warns(ns.DataWarning, match="use --log instead"):
        ns.prepare(expression(abs(values)), log_cpm=True)
    logged = ns.prepare(expression(values), log=True)
    np.testing.assert_allclose(logged.data, np.log2(values.clip(0) + 1))
    with pytest.warns(ns.DataWarning, match="logarithms already"):
        ns.prepare(logged, log=True)
    with pytest.raises(ns.InputError, match="negative"):
        ns.prepare(expression(values - np.median(values)), log=True)
    with pytest.raises(ns.InputError, match="only one"):
        ns.prepare(expression(values), log=True, log_cpm=True)


def test_a_bare_table_can_be_prepared():
    assert list(ns.prepare(np.array([[1.0, 0, 5], [2, 0.1, 1]]), top=2).data) == ["0", "2"]


def test_normalising_and_normal_scores():
    values = np.random.default_rng(0).standard_normal((9, 21)) * np.arange(1, 10)[:, None]
    data = ns.prepare(expression(values), normalize=True).data
    assert np.ptp(np.median(data, axis=1)) < 1e-12
    assert np.ptp(stats.median_abs_deviation(data, axis=1)) < 1e-12
    scores = ns.prepare(expression(values), normal_scores=True).data
    np.testing.assert_allclose(scores, stats.norm.ppf(stats.rankdata(values, axis=0) / 10))


def test_covariates_leave_nothing_of_themselves():
    rng = np.random.default_rng(0)
    batch, age = np.arange(90) % 3, rng.integers(20, 80, 90)
    values = rng.standard_normal((90, 4)) + (5 * (batch == 1) + age / 10)[:, None]
    result = ns.prepare(expression(values, batch=batch, age=age), covariates=["Batch", "age"])
    assert np.ptp(result.data.groupby(batch).mean().to_numpy(), axis=0).max() < 1e-10
    assert np.abs(np.corrcoef(age, result.data.T)[0, 1:]).max() < 1e-10
    assert "'batch' (3 groups), 'age' (a scale)" in result.notes[-1]


def test_null_is_a_group_among_words_and_a_gap_among_numbers():
    values = np.random.default_rng(0).standard_normal((12, 3))
    sheet = {
        "genotype": ["wt", "null"] * 6,
        "age": [*"12345", "null"] * 2,
        "lot": ["a", "NULL"] * 6,
    }
    table = expression(values, **sheet)
    assert "(2 groups)" in ns.prepare(table, covariates=["genotype"]).notes[-1]
    for name in "age", "lot":
        with pytest.raises(ns.InputError, match="is missing for"):
            ns.prepare(table, covariates=[name])


def test_the_command_removes_a_batch_named_in_a_sheet_and_records_it(run):
    rng, batch = np.random.default_rng(0), np.arange(80) % 2
    values = rng.standard_normal((80, 20))
    values[:, :2] += 6 * batch[:, None]
    expression(values).data.T.to_csv("data.csv")
    Path("sheet.csv").write_text(
        "name,lot\n" + "".join(f"s{i},L{batch[i]}\n" for i in range(80)[::-1])
    )
    run("infer", "data.csv", "--samples", "sheet.csv", "-o", "raw")
    run("infer", "data.csv", "--samples", "sheet.csv", "--covariate", "lot", "-o", "clean")
    assert (ns.load("raw").n_edges, ns.load("clean").n_edges) == (1, 0)
    assert "Regressed out 'lot' (2 groups)." in ns.load("clean").info["input"]["notes"]


@pytest.mark.parametrize(
    ("title", "kind", "expected"),
    [
        ("platelets", None, "a scale"),
        ("parasite_load", None, "a scale"),
        ("plate", None, "3 groups"),
        ("SeqBatch", None, "3 groups"),
        ("run_id", None, "3 groups"),
        ("plate", "numeric", "a scale"),
        ("dose", "categorical", "3 groups"),
    ],
)
def test_the_kind_of_a_covariate(run, title, kind, expected):
    table = expression(
        np.random.default_rng(0).standard_normal((30, 4)), **{title: np.arange(30) % 3}
    )
    assert f"({expected})" in ns.prepare(table, covariates={title: kind}).notes[-1]
    table.data.to_csv("data.csv")
    table.metadata.to_csv("sheet.csv", index_label="sample")
    flag = title if kind is None else f"{title}:{kind}"
    assert (
        f"({expected})"
        in run("infer", "data.csv", "--samples", "sheet.csv", "--covariate", flag).text
    )

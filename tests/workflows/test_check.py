import re
from pathlib import Path

import numpy as np
import pytest

import netsift as ns
from forests import forest, table


@pytest.fixture(scope="module")
def real():
    return ns.load_example().data


@pytest.mark.slow
def test_the_rate_holds_and_power_grows_with_the_samples(real):
    table = ns.check_error_rate(real, n_twins=4)
    assert table["n_samples"].tolist() == [128, 256, 512]
    assert (table["fdr"] <= 0.05 + 2 * table["fdr_error"]).all()
    assert (table["power"].diff()[1:] > 0.03).all()


@pytest.mark.slow
def test_it_runs_the_users_own_analysis_and_shows_a_bad_one(real):
    table = ns.check_error_rate(real, n_twins=2, multiples=[1], method="bic")
    assert table["fdr"][0] > 0.4


def test_a_table_without_its_factors_is_refused(real):
    with pytest.raises(ns.InputError, match="as it was before"):
        ns.check_error_rate(ns.remove_factors(real))


def test_the_command_prints_the_table_and_writes_nothing(run, real):
    real.to_csv("data.csv")
    text = run("check", "data.csv", "--top", 60, "--twins", 2, "--controls", 2, "--fdr", 0.1).text
    expected = ns.check_error_rate(ns.most_variable(real, 60), 0.1, n_twins=2)
    for row in expected.itertuples():
        assert f"{row.n_samples} {row.n_edges:.0f} {row.fdr:.3f}" in text
    assert re.search(r"stated 0.1\. The power is \d+%.*twice.*four times", text)
    assert [path.name for path in Path().iterdir()] == ["data.csv"]


def test_twins_of_a_noisy_table_have_its_noise_and_show_the_failure():
    rng = np.random.default_rng(0)
    clean = forest(500, 100, rng)[0]
    settings = {"n_twins": 3, "multiples": [1], "method": "edge-test"}
    assert ns.check_error_rate(clean, **settings)["noise"][0] == 0
    row = ns.check_error_rate(clean + rng.normal(0, 0.655, clean.shape), **settings).iloc[0]
    assert row["noise"] == pytest.approx(0.3, abs=0.05)
    assert row["fdr"] - 2 * row["fdr_error"] > 0.05


@pytest.mark.slow
def test_a_control_fails_for_a_method_without_a_rate(real):
    X = real.iloc[:, :60]
    assert ns.check_controls(X, n_runs=5)["holds"].all()
    assert not ns.check_controls(X, n_runs=5, method="bic", estimator="glasso")["holds"].any()


def test_a_control_fails_where_one_condition_is_noisier():
    rng = np.random.default_rng(0)
    values = forest(200, 60, rng)[0]
    values[100:] += rng.normal(0, 0.65, (100, 60))
    found = ns.check_controls(values, "compare", y=np.repeat(["a", "b"], 100), n_runs=6)
    assert found["holds"].tolist() == [True, False]
    assert "noise in 'b'" in found["control"][1]


@pytest.mark.parametrize(
    ("options", "controls"),
    [
        (["--by", "arm", "--paired", "pair"], ["Labels shuffled"]),
        (["--time", "time", "--replicate", "series"], ["replicates shuffled"]),
        (["--time", "row"], ["waves shuffled"]),
        (["--modules"], ["samples shuffled", "Traits shuffled"]),
        (["--regulators", "list.txt", "--twins", 1], ["Half of the genes", "Observed FDR"]),
    ],
)
def test_the_command_serves_every_analysis(run, options, controls):
    rows = np.arange(60)
    sheet = {
        "arm": rows % 2,
        "pair": rows // 2,
        "time": rows % 10,
        "series": rows // 10,
        "row": rows,
    }
    made = table(forest(60, 30, np.random.default_rng(0))[0], **sheet)
    made.data.rename_axis("sample").to_csv("data.csv")
    made.metadata.rename_axis("sample").to_csv("sheet.csv")
    Path("list.txt").write_text("g0\ng10\ng20\n")
    text = run("check", "data.csv", "--samples", "sheet.csv", "--controls", 3, *options).text
    assert all(control in text for control in controls)
    assert "ABOVE" not in text


def test_no_argument_of_another_analysis_is_ignored(real):
    with pytest.raises(ns.InputError, match="do not take time"):
        ns.check_controls(real, "modules", time="hours")
    with pytest.raises(ns.InputError, match="takes no method"):
        ns.check_error_rate(real, regulators=[0], method="binco")


def test_true_edges_do_not_survive_the_shuffle_of_two_replicates():
    steps = np.random.default_rng(0).normal(size=(2, 60, 10))
    steps[:, 1:, 1::2] += steps[:, :-1, ::2]
    series, times = np.divmod(np.arange(120), 60)
    found = ns.check_controls(
        steps.reshape(120, 10), "timecourse", time=times, replicate=series, n_runs=6
    )
    assert found["holds"].all()

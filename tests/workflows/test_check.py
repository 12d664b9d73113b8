import re
from pathlib import Path

import pytest

import netsift as ns


@pytest.fixture(scope="module")
def real():
    return ns.load_example().data


def test_the_rate_holds_and_power_grows_with_the_samples(real):
    table = ns.check_error_rate(real, n_twins=4)
    assert table["n_samples"].tolist() == [128, 256, 512]
    assert (table["fdr"] <= 0.05 + 2 * table["fdr_error"]).all()
    assert (table["power"].diff()[1:] > 0.03).all()


def test_it_runs_the_users_own_analysis_and_shows_a_bad_one(real):
    table = ns.check_error_rate(real, n_twins=2, multiples=[1], method="bic")
    assert table["fdr"][0] > 0.4


def test_a_table_without_its_factors_is_refused(real):
    with pytest.raises(ns.InputError, match="as it was before"):
        ns.check_error_rate(ns.remove_factors(real))


def test_the_command_prints_the_table_and_writes_nothing(run, real):
    real.to_csv("data.csv")
    text = run("check", "data.csv", "--top", 60, "--twins", 2, "--fdr", 0.1).text
    expected = ns.check_error_rate(ns.most_variable(real, 60), 0.1, n_twins=2)
    for row in expected.itertuples():
        assert f"{row.n_samples} {row.n_edges:.0f} {row.fdr:.3f}" in text
    assert re.search(r"stated 0.1\. The power is \d+%.*twice.*four times", text)
    assert [path.name for path in Path().iterdir()] == ["data.csv"]

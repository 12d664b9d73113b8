"""A run is not lost to another run, an odd name or a full memory."""

import errno
import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import netsift
from netsift import _core
from netsift.cli._lock import locked


@pytest.fixture
def table(run, small):
    small.data.rename_axis("sample").to_csv("t.csv")
    return "t.csv"


def test_a_second_run_keeps_out_of_a_folder_in_use(run, table):
    with locked(Path("out")):
        assert "Another netsift run" in run("infer", table, "-o", "out", status=1).text
    run("infer", table, "-o", "out")
    assert not list(Path("out").glob(".*"))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a file name")
def test_a_latin_1_file_name_and_a_narrow_terminal(run, small):
    name = os.fsdecode(b"donn\xe9es.csv")
    small.data.add_prefix("基因").rename_axis("sample").to_csv(name)
    done = subprocess.run(
        [sys.executable, "-m", "netsift", "infer", name, "-o", "out"],
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert netsift.load("out").genes[0].startswith("基因")


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.ENOMEM, "Cannot allocate memory")])
def test_a_failed_allocation_is_named(run, table, monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(_core, "test_edges", fail)
    text = run("infer", table, "-o", "out", status=1).text
    assert "memory" in text
    assert "space" not in text


@pytest.mark.filterwarnings("always::FutureWarning")
def test_deprecation_warnings_of_libraries_stay_out_of_the_report(run, table, monkeypatch):
    fit = _core.test_edges

    def noisy(*arguments, **options):
        warnings.warn("some_function will go", FutureWarning, stacklevel=1)
        return fit(*arguments, **options)

    monkeypatch.setattr(_core, "test_edges", noisy)
    run("infer", table, "-o", "out")
    assert "some_function" not in Path("out/report.html").read_text(encoding="utf-8")


def test_inspect_shows_the_reading_and_writes_nothing(run):
    Path("t.csv").write_text("gene,length,a,b,c\nTP53,900,1,2,\nMYC,800,4,5,7\n")
    Path("s.csv").write_text("id,diet\na,fat\nb,lean\nc,fat\n")
    text = run("inspect", "t.csv", "--samples", "s.csv").text
    for words in "in rows", "'length'", "2: 'TP53', 'MYC'", "1 missing value", "'fat' (2)":
        assert words in text
    assert sorted(os.listdir()) == ["s.csv", "t.csv"]


def test_series_start_where_time_starts_again(run):
    made = netsift.simulate_timecourse(10, 12, n_replicates=3, random_state=0)
    made.data.assign(Time=made.metadata["time"]).to_csv("t.tsv", sep="\t", index=False)
    text = run("timecourse", "t.tsv", "--time", "Time", "-o", "out").text
    assert "3 series" in text

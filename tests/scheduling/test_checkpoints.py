import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import netsift as ns
from netsift import _core
from netsift._utils.build import build_id
from netsift.scheduling import _runner


@pytest.fixture
def calls(monkeypatch):
    """Makes blocks small, counts them, and interrupts the one numbered `calls.stop`."""

    class Calls:
        count, stop = 0, None

    def counting(loop):
        def call(*arguments, **named):
            Calls.count += 1
            if Calls.count == Calls.stop:
                raise KeyboardInterrupt
            return loop(*arguments, **named)

        return call

    monkeypatch.setattr(_runner, "_BLOCK_SECONDS", 0)
    for name in (
        "count_selections",
        "permuted_contrasts",
        "weigh_genes",
        "fit_neighborhoods",
        "scan_regulators",
    ):
        monkeypatch.setattr(_core, name, counting(getattr(_core, name)))
    return Calls


NOISE = np.random.default_rng(0).standard_normal((30, 12))
WIDE = np.random.default_rng(0).standard_normal((30, 4700))
JOBS = {
    "infer": lambda **k: (
        ns.infer(ns.simulate_network("hub", 30).data, method="stability", **k).edges
    ),
    "edge test": lambda **k: (
        ns.infer(WIDE + np.roll(WIDE, 1, axis=1), method="edge-test", **k).edges
    ),
    "compare": lambda **k: ns.compare(NOISE, np.arange(30) % 2, method="consensus", **k).edges,
    "regulators": lambda **k: ns.find_regulators(WIDE, range(5), n_resamples=4, **k).ranking,
    "timecourse": lambda **k: ns.timecourse(NOISE, n_resamples=6, **k).ranking,
    "modules": lambda **k: ns.find_modules(NOISE, n_modules=1, method="ward", **k).network.edges,
}


@pytest.mark.parametrize("name", JOBS)
def test_a_resumed_job_repeats_nothing_and_gives_the_same(name, tmp_path, calls):
    job = JOBS[name]
    expected = job()
    calls.count = 0
    job(n_jobs=2, checkpoint=tmp_path / "whole")
    n_blocks, calls.count, calls.stop = calls.count, 0, calls.count // 2
    with pytest.raises(KeyboardInterrupt):
        job(n_jobs=2, checkpoint=tmp_path / "cut")
    resumed = job(n_jobs=2, checkpoint=tmp_path / "cut")
    pd.testing.assert_frame_equal(resumed, expected, check_exact=True)
    assert calls.count == n_blocks + 1


def test_other_data_and_damaged_blocks_are_never_used(tmp_path, small):
    def edges(X, **settings):
        return ns.Bootstrap(ns.Space(0.4), 12, **settings).fit(X).network_.edges

    edges(small.data, checkpoint=tmp_path)
    changed = small.data.copy()
    changed.iloc[3, 4] += 1
    pd.testing.assert_frame_equal(edges(changed, checkpoint=tmp_path), edges(changed))
    for number, path in enumerate(sorted(tmp_path.iterdir())):
        data = path.read_bytes()
        path.write_bytes(data[:900] if number % 2 else data[:900] + bytes(50) + data[950:])
    pd.testing.assert_frame_equal(edges(changed, checkpoint=tmp_path), edges(changed))


def test_the_blocks_of_another_build_are_never_used(run, small, calls, monkeypatch, request):
    def fit():
        calls.count = 0
        ns.Bootstrap(ns.Space(0.4), 12, checkpoint="blocks").fit(small.data)
        return calls.count

    assert fit() > 0 == fit()
    small.data.to_csv("data.csv")
    calls.stop = 3
    run("infer", "data.csv", "--method", "binco", status=130)

    calls.stop = None
    request.addfinalizer(build_id.cache_clear)
    monkeypatch.setattr(_core, "SOURCE_DIGEST", "of other sources")
    build_id.cache_clear()
    assert fit() > 0
    refusal = run("infer", "data.csv", "--method", "binco", "--resume", status=1)
    assert "differs in netsift's build" in refusal.text


def test_a_checkpoint_that_cannot_be_written_does_not_stop_the_run(tmp_path, small):
    (tmp_path / "file").touch()
    with pytest.warns(RuntimeWarning, match="cannot be resumed"):
        fit = ns.Bootstrap(ns.Space(0.4), 8, checkpoint=tmp_path / "file").fit(small.data)
    assert fit.network_.n_edges > 0


def test_resume_refuses_changed_input_and_options(run, small, calls):
    small.data.to_csv("data.csv")
    run = partial(run, "infer", "--method", "binco")
    calls.stop = 3
    assert "--resume" in run("data.csv", status=130).stderr
    assert "differs in --seed" in run("data.csv", "--resume", "--seed", 1, status=1).text
    small.data[1:].to_csv("data.csv")
    assert "differs in the data" in run("data.csv", "--resume", status=1).text
    small.data.to_csv("moved.csv")
    assert "Going on" in run("moved.csv", "--resume", "--threads", 1).text
    assert not list(Path("netsift-results").glob(".*"))
    assert "no checkpoint" in run("data.csv", "--resume").text


@pytest.mark.skipif(os.name != "posix", reason="sends SIGKILL")
@pytest.mark.slow
def test_a_killed_command_resumes_to_the_same_files(run, medium):
    medium.data.to_csv("data.csv")
    run("infer", "data.csv", "-o", "whole")
    with subprocess.Popen([sys.executable, "-m", "netsift", "infer", "data.csv", "-q"]) as child:
        while len(list(Path().glob("netsift-results/.*/*/*.npz"))) < 2:
            assert child.poll() is None
            time.sleep(0.005)
        child.kill()
    assert not Path("netsift-results/run.json").exists()
    assert "Going on" in run("infer", "data.csv", "--resume").text
    for path in Path("whole").iterdir():
        assert path.read_bytes() == Path("netsift-results", path.name).read_bytes()

import numpy as np
import pandas as pd
import psutil
import pytest
from scipy import sparse

import netsift as ns
from netsift import _core
from netsift._utils.memory import container_room


@pytest.fixture
def leave(monkeypatch):
    def leave(megabytes):
        used = psutil.Process().memory_info().rss / 1e6
        monkeypatch.setenv("NETSIFT_MEMORY", f"{used + megabytes:.0f}M")

    return leave


def wide(p, shared=0):
    rng = np.random.default_rng(0)
    return rng.standard_normal((12, p)) + shared * rng.standard_normal((12, 1))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::netsift.DataWarning")
@pytest.mark.parametrize(
    "job",
    [
        ns.infer,
        ns.timecourse,
        ns.find_modules,
        ns.Space(0.5).fit,
        ns.EdgeTest().fit,
        lambda X: ns.compare(X, np.arange(12) % 2),
    ],
)
def test_a_job_that_cannot_fit_is_refused_with_its_size(job, leave):
    X = wide(60_000)
    leave(150)
    with pytest.raises(ns.TooLargeError, match=r"needs about [\d.]+ [MG]B.*only.*fewer genes"):
        job(X)


def test_dense_methods_are_judged_by_their_blocks(leave):
    X = wide(3000, shared=3)
    leave(250)
    with pytest.raises(ns.TooLargeError, match=r"needs about 360 MB.*Raise the penalty"):
        ns.GraphicalLasso(0.3).fit(X)
    with pytest.raises(ns.TooLargeError):
        ns.PairedGraphicalLasso().fit(X[:, :2000], np.arange(12) % 2, np.arange(12) // 2)
    assert ns.GraphicalLasso(0.999).fit(X).converged_


def test_threads_are_cut_to_fit(leave, monkeypatch):
    threads, count = [], _core.count_selections
    monkeypatch.setattr(
        _core, "count_selections", lambda *a: threads.append(a[-1].n_threads) or count(*a)
    )
    model, X = ns.Bootstrap(ns.NeighborhoodSelection(0.95), 4, n_jobs=4), wide(3000)
    expected = model.fit(X).network_.edges
    leave(240)
    pd.testing.assert_frame_equal(model.fit(X).network_.edges, expected)
    assert threads == [4, 2]


def test_input_past_a_limit_is_refused(run, monkeypatch):
    with pytest.raises(ns.TooLargeError, match="sparse 1,000,000 x 900,000 matrix"):
        ns.infer(sparse.coo_array((1_000_000, 900_000)))
    with pytest.raises(ns.InputError, match="limit is 1,000,000"):
        ns.Space(0.5).fit(np.zeros((3, 1_000_001)))
    monkeypatch.setenv("NETSIFT_MEMORY", "lots")
    assert "such as 500M" in run("info", status=1).stderr


def test_container_limits_of_both_versions(tmp_path):
    files = {
        "proc/self/cgroup": "4:memory:/docker/abc\n3:cpu:/\n0::/jobs/one\n",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "900\n",
        "sys/fs/cgroup/memory/memory.usage_in_bytes": "500\n",
        "sys/fs/cgroup/memory/memory.stat": "inactive_file 1\ntotal_inactive_file 20\n",
        "sys/fs/cgroup/jobs/one/memory.max": "max\n",
        "sys/fs/cgroup/jobs/memory.max": "300\n",
        "sys/fs/cgroup/jobs/memory.current": "200\n",
        "sys/fs/cgroup/jobs/memory.stat": "anon 150\ninactive_file 30\nactive_file 7\n",
    }
    assert list(container_room(tmp_path)) == []
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(container_room(tmp_path)) == [420, 137]

import os
import subprocess
import sys

import pytest

from netsift._utils.cores import cpu_quotas, usable_cores


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"])
def test_the_environment_limits_the_cores(monkeypatch, name):
    monkeypatch.delenv(name, raising=False)
    unlimited = usable_cores()
    for value, expected in ("1", 1), ("1,4", 1), ("9999", unlimited), ("many", unlimited):
        monkeypatch.setenv(name, value)
        assert usable_cores() == expected


def test_each_control_group_above_the_process_counts(tmp_path):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text("0::/job/step\n")
    (step := tmp_path / "sys/fs/cgroup/job/step").mkdir(parents=True)
    (step / "cpu.max").write_text("max 100000\n")
    (step.parent / "cpu.max").write_text("250000 100000\n")
    assert list(cpu_quotas(tmp_path)) == [3]


@pytest.mark.slow
@pytest.mark.parametrize("first", ["netsift", "sklearn.cluster"])
def test_binding_threads_leaves_all_the_cores(first):
    code = f"import {first}, netsift._utils.cores as c, netsift._core; print(c.usable_cores())"
    if first != "netsift":
        # Another OpenMP pins the main thread. Its other cores are known from numpy's threads.
        code = f"import numpy; {code}"
    done = subprocess.run(
        [sys.executable, "-c", code],
        env={**os.environ, "OMP_PROC_BIND": "true"},
        capture_output=True,
        check=True,
    )
    assert int(done.stdout) == usable_cores()

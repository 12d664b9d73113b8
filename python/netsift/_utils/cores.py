"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from netsift._utils.cgroups import control_groups

_LIMITS = ("OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK", "LOKY_MAX_CPU_COUNT")
_BINDINGS = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY")
_before_binding: set[int] = set()


def load_core_before_binding() -> None:
    """Asked to bind threads, OpenMP pins the thread that loads it to one core.

    A second copy of OpenMP, such as scikit-learn's, then sees only that core. So the core is loaded
    at once, with every processor that any thread of this process may still use.
    """
    if not (hasattr(os, "sched_setaffinity") and any(map(os.environ.get, _BINDINGS))):
        return
    with suppress(OSError):
        for thread in os.listdir("/proc/self/task"):
            _before_binding.update(os.sched_getaffinity(int(thread)))
        os.sched_setaffinity(0, _before_binding)
    import_module("netsift._core")


def usable_cores() -> int:
    """The least that the affinity mask, control groups, OpenMP's and SLURM's settings allow."""
    counts = [os.cpu_count() or 1, *cpu_quotas()]
    if hasattr(os, "sched_getaffinity"):
        counts.append(len(_before_binding or os.sched_getaffinity(0)))
    for name in _LIMITS:
        with suppress(ValueError):  # unset, or no number
            counts.append(int(os.environ.get(name, "").split(",")[0]))
    return min(count for count in counts if count > 0)


def cpu_quotas(root: Path = Path("/")) -> Iterator[int]:
    for version, folder in control_groups("cpu", root):
        files = ("cpu.max",) if version == 2 else ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        with suppress(OSError, ValueError):  # absent, or "max"
            quota, period = map(
                int, " ".join((folder / name).read_text() for name in files).split()
            )
            if quota > 0:
                yield math.ceil(quota / period)

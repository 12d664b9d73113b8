"""S13: the four commands from start-up to the report, as a user runs them."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np

from bench.harness import Settings, data_path, verdict

_TARGETS = {"infer": 1.5}  # and the others are to be no slower
# A process starts with its parent's peak memory, so that parent must be small.
_PEAK_OF_CHILD = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def _run(program: list[str], *arguments: object) -> tuple[float, bytes]:
    """Return the seconds and the output."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        output = subprocess.run(
            [*program, *map(str, arguments)], cwd=folder, check=True, capture_output=True
        ).stdout
        return time.perf_counter() - start, output


def _peak_bytes(program: list[str], *arguments: object) -> int:
    output = _run([sys.executable, "-c", _PEAK_OF_CHILD, *program], *arguments)[1]
    return 1024 * int(output.split()[-1])


def end_to_end(settings: Settings) -> None:
    """Each command at its defaults, beside the second release, if NETSIFT_RELEASE names it."""
    ours, release = [sys.executable, "-m", "netsift"], os.environ.get("NETSIFT_RELEASE")
    print(f"  --help: {_run(ours, '--help')[0]:.2f} s")
    for command, name, top, *design in [
        ("infer", "leukemia.csv.gz", 1000),
        ("compare", "leukemia.csv.gz", 500, "--by", "lineage"),
        ("timecourse", "arabidopsis800.csv", 800, "--time", "time", "--replicate", "replicate"),
        ("modules", "leukemia.csv.gz", 2000),
    ]:
        top = 30 if settings.quick else top
        options = "-o", "out", "--top", top, "--threads", settings.threads
        job = command, data_path(name).resolve(), *design, *options
        programs, rounds = [ours, *([[release]] if release else [])], 1 if settings.quick else 5
        seconds = np.array([[_run(each, *job)[0] for each in programs] for _ in range(rounds)])
        line = f"  {command:10} {top:5,} genes of {name}: {np.median(seconds[:, 0]):.1f} s"
        line += f" in {_peak_bytes(ours, *job) / 1e9:.2f} GB"
        if release:
            ratio, target = np.median(seconds[:, 1] / seconds[:, 0]), _TARGETS.get(command, 1)
            line += f", {ratio:.2f}x faster (target {target}x: {verdict(ratio >= target)})"
        print(line, flush=True)

"""The four commands from start-up to the report, as a user runs them."""

import subprocess
import sys
import tempfile
import time

from bench.harness import Settings, data_path


def _seconds(*arguments: object) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "netsift", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def end_to_end(settings: Settings) -> None:
    """Each command's seconds at its defaults, with start-up, reading and writing."""
    print(f"  --help: {_seconds('--help'):.2f} s")
    for command, name, top, *design in [
        ("infer", "leukemia.csv.gz", 1000),
        ("compare", "leukemia.csv.gz", 500, "--by", "lineage"),
        ("timecourse", "arabidopsis800.csv", 800, "--time", "time", "--replicate", "replicate"),
        ("modules", "leukemia.csv.gz", 2000),
    ]:
        top = 30 if settings.quick else top
        with tempfile.TemporaryDirectory() as folder:
            options = "--top", top, "--threads", settings.threads, "-o", folder
            seconds = _seconds(command, data_path(name), *design, *options)
        print(f"  {command:10} {top:5,} genes of {name}: {seconds:.1f} s", flush=True)

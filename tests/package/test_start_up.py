import subprocess
import sys

import pandas as pd
import pytest

import netsift as ns

SLOW_TO_LOAD = ("sklearn", "matplotlib", "scipy.stats", "IPython")


def imported_by(*arguments, cwd):
    command = [sys.executable, "-X", "importtime", "-m", "netsift", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, check=True)
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_loads_no_numerical_package(tmp_path):
    assert "numpy" not in imported_by("--help", cwd=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ("infer",),
        ("infer", "--method", "binco"),
        ("compare", "--by", "condition", "--paired", "subject", "--permutations", 20),
        ("timecourse", "--time", "subject", "--replicate", "condition", "--permutations", 2),
        ("regulators",),
        ("modules", "--n-modules", 1),
    ],
    ids=lambda command: command[0],
)
def test_the_program_skips_slow_imports_and_gives_the_same(command, run, tmp_path):
    made = ns.simulate_pairs(12, 40)
    made.metadata.join(made.data).to_csv("data.csv")
    imported = imported_by(*command, "data.csv", "-o", "own", cwd=tmp_path)
    assert "pandas" in imported
    assert not imported.intersection(SLOW_TO_LOAD)
    run(*command, "data.csv", "-o", "shared")
    own, shared = (pd.read_csv(f"{folder}/edges.tsv", sep="\t") for folder in ("own", "shared"))
    pd.testing.assert_frame_equal(own, shared)

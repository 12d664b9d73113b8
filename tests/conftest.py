import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import settings

import netsift
from netsift.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference answers, which is not part of the repository."""
    folder = Path(os.environ.get("NETSIFT_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "reference").is_dir():
        pytest.skip(f"no reference data in {folder}; set NETSIFT_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def anndata():
    """`make test-plain` goes without it, since it holds pandas back."""
    return pytest.importorskip("anndata")


@pytest.fixture(scope="session")
def small():
    return netsift.simulate_network("hub", 30, 80, random_state=1)


@pytest.fixture(scope="session")
def medium():
    """Large enough for BINCO."""
    return netsift.simulate_network("power-law", 200, 200, random_state=2)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        result.text = " ".join(result.output.split())
        return result

    return run


@pytest.fixture(scope="session")
def three():
    """Three conditions of unequal size, as (X, y)."""
    made = netsift.simulate_conditions(12, (40, 25, 60), rewired=0.2, random_state=3)
    return made.data, made.metadata["condition"]


@pytest.fixture(scope="session")
def reference_matrices(shared):
    """Yields each setting in a reference file, with its matrices by condition."""

    def read(name, genes, symmetric=True):
        table = pd.read_csv(shared / "reference" / name, dtype={"condition": str})
        table["condition"] = table.get("condition", "")
        settings = list(table.columns.drop(["condition", "source", "target", "value"]))
        for values, rows in table.groupby(settings):
            matrices = {}
            for condition, entries in rows.groupby("condition"):
                matrix = matrices[condition] = np.zeros((len(genes), len(genes)))
                i, j = (genes.get_indexer(entries[end]) for end in ("source", "target"))
                matrix[i, j] = entries["value"]
                if symmetric:
                    matrix[j, i] = entries["value"]
            yield dict(zip(settings, values, strict=True)), matrices

    return read

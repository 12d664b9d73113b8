import os
from pathlib import Path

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

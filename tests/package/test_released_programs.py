"""A program that was written against a release runs in every later one.

Each folder of programs is named after the commit of its release, under which they all pass. They
are frozen: where one fails, mend the package. They assert what must stay true, and no number that
a better method would change.
"""

import runpy
from pathlib import Path

import pytest

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*/*.py"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_program_runs(program, tmp_path, monkeypatch, request):
    if "import anndata" in program.read_text(encoding="utf-8"):
        request.getfixturevalue("anndata")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(program), run_name="__main__")

import csv
import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsift as ns

STORED = Path(__file__).parents[1] / "stored"


def assert_same_network(a, b):
    pd.testing.assert_frame_equal(a.edges, b.edges, check_exact=True)
    pd.testing.assert_frame_equal(a.nodes, b.nodes, check_exact=True)
    assert (a.genes, a.directed, a.info) == (b.genes, b.directed, b.info)


@pytest.mark.parametrize("method", ["binco", "edge-test", "stability"])
def test_a_result_comes_back_exactly(tmp_path, small, method):
    network = ns.infer(small.data, method=method)
    ns.save(network, tmp_path)
    assert_same_network(ns.load(tmp_path), network)


NAMES = st.text("=+-@'\"\t\r\n ,;aé1", max_size=4) | st.sampled_from(["NA", "nan", "01", "<b>"])


@given(st.lists(NAMES, min_size=2, max_size=6, unique=True))
def test_any_name_comes_back_and_none_is_a_formula(tmp_path_factory, genes):
    folder = tmp_path_factory.mktemp("names")
    network = ns.Network(genes, [(genes[0], gene) for gene in genes[1:]])
    ns.save(network, folder, report=False)
    assert_same_network(ns.load(folder), network)
    with open(folder / "nodes.tsv", newline="", encoding="utf-8") as file:
        assert not any(
            row[0].lstrip().startswith(tuple("=+-@")) for row in csv.reader(file, "excel-tab")
        )


def test_a_users_file_is_never_replaced(tmp_path, small):
    (tmp_path / "edges.tsv").write_text("mine")
    with pytest.raises(ns.InputError, match="did not write"):
        ns.save(small.truth, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_cut_file_and_a_later_format_are_refused(tmp_path, small):
    ns.save(small.truth, tmp_path)
    lines = (tmp_path / "edges.tsv").read_text().splitlines(keepends=True)
    (tmp_path / "edges.tsv").write_text("".join(lines[:-1]))
    with pytest.raises(ns.InputError, match="was changed"):
        ns.load(tmp_path)
    record = json.loads((tmp_path / "run.json").read_text())
    (tmp_path / "run.json").write_text(json.dumps({**record, "format_version": 99}))
    with pytest.raises(ns.InputError, match="Upgrade"):
        ns.load(tmp_path)


@pytest.mark.parametrize(
    "folder", sorted(STORED.glob("v*/*")), ids=lambda f: f"{f.parent.name}-{f.name}"
)
def test_every_stored_format_opens_whole(tmp_path, folder):
    """These folders are frozen: never regenerate one."""
    ns.save(ns.load(folder), tmp_path)
    for table in folder.glob("*.tsv"):
        assert (tmp_path / table.name).read_bytes() == table.read_bytes()
    old, new = (json.loads((each / "run.json").read_text()) for each in (folder, tmp_path))
    for key in old.keys() - {"format_version", "netsift_version", "files"}:
        assert new[key] == old[key]

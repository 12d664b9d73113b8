"""Reading stays within the memory limit, and sparse input stays sparse until it is cut down."""

import gzip
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import psutil
import pytest
from scipy import sparse

import netsift

pytestmark = pytest.mark.slow


def peak_of(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", ["gz", "zip", "xlsx"])
def test_a_small_file_that_unpacks_to_much_is_refused_early(tmp_path, monkeypatch, kind):
    header = "gene," + ",".join(f"s{i}" for i in range(1000)) + "\n"
    text = (header + ("g" + ",0" * 1000 + "\n") * 20_000).encode()
    path = tmp_path / f"t.{kind}"
    if kind == "gz":
        path.write_bytes(gzip.compress(text, 1))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("t.csv" if kind == "zip" else "[Content_Types].xml", text)
    assert netsift.read_expression  # imports the readers
    monkeypatch.setenv("NETSIFT_MEMORY", str(psutil.Process().memory_info().rss + 50_000_000))

    def read():
        with pytest.raises(netsift.TooLargeError, match=r"Reading .* needs about"):
            netsift.read_expression(path)

    assert peak_of(read) < 50e6


@pytest.fixture(scope="module")
def cells(tmp_path_factory, anndata):
    """3.2 GB if it were dense."""
    rng = np.random.default_rng(0)
    busy = sparse.csr_array(rng.poisson(2.0, (20_000, 10)).astype(float))
    rare = sparse.random_array((20_000, 19_990), density=1e-4, rng=rng)
    obs = pd.DataFrame({"kind": ["a", "b"] * 10_000}, [f"c{i}" for i in range(20_000)])
    made = anndata.AnnData(sparse.hstack([busy, rare], "csr"), obs)
    made.var_names = [f"g{j}" for j in range(20_000)]
    made.write_h5ad(path := tmp_path_factory.mktemp("cells") / "cells.h5ad")
    return path


@pytest.mark.parametrize(
    "load",
    [
        netsift.read_expression,
        lambda path: pytest.importorskip("anndata").read_h5ad(path),
        lambda path: pytest.importorskip("anndata").read_h5ad(path, backed="r"),
        str,
    ],
    ids=["Expression", "AnnData", "backed", "path"],
)
def test_sparse_input_is_cut_down_before_it_is_made_dense(cells, load):
    def prepare():
        found = netsift.prepare(load(cells), where={"kind": "a"}, top=10)
        assert list(found.data) == [f"g{j}" for j in range(10)]
        assert list(found.metadata["kind"]) == ["a"] * 10_000

    assert peak_of(prepare) < 100e6


def test_sparse_input_that_is_not_cut_down_is_refused(cells, monkeypatch):
    monkeypatch.setenv("NETSIFT_MEMORY", "2G")
    with pytest.raises(netsift.TooLargeError, match="--top"):
        netsift.EdgeTest().fit(cells)

import hashlib
from pathlib import Path

import pandas as pd
import pytest

import netsift as ns


def test_demo(run):
    assert "lineage" in run("demo").text
    network = ns.load("netsift-demo")
    assert network.n_edges > 30
    assert not any(gene.endswith("_at") for gene in network._hubs()["gene"][:3])


def test_simulate_then_infer_gives_what_python_gives(run):
    run("simulate", "hub", "--n-genes", 40, "--seed", 3, "-o", "made")
    simulation = ns.simulate_network("hub", 40, random_state=3)
    pd.testing.assert_frame_equal(ns.load("made").data, simulation.data, check_exact=True)

    result = run("infer", "made/expression.tsv", "--fdr", 0.1, "--seed", 5)
    network = ns.load("netsift-results")
    pd.testing.assert_frame_equal(network.edges, ns.infer(simulation.data, 0.1, 5).edges)
    assert f"{network.n_edges} edges" in result.stdout
    assert result.stderr == ""
    checksum = hashlib.sha256(Path("made/expression.tsv").read_bytes()).hexdigest()
    assert (network.info["input"]["sha256"], network.info["seed"]) == (checksum, 5)


def test_threads_give_identical_files(run, medium):
    medium.data.to_csv("data.csv.gz")
    for threads in 1, 2:
        run("infer", "data.csv.gz", "--threads", threads, "--resamples", 40, "-o", threads)
    for name in "edges.tsv", "nodes.tsv", "run.json":
        assert Path("1", name).read_bytes() == Path("2", name).read_bytes()


def test_metadata_top_and_warnings_are_reported(run, small):
    small.data.assign(tissue="liver", flat=1.0).to_csv("data.csv")
    assert "metadata: 'tissue'" in run("infer", "data.csv", "--top", 10).text
    assert len(ns.load("netsift-results").genes) == 10
    result = run("infer", "data.csv", "--quiet")
    assert result.stdout == ""
    assert "flat" in result.stderr
    assert "flat" in ns.load("netsift-results").info["warnings"][0]


@pytest.mark.parametrize(("cell", "words"), [("", "missing"), ("inf", "infinite"), ("?", "number")])
def test_a_bad_cell_is_located_and_nothing_is_written(run, small, cell, words):
    table = small.data.astype(object)
    table.loc["s3", "g4"] = cell
    table.to_csv("data.csv")
    message = run("infer", "data.csv", status=1).stderr
    assert all(part in message for part in (words, "'g4'", "'s3'"))
    assert not Path("netsift-results").exists()


def test_bad_paths_and_options_are_explained(run):
    assert "absent.csv" in run("infer", "absent.csv", status=1).stderr
    assert "--fdr" in run("infer", "x.csv", "--fdr", 5, status=2).stderr
    Path("file").touch()
    assert "not a folder" in run("demo", "-o", "file/results", status=1).stderr

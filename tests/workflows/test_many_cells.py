"""Cells that are streamed give what cells that are held give. The limits are lowered to show it."""

import os
import pickle
import warnings
from pathlib import Path

import distributed
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import netsift as ns
from clusters import LOOPBACK
from forests import forest
from netsift.expression import _held
from netsift.expression._streamed import StreamedValues
from netsift.io import _stored
from netsift.preprocess._rate_factors import types_and_factors
from netsift.scheduling import _passes
from netsift.tables._input import checked_table
from rates import counted, pairs

N_CELLS, N_GENES = 9000, 80
GENES = [f"g{j}" for j in range(N_GENES)]


@pytest.fixture
def few_held(monkeypatch):
    monkeypatch.setattr(_held, "MOST_HELD", 1500)
    monkeypatch.setattr(_held, "FEW_CELLS", 1000)
    monkeypatch.setattr(_passes, "CELLS_PER_PART", 4000)


@pytest.fixture(scope="module")
def atlas():
    """Three types and sixteen donors. The second condition has the gene g9 cut loose."""
    rng = np.random.default_rng(0)
    z, truth = forest(N_CELLS, N_GENES, rng)
    types, donors = rng.choice(3, N_CELLS, p=[0.6, 0.3, 0.1]), rng.integers(16, size=N_CELLS)
    z[donors % 2 == 1, 9] = rng.normal(size=(donors % 2).sum())
    z = z + 3 * (rng.normal(size=(3, N_GENES)) * (rng.random((3, N_GENES)) < 0.4))[types]
    counts = counted(z + rng.normal(0, 0.2, (16, N_GENES))[donors], rng, 1.0)
    sheet = pd.DataFrame({"type": types, "person": donors, "group": donors % 2}).astype(str)
    return sparse.csr_matrix(counts, dtype=np.float32), sheet.add_prefix("c", axis=0), truth


@pytest.fixture
def cells(atlas, anndata):
    return anndata.AnnData(atlas[0].copy(), atlas[1].copy(), pd.DataFrame(index=GENES))


@pytest.fixture
def path(cells, tmp_path):
    cells.write_h5ad(tmp_path / "cells.h5ad")
    return tmp_path / "cells.h5ad"


@pytest.mark.parametrize("donor", [None, "person"])
def test_sums_give_the_network_of_all_cells(cells, request, donor):
    cells = ns.prepare(cells, covariates=["type"])  # once, since few genes leave depths uncertain
    whole = ns.infer(cells, donor=donor, keep_factors=True)
    request.getfixturevalue("few_held")
    streamed = ns.infer(cells, donor=donor, keep_factors=True)
    both = whole.edges.merge(streamed.edges, on=["source", "target"])
    assert len(both) >= 0.9 * max(whole.n_edges, streamed.n_edges) > 40
    assert (both["weight_x"] - both["weight_y"]).abs().median() < 0.01
    assert (both["statistic_x"] / both["statistic_y"]).median() == pytest.approx(1, abs=0.05)


def test_the_types_of_the_held_cells_are_given_to_all(cells, few_held):
    types, _ = types_and_factors(ns.prepare(cells, counts="umi"), None)
    crossed = pd.crosstab((types > 0) @ np.arange(1, types.shape[1] + 1), cells.obs["type"].values)
    assert crossed.max(axis=1).sum() > 0.999 * N_CELLS and len(crossed) == 3


def test_a_tiny_condition_among_the_cells_that_are_not_held_gets_its_types(cells, few_held):
    labels = np.zeros(N_CELLS, dtype=int)
    labels[np.setdiff1d(np.arange(N_CELLS), _held.held_samples(N_CELLS))[:30]] = 1
    types, _ = types_and_factors(checked_table(ns.prepare(cells, counts="umi"), y=labels), None)
    crossed = pd.crosstab((types > 0) @ np.arange(1, types.shape[1] + 1), cells.obs["type"].values)
    assert crossed.max(axis=1).sum() > 0.999 * N_CELLS


def test_every_kind_of_file_gives_one_result(cells, path, anndata, few_held, tmp_path):
    cells.write_h5ad(tmp_path / "packed.h5ad", compression="gzip")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of zarr's versions
        cells.write_zarr(tmp_path / "cells.zarr")
    with h5py.File(tmp_path / "tenx.h5", "w") as file:
        for name in "data", "indices", "indptr":
            file[f"matrix/{name}"] = getattr(cells.X, name).astype(np.int64)
        file["matrix/shape"], file["matrix/barcodes"] = cells.shape[::-1], list(cells.obs_names)
        file["matrix/features/id"] = file["matrix/features/name"] = GENES
    expected = ns.prepare(cells, top=30)
    backed = anndata.read_h5ad(path, backed="r+")
    for X in *(tmp_path / x for x in ("packed.h5ad", "cells.zarr", "tenx.h5")), backed:
        table = ns.prepare(X, top=30)
        assert table.values.is_on_disk and list(table.genes) == list(expected.genes)
        np.testing.assert_array_equal(table.measurement.sizes, expected.measurement.sizes)
    pd.testing.assert_frame_equal(ns.infer(table, n_jobs=1).edges, ns.infer(expected).edges)
    backed.file.close()


@pytest.mark.parametrize("kind", [np.float32, np.uint16])
def test_zeros_that_are_written_out_are_streamed_too(cells, anndata, few_held, tmp_path, kind):
    cells.X = sparse.csr_matrix(cells.X.toarray() // 2)
    expected = ns.prepare(cells, top=30)
    cells.X = cells.X.toarray().astype(kind)
    cells.write_h5ad(tmp_path / "plain.h5ad")
    cells.write_h5ad(tmp_path / "packed.h5ad", compression="gzip")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of zarr's versions
        cells.write_zarr(tmp_path / "cells.zarr")
    backed = anndata.read_h5ad(tmp_path / "plain.h5ad", backed="r")
    for X in *(tmp_path / x for x in ("plain.h5ad", "packed.h5ad", "cells.zarr")), backed:
        table = ns.prepare(X, top=30)
        assert table.values.is_on_disk
        np.testing.assert_array_equal(table.measurement.sizes, expected.measurement.sizes)
    pd.testing.assert_frame_equal(ns.infer(table).edges, ns.infer(expected).edges)
    backed.file.close()
    cells.X += 1
    cells.write_h5ad(tmp_path / "full.h5ad")
    assert not ns.read_expression(tmp_path / "full.h5ad", backed=True).values.is_on_disk


def test_log_normalised_cells_are_streamed_as_counts(cells, few_held, tmp_path):
    expected = ns.prepare(cells, counts="auto")
    cells.X = sparse.csr_matrix(cells.X.multiply(1e4 / cells.X.sum(axis=1))).log1p()
    cells.write_h5ad(tmp_path / "logs.h5ad")
    table = ns.prepare(tmp_path / "logs.h5ad", counts="auto")
    assert table.values.is_on_disk
    in_memory = ns.prepare(cells, counts="auto").measurement.depths
    np.testing.assert_array_equal(table.measurement.depths, in_memory)
    assert np.mean(table.measurement.depths == expected.measurement.depths) > 0.99


def test_no_step_holds_all_cells(path, few_held, monkeypatch, run):
    whole = StreamedValues.to_sparse

    def only_some(values):
        assert values.shape[0] <= 2 * _held.MOST_HELD
        return whole(values)

    monkeypatch.setattr(StreamedValues, "to_sparse", only_some)
    options = "--top", 60, "--donor", "person", "--covariate", "type", "--where", "type!=2"
    run("infer", path, *options, "-o", "a")
    assert "1,000 of the 8," in Path("a/report.html").read_text(encoding="utf-8")
    run("modules", path, *options, "--remove-factors", "-o", "b")
    run("regulators", path, "--top", 30, "--resamples", 10, "-o", "c")
    assert len(ns.load("b").eigengenes) == ns.load("a").info["n_samples"] > 8000


def test_compare_finds_the_cut_edge_in_streamed_donors(path, atlas, few_held):
    result = ns.compare(path, "group", donor="person", n_resamples=2)
    assert pairs(result.differential) == {x for x in pairs(atlas[2].edges) if "g9" in x}
    assert sum(result.info["n_samples"]) == N_CELLS and "2,000 of them" in result.info["reason"]
    assert result.differential["difference"].abs().min() > 0.3


def test_modules_of_many_cells_are_the_trees_and_are_stored_exactly(path, few_held, tmp_path):
    found = ns.find_modules(path, donor="person", signed=False)
    trees = [np.bincount([int(gene[1:]) // 10 for gene in genes]) for genes in found]
    assert sum(tree.max() >= 0.8 * tree.sum() for tree in trees) >= 4
    found, scores = ns.find_modules(path), ns.prepare(path, counts="umi").data
    for number, genes in enumerate(found, 1):
        z = (scores[genes] - scores[genes].mean()) / scores[genes].std()
        component = np.linalg.svd(z, full_matrices=False)[0][:, 0]
        assert abs(np.corrcoef(component, found.eigengenes[number])[0, 1]) > 0.99
    assert found.eigengenes.std().to_numpy() == pytest.approx(1, abs=1e-3)
    found.eigengenes.index = ["=1", "NA", "a\tb", *found.eigengenes.index[3:]]
    ns.save(found, tmp_path / "out", report=False)
    stored = ns.load(tmp_path / "out").eigengenes
    pd.testing.assert_frame_equal(stored, found.eigengenes, check_exact=True, check_names=False)


def test_streamed_noise_has_no_finding(few_held):
    rng = np.random.default_rng(0)
    noise = sparse.csr_array(counted(rng.normal(size=(N_CELLS, N_GENES)), rng, 0.5))
    assert ns.infer(noise).n_edges == 0
    assert ns.find_modules(noise).eigengenes.shape == (N_CELLS, 0)
    assert ns.compare(noise, np.arange(N_CELLS) % 2, n_resamples=0).differential.empty


def test_a_pass_goes_on_from_its_checkpoint(path, few_held, tmp_path, monkeypatch):
    table, reads, read = ns.prepare(path, top=30), [], _stored.StoredRows.read

    def counted_read(rows, first, last):
        reads.append(last - first)
        if sum(reads) > limit:
            raise KeyboardInterrupt
        return read(rows, first, last)

    monkeypatch.setattr(_stored.StoredRows, "read", counted_read)
    monkeypatch.setattr("netsift.scheduling._runner._BLOCK_SECONDS", 0)
    limit, options = np.inf, {"keep_factors": True, "n_jobs": 1}
    expected, n_read = ns.infer(table, **options), sum(reads)
    limit = 2 * n_read - 1
    with pytest.raises(KeyboardInterrupt):
        ns.infer(table, checkpoint=tmp_path / "kept", **options)
    limit, reads[:] = np.inf, []
    pd.testing.assert_frame_equal(
        ns.infer(table, checkpoint=tmp_path / "kept", **options).edges, expected.edges
    )
    assert sum(reads) == N_CELLS % _passes.CELLS_PER_PART


@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_workers_read_their_own_cells(path, few_held, monkeypatch):
    expected = ns.infer(path, donor="person")
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        read = _stored.StoredRows.read
        monkeypatch.setattr(
            _stored.StoredRows,
            "read",
            lambda rows, first, last: (
                read(rows, first, last) if last <= 200 else pytest.fail("here")
            ),
        )
        found = ns.infer(path, donor="person", client=client)
    pd.testing.assert_frame_equal(found.edges, expected.edges)


def test_a_file_that_is_changed_lost_or_damaged_is_refused(path, few_held):
    table = pickle.loads(pickle.dumps(ns.read_expression(path, backed=True)))
    assert not ns.read_expression(path).values.is_on_disk
    with h5py.File(path, "r+") as file:
        file["X/indices"][-5] = N_GENES
    os.utime(path, (0, 0))
    with pytest.raises(ns.InputError, match="has changed since"):
        ns.infer(table)
    with pytest.raises(ns.InputError, match=r"damaged \(an entry lies beyond the last gene"):
        ns.infer(path)
    path.unlink()
    with pytest.raises(ns.InputError, match="Cannot find"):
        ns.infer(table)


def test_a_bad_value_far_into_the_file_is_named(cells, few_held, tmp_path):
    cells.X[8000, cells.X[8000].indices[0]] = np.nan
    cells.write_h5ad(tmp_path / "gap.h5ad")
    with pytest.raises(ns.InputError, match="in sample 'c8000'"):
        ns.infer(tmp_path / "gap.h5ad")


def test_too_many_genes_are_refused_before_the_search_for_factors(cells, few_held, monkeypatch):
    table = ns.prepare(cells, counts="umi")
    monkeypatch.setattr("netsift._utils.memory.free_memory", lambda: 1e6)
    with pytest.raises(ns.TooLargeError, match=r"The test of 80 genes in 9,000 cells.*--top"):
        ns.infer(table)


@pytest.mark.parametrize("command", ["infer", "modules", "compare"])
def test_a_large_file_is_refused_before_it_is_read(path, few_held, monkeypatch, run, command):
    def no_pass(*_):
        pytest.fail("A pass has started.")

    monkeypatch.setattr("netsift.preprocess._room._SLOW_TO_READ", N_CELLS)
    monkeypatch.setattr("netsift.preprocess._room._N_RUNS", 5)
    monkeypatch.setattr("netsift.preprocess._room._bytes", lambda shape, _: 1e13 * shape[1])
    monkeypatch.setattr(StreamedValues, "_surveyed", no_pass)
    workflow, by = (ns.compare, ["group"]) if command == "compare" else (ns.infer, [])
    with pytest.raises(ns.TooLargeError, match=r"at least \d\d genes in 9,000 cells.*--top"):
        (ns.find_modules if command == "modules" else workflow)(path, *by)
    failed = run(command, path, *(["--by", *by] if by else []), "--top", 30, "-o", "a", status=1)
    assert "at least 30 genes" in failed.text


def test_later_blocks_of_targets_share_the_sums_of_the_regulators(cells, few_held, monkeypatch):
    table, options = (
        ns.prepare(cells, covariates=["type"]),
        {"keep_factors": True, "n_resamples": 2},
    )
    at_once = ns.find_regulators(table, GENES[::4], **options).edges
    monkeypatch.setattr("netsift.significance._rate_test._CELLS_PER_BLOCK", 1)
    in_blocks = ns.find_regulators(table, GENES[::4], **options).edges
    both = at_once.merge(in_blocks, on=["source", "target"])
    assert len(both) >= 0.9 * max(len(at_once), len(in_blocks)) > 20
    assert (both["weight_x"] - both["weight_y"]).abs().median() < 0.01


def test_a_caution_counts_the_faint_edges_of_many_cells(cells, few_held, monkeypatch):
    monkeypatch.setattr("netsift.workflows._cautions.FAINT_WEIGHT", 0.5)
    found = ns.infer(cells)
    n_faint = (found.edges["weight"].abs() < 0.5).sum()
    assert any(x.startswith(f"{n_faint} of the edges have") for x in found.info["cautions"])


@pytest.mark.slow
def test_a_faint_cause_that_the_search_misses_joins_no_markers(monkeypatch):
    rng, n = np.random.default_rng(0), 100_000
    z, truth = forest(n, 200, rng)
    z[:, ::10] += 0.25 * rng.normal(size=(n, 1))
    table = ns.prepare(sparse.csr_array(counted(z, rng, 2.0)), counts="umi")
    true = {(source[1:], target[1:]) for source, target in pairs(truth.edges)}
    none = np.zeros((n, 0))
    monkeypatch.setattr(
        "netsift.preprocess._factors.types_and_factors", lambda *_, **__: (none, none)
    )
    found = pairs(ns.infer(table).edges)
    assert len(found & true) > 170 and len(found - true) <= 0.05 * len(found)
    assert len(pairs(ns.infer(table, keep_factors=True).edges) - true) > 40


@pytest.mark.slow
def test_targets_of_several_regulators_make_no_factors_among_many_cells():
    rng, n, effects = np.random.default_rng(0), 60_000, np.zeros((30, 220))
    for column in effects.T:
        column[rng.choice(30, 3, replace=False)] = rng.uniform(0.2, 0.5, 3) * rng.choice([1, -1], 3)
    regulators = rng.normal(size=(n, 30))
    z = np.c_[regulators, regulators @ effects + rng.normal(size=(n, 220))]
    found = ns.infer(sparse.csr_array(counted(z / z.std(axis=0), rng, 1.0)), counts="umi")
    true = {(str(i), str(30 + k)) for i, k in np.argwhere(effects)}
    assert found.info["adjustments"]["factors"]["count"] == 0
    assert len(pairs(found.edges) & true) > 0.9 * len(true)


def test_a_rare_state_without_a_gap_is_a_factor():
    rng, n = np.random.default_rng(0), 20_000
    z, truth = forest(n, 300, rng)
    z[:100, 3::10] += rng.uniform(1, 4, (100, 1)) * rng.uniform(0.5, 1.5, 30)
    found = ns.infer(sparse.csr_array(counted(z, rng, 0.5)), counts="umi")
    true = {(source[1:], target[1:]) for source, target in pairs(truth.edges)}
    assert 1 <= found.info["adjustments"]["factors"]["count"] <= 3
    assert len(pairs(found.edges) - true) < 0.07 * found.n_edges and found.n_edges > 230


@pytest.mark.slow
def test_graded_programmes_join_no_regulator_to_their_genes():
    rng, n, effects = np.random.default_rng(0), 80_000, np.zeros((30, 250))
    effects[rng.integers(30, size=220), np.arange(30, 250)] = 0.6
    z = rng.normal(size=(n, 250))
    z += z[:, :30] @ effects
    z += rng.normal(size=(n, 3)) @ (rng.normal(0, 0.7, (3, 250)) * (rng.random((3, 250)) < 0.25))
    counts = sparse.csr_array(counted(z, rng, 0.7))
    found = pairs(ns.find_regulators(counts, range(30), counts="umi", n_resamples=1).edges)
    true = {(str(i), str(k)) for i, k in np.argwhere(effects)}
    assert len(found & true) > 200 and len(found - true) <= 0.05 * len(found)


@pytest.mark.slow
def test_another_mix_of_overlapping_types_is_no_difference_between_direct_networks():
    rng, n = np.random.default_rng(0), 30_000
    z, donors = forest(n, 200, rng)[0], rng.integers(12, size=n)
    shares = np.array([[0.6, 0.25, 0.1, 0.05], [0.2, 0.25, 0.3, 0.25]])[donors % 2]
    z += rng.multinomial(1, shares) @ (rng.normal(size=(4, 200)) * (rng.random((4, 200)) < 0.15))
    counts, options = sparse.csr_array(counted(z, rng, 0.4)), {"donor": donors, "counts": "umi"}
    assert ns.compare(counts, donors % 2, **options).p_value > 0.05
    assert ns.compare(counts, donors % 2, relation="coexpression", **options).p_value < 0.001


@pytest.mark.slow
@pytest.mark.parametrize("size", [1, 2])
def test_another_mix_at_another_depth_is_no_difference(size):
    shares = np.array([[0.5, 0.25, 0.15, 0.07, 0.03], [0.15, 0.2, 0.25, 0.3, 0.1]])
    p_values = []
    for rng in map(np.random.default_rng, range(4)):
        z, donors = forest(25_000, 200, rng)[0], rng.integers(12, size=25_000)
        effects = rng.normal(0, size, (5, 200)) * (rng.random((5, 200)) < 0.15)
        counts = counted(z + rng.multinomial(1, shares[donors % 2]) @ effects, rng, 0.7)
        counts = sparse.csr_array(rng.binomial(counts.astype(int), 1 / (1 + donors[:, None] % 2)))
        found = ns.compare(counts, donors % 2, donor=donors, counts="umi", n_resamples=0)
        p_values.append(found.p_value)
    assert min(p_values) > 0.05


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_stronger_programme_does_not_change_the_edges_of_its_genes(seed):
    rng = np.random.default_rng(seed)
    z, donors = forest(40_000, 150, rng)[0], rng.integers(12, size=40_000)
    z[donors % 2 == 1, 9] = rng.normal(size=(donors % 2).sum())
    effects = np.zeros(150)
    effects[10::5] = rng.normal(0, 1.3, 28)
    z += np.outer(rng.normal(0, np.where(donors % 2, 1, 0.2)), effects)
    counts = sparse.csr_array(counted(z, rng, 0.7))
    found = ns.compare(counts, donors % 2, donor=donors, counts="umi", n_resamples=0)
    changed = pairs(found.differential)
    assert changed and all("9" in map(str, pair) for pair in changed)

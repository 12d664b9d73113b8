"""S14 to S16: many cells, beside the least that reading them and multiplying them takes."""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
from scipy import sparse
from threadpoolctl import threadpool_limits

import netsift
from bench.atlas_design import Atlas
from bench.faults import TREE_SIZE, gene_names
from bench.harness import Settings, dataset, in_fresh_process, race, require, verdict
from bench.regulators import on_cells, simulated_cells
from bench.scale import chains

_TOP = 2000
_CELLS_PER_BLOCK = 10_000
_PLAIN, _WITH_DONORS = Atlas(has_donors=False), Atlas()


@contextmanager
def _file_of(atlas: Atlas, n_cells: int, settings: Settings) -> Iterator[Path]:
    """NETSIFT_ATLAS names a folder that keeps the files, of 7 GB for a million cells."""
    with tempfile.TemporaryDirectory() as scratch:
        name = f"{'donors' if atlas.has_donors else 'plain'}-{n_cells}.h5ad"
        if not (path := Path(os.environ.get("NETSIFT_ATLAS", scratch), name)).exists():
            atlas.write(path.with_suffix(".part"), n_cells, settings.threads)
            path.with_suffix(".part").rename(path)
        yield path


def _read_and_multiply(path: Path, settings: Settings) -> float:
    """Return the seconds for one pass over the file, with the Gram matrix of 2,000 genes."""
    start, gram = time.perf_counter(), np.zeros((_TOP, _TOP))
    with h5py.File(path) as file, threadpool_limits(settings.threads):
        stored, starts = file["X"], file["X/indptr"][:]
        for first in range(0, len(starts) - 1, _CELLS_PER_BLOCK):
            own = starts[first : first + _CELLS_PER_BLOCK + 1]
            parts = (stored[name][own[0] : own[-1]] for name in ("data", "indices"))
            shape = len(own) - 1, stored.attrs["shape"][1]
            rows = sparse.csr_array((*parts, (own - own[0]).astype(np.int32)), shape)
            block = rows[:, :_TOP].astype(float).toarray()
            gram += block.T @ block
    return time.perf_counter() - start


def _command(settings: Settings, *arguments: object) -> tuple[object, float, float, float]:
    """Return the result, the seconds, the peak memory and the size of the report."""
    with tempfile.TemporaryDirectory() as folder:
        options = "--top", _TOP, "--threads", settings.threads, "--quiet", "-o", folder
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "netsift", *map(str, arguments + options)]
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        require(status == 0, f"netsift {arguments[0]} failed")
        report = Path(folder, "report.html").stat().st_size
        return netsift.load(folder), seconds, 1024.0 * usage.ru_maxrss, report


def _row(name: str, found: str, seconds: float, baseline: float, peak: float, most: int) -> None:
    print(
        f"  {name}: {found}\n    {seconds:.1f} s, baseline {baseline:.1f} s: "
        f"{seconds / baseline:.1f}x (target {most}x: {verdict(seconds <= most * baseline)}); "
        f"{peak / 1e9:.2f} GB (target 4: {verdict(peak < 4e9)})",
        flush=True,
    )


def of_network(atlas: Atlas, network: netsift.Network) -> str:
    are_false = atlas.are_false(network.edges, network.genes)
    return f"{(~are_false).sum():,} true edges, FDR {are_false.mean():.3f}"


def _of_modules(modules: netsift.Modules) -> str:
    trees = [np.bincount([int(gene[1:]) // TREE_SIZE for gene in genes]) for genes in modules]
    return f"{len(trees)} modules, {sum(x.max() >= 0.8 * x.sum() for x in trees)} of one tree each"


def _of_differences(atlas: Atlas, comparison: netsift.Comparison) -> str:
    cut = {frozenset((f"g{atlas.forest.parents[j]}", f"g{j}")) for j in atlas.cut}
    found = set(map(frozenset, comparison.differential[["source", "target"]].to_numpy()))
    genes = set(next(iter(comparison.networks.values())).genes)
    n_possible = sum(pair <= genes for pair in cut)
    return f"{len(found & cut)} of {n_possible} cut edges, and {len(found - cut)} others"


def _in_memory(workflow: str, settings: Settings) -> tuple[str, float, float]:
    n_cells, n_genes = (10_000, 200) if settings.quick else (20_000, _TOP)
    atlas = Atlas(n_genes, n_genes, has_donors=False)
    counts, results = atlas.in_memory(n_cells), []
    table = anndata.AnnData(counts, var=pd.DataFrame(index=gene_names(n_genes)))
    dense = counts.astype(float).toarray()

    options = {} if workflow == "infer" else {"signed": False}  # the trees have both signs

    def run() -> None:
        results.append(getattr(netsift, workflow)(table, n_jobs=settings.threads, **options))

    run()
    baseline, ours = race(settings, lambda: dense.T @ dense, run, rounds=3)
    found = of_network(atlas, results[0]) if workflow == "infer" else _of_modules(results[0])
    return found, np.median(ours), np.median(baseline)


def twenty_thousand(settings: Settings) -> None:
    """20,000 cells x 2,000 genes in memory, beside their Gram matrix in NumPy."""
    for workflow in "infer", "find_modules":
        (found, seconds, baseline), _, peak = in_fresh_process(_in_memory, workflow, settings)
        _row(workflow, found, seconds, baseline, peak, 5)


def _exact_values(settings: Settings) -> tuple[int, float]:
    X = np.ascontiguousarray(chains(*((200, 10_000) if settings.quick else (_TOP, 20_000))))
    start = time.perf_counter()
    return netsift.infer(X, n_jobs=settings.threads).n_edges, time.perf_counter() - start


def _blood_modules(top: int, settings: Settings) -> tuple[int, float]:
    cells, top = dataset("pbmc3k/counts.csv.gz"), 200 if settings.quick else top
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netsift.DataWarning)  # of outliers
        start = time.perf_counter()
        found = netsift.find_modules(netsift.prepare(cells, top=top), n_jobs=settings.threads)
    return len(found), time.perf_counter() - start


def other_tables(settings: Settings) -> None:
    """infer on 20,000 x 2,000 values that are no counts, and find_modules on pbmc3k's top genes."""
    for name, *job in [
        ("exact values", _exact_values),
        ("2,000 genes", _blood_modules, 2000),
        ("all genes", _blood_modules, 20_000),
    ]:
        (n_found, seconds), _, peak = in_fresh_process(*job, settings)
        print(f"  {name}: {n_found:,} found in {seconds:.1f} s and {peak / 1e9:.2f} GB", flush=True)


def a_million(settings: Settings) -> None:
    """Three commands on a million cells x 14,000 genes (25,000 if quick), from file to report."""
    n_cells = 25_000 if settings.quick else 1_000_000
    with _file_of(_PLAIN, n_cells, settings) as path:
        baseline = _read_and_multiply(path, settings)
        network, seconds, peak, report = _command(settings, "infer", path)
        found = f"{of_network(_PLAIN, network)}, a report of {report / 1e6:.1f} MB"
        _row("infer", found, seconds, baseline, peak, 3)
        modules, seconds, peak, report = _command(settings, "modules", path, "--unsigned")
        found = f"{_of_modules(modules)}, a report of {report / 1e6:.1f} MB"
        _row("modules", found, seconds, baseline, peak, 3)
    with _file_of(_WITH_DONORS, n_cells, settings) as path:
        baseline, design = (
            _read_and_multiply(path, settings),
            ("--by", "condition", "--donor", "donor"),
        )
        comparison, seconds, peak, _ = _command(settings, "compare", path, *design)
        _row("compare", _of_differences(_WITH_DONORS, comparison), seconds, baseline, peak, 3)


def growth(settings: Settings) -> None:
    """netsift infer on 100,000 to a million cells."""
    for n_cells in (25_000, 50_000) if settings.quick else (100_000, 400_000, 1_000_000):
        with _file_of(_PLAIN, n_cells, settings) as path:
            network, seconds, peak, _ = _command(settings, "infer", path)
        found = of_network(_PLAIN, network)
        print(f"  {n_cells:9,} cells: {seconds:5.0f} s, {peak / 1e9:.2f} GB, {found}", flush=True)


def regulators(settings: Settings) -> None:
    """100,000 cells x 20,000 genes with 1,500 regulators, beside their product in blocks."""
    shape = (25_000, 1000, 100) if settings.quick else (100_000, 20_000, 1500)
    counts, start = simulated_cells(*shape), time.perf_counter()
    products = np.zeros((shape[2], shape[1]))
    with threadpool_limits(settings.threads):
        for first in range(0, shape[0], _CELLS_PER_BLOCK // 4):
            block = counts[first : first + _CELLS_PER_BLOCK // 4].astype(float).toarray()
            products += block[:, : shape[2]].T @ block
    baseline = time.perf_counter() - start
    with tempfile.TemporaryDirectory() as folder:  # in memory, the table alone takes 2.2 GB
        anndata.AnnData(counts).write_h5ad(path := Path(folder, "cells.h5ad"))
        (n_genes, n_edges, fdr), seconds, peak = in_fresh_process(
            on_cells, path, shape[2], settings.threads
        )
    found = f"{n_genes:,} genes expressed, {n_edges:,} edges, FDR {fdr:.3f}"
    _row("find_regulators", found, seconds, baseline, peak, 3)

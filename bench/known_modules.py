"""R3, R9 and S12: modules of real tables against known sets and each other, beside R's WGCNA."""

import shutil
import subprocess
import tempfile
import time
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import netsift
from bench.harness import (
    REAL_TABLES,
    MissingData,
    Settings,
    gene_sets,
    in_fresh_process,
    over_seeds,
    real_table,
    report_memory,
    report_speedup,
    verdict,
)

_N_GENES = 1500
_SMALLEST_SET = 5


def _known_sets(name: str, genes: pd.Index) -> set[frozenset[str]]:
    files = ["ecoli/regulons.gmt"] if name == "ecoli" else ["human/corum.gmt", "human/reactome.gmt"]
    own = {gene.upper(): gene for gene in genes}  # a mouse gene goes by its human symbol
    sets = gene_sets(*files).values()
    shared = {frozenset(own[g.upper()] for g in members if g.upper() in own) for members in sets}
    return {members for members in shared if len(members) >= _SMALLEST_SET}


def _agreement(modules: list[list[str]], sets: set[frozenset[str]]) -> tuple[float, int]:
    """The harmonic mean of the best Jaccard indexes both ways, and the sets that reach 0.5."""
    if not modules:
        return 0.0, 0
    jaccard = np.array([[len(s & m) / len(s | m) for m in map(set, modules)] for s in sets])
    recovery, relevance = jaccard.max(axis=1).mean(), jaccard.max(axis=0).mean()
    return 2 * recovery * relevance / (recovery + relevance), (jaccard.max(axis=1) >= 0.5).sum()


def _wgcna(X: pd.DataFrame, cut: str, settings: Settings) -> tuple[list[list[str]], float]:
    """Its modules, and its seconds without starting R and reading the table."""
    if not shutil.which("Rscript"):
        raise MissingData("R is absent; install it with the package WGCNA")
    with tempfile.TemporaryDirectory() as folder:
        X.to_csv(table := Path(folder, "table.csv"), index=False)
        command = [
            "Rscript",
            Path(__file__).with_name("wgcna.R"),
            table,
            cut,
            str(settings.threads),
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise MissingData(f"WGCNA did not run: {done.stderr.strip()}")
    seconds, *labels = map(float, done.stdout.split()[-X.shape[1] - 1 :])
    return [list(X.columns[np.equal(labels, k)]) for k in set(labels) - {0}], seconds


def _netsift(X: pd.DataFrame | np.ndarray, threads: int) -> tuple[list[list[str]], float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netsift.DataWarning)  # of near-duplicate samples
        start = time.perf_counter()
        found = netsift.find_modules(X, n_jobs=threads)
    return found.modules, time.perf_counter() - start


def known_biology(settings: Settings) -> None:
    """The 1,500 most variable genes, against regulons, or complexes and pathways."""
    for name in REAL_TABLES:
        X = netsift.most_variable(real_table(name), _N_GENES)
        sets, scores = _known_sets(name, X.columns), {}
        for label, (modules, _) in {
            "netsift": _netsift(X, settings.threads),
            "WGCNA": _wgcna(X, "default", settings),
            "WGCNA, tuned": _wgcna(X, "tuned", settings),
        }.items():
            f, matched = scores[label] = _agreement(modules, sets)
            counts = f"{len(modules):4} modules, F {f:.3f}, {matched} of {len(sets)} matched"
            print(f"  {name:9}{label:13}{counts}")
        f, matched = scores["netsift"]
        is_met = f >= 0.35 and matched >= 33 if name == "ecoli" else f >= scores["WGCNA, tuned"][0]
        target = "F 0.35, 33 matched" if name == "ecoli" else "level with the tuned WGCNA"
        print(f"  {'':9}target {target}: {verdict(is_met)}", flush=True)


def _replicated(first: list[list[str]], second: list[list[str]]) -> float:
    """The share of both halves' modules that match one of the other at a Jaccard index of 0.5."""
    if not (first and second):
        return 0.0
    jaccard = np.array(
        [[len(a & b) / len(a | b) for b in map(set, second)] for a in map(set, first)]
    )
    return np.mean(np.r_[jaccard.max(axis=0), jaccard.max(axis=1)] >= 0.5)


def _levels(X: pd.DataFrame, settings: Settings) -> list[list[list[str]]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netsift.DataWarning)  # of near-duplicate samples
        found = netsift.find_modules(X, n_jobs=1)
    cuts = [_wgcna(X, cut, replace(settings, threads=1))[0] for cut in ("tuned", "default")]
    return [found.modules, cuts[0], list(found.broad or []), cuts[1]]


def _of_halves(name: str, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    X = netsift.most_variable(real_table(name), 400)
    order = rng.permutation(len(X))
    halves = (_levels(X.iloc[order[k::2]], settings) for k in (0, 1))
    return np.array([(_replicated(a, b), len(a + b) / 2) for a, b in zip(*halves, strict=True)])


def replication(settings: Settings) -> None:
    """Modules beside the tuned WGCNA, and broad ones beside its default, in random halves."""
    for name in REAL_TABLES:
        means = np.mean(over_seeds(settings, partial(_of_halves, name, settings), 4), axis=0)
        for level, (ours, theirs) in zip(("modules", "broad"), means.reshape(2, 2, 2), strict=True):
            print(
                f"  {name:9}{level:8}{ours[0]:4.0%} of {ours[1]:4.1f}, WGCNA {theirs[0]:4.0%} of "
                f"{theirs[1]:4.1f}: {verdict(ours[0] >= theirs[0])}",
                flush=True,
            )


def _large_table(n_genes: int) -> np.ndarray:
    """Leukemia's genes, repeated with the samples in other orders."""
    values = real_table("leukemia").to_numpy()
    rng = np.random.default_rng(0)
    copies = [values, *(rng.permutation(values) for _ in range(n_genes // values.shape[1]))]
    return np.hstack(copies)[:, :n_genes]


def speed(settings: Settings) -> None:
    """find_modules on ecoli 1,500 beside WGCNA, and on 20,000 genes."""
    X = netsift.most_variable(real_table("ecoli"), _N_GENES)
    _netsift(X, settings.threads)
    rounds = [
        (_wgcna(X, "default", settings)[1], _netsift(X, settings.threads)[1])
        for _ in range(1 if settings.quick else 3)
    ]
    report_speedup("WGCNA", *np.transpose(rounds), 10)
    report_memory(_netsift, X, settings.threads)
    (modules, seconds), _, peak = in_fresh_process(_netsift, _large_table(20_000), settings.threads)
    print(
        f"  20,000 genes: {len(modules)} modules in {seconds:.0f} s and {peak / 1e9:.2f} GB "
        f"(target 2 GB: {verdict(peak < 2e9)})"
    )

"""How the time and memory of reading grow with the size of a table."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import netsift
from bench.harness import Settings, in_fresh_process, race, require, verdict

_N_SAMPLES, _N_GENES = 100, 20_000


def _read(path: Path) -> tuple[float, int]:
    """The seconds, and the memory that was in use before."""
    read, before = netsift.read_expression, psutil.Process().memory_info().rss
    start = time.perf_counter()
    read(path)
    return time.perf_counter() - start, before


def _write(n_samples: int, path: Path) -> None:
    rng = np.random.default_rng(0)
    values = rng.uniform(4, 12, (_N_GENES, 1)) + rng.normal(size=(_N_GENES, n_samples))
    frame = pd.DataFrame(values.round(3)).add_prefix("s").add_prefix("g", axis=0)
    frame.rename_axis("gene").to_csv(path, sep="\t")


def beside_pandas(settings: Settings) -> None:
    """A text table of 20,000 genes x 1,000 samples (100 if quick), beside pandas' C parser."""
    with tempfile.TemporaryDirectory() as folder:
        _write(_N_SAMPLES * (1 if settings.quick else 10), path := Path(folder, "table.tsv"))
        jobs = (
            partial(pd.read_csv, path, sep="\t", index_col=0),
            partial(netsift.read_expression, path),
        )
        require(np.allclose(jobs[0]().T, jobs[1]().data, 0, 1e-12), "the values")
        theirs, ours = race(settings, *jobs, rounds=3)
        (_, before), _, peak = in_fresh_process(_read, path)
    ratio = np.median(ours / theirs)
    print(
        f"  netsift {np.median(ours):.2f} s, pandas {np.median(theirs):.2f} s: {ratio:.2f}x its "
        f"time (target 1.5x: {verdict(ratio <= 1.5)}); {(peak - before) / 1e6:.0f} MB"
    )


def growth(settings: Settings) -> None:
    """A text table of 20,000 genes in rows: 100 samples, and ten times as many."""
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for n_samples in _N_SAMPLES, 10 * _N_SAMPLES:
            _write(n_samples, path := Path(folder, "table.tsv"))
            (seconds, before), _, peak = in_fresh_process(_read, path)
            figures.append((seconds, peak - before))
            print(f"  {n_samples:5,} samples: {seconds:.1f} s, {(peak - before) / 1e6:.0f} MB")
    print("  {:.1f}x the time, {:.1f}x the memory".format(*np.divide(figures[1], figures[0])))

"""`netsift check`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import netsift
from netsift._utils.errors import counted
from netsift.cli import _options as options
from netsift.cli._infer import method_options
from netsift.cli._running import printing, scheduled

if TYPE_CHECKING:
    import pandas as pd


@click.command()
@method_options
@options.count("--n-twins", 5, 1, "Twins at each sample size.", "--twins")
@options.reading()
@options.factors
@options.threads
@options.scheduler
@options.seed_and_quiet
def check(
    fdr: float,
    method: str,
    estimator: str,
    n_resamples: int,
    n_twins: int,
    keep_factors: bool | None,
    threads: int | None,
    scheduler: str | None,
    seed: int,
    quiet: bool,
    **reading: Any,
) -> None:
    """Measure the error rate and power of `infer` on your own data.

    It runs the analysis on twins of DATA: simulated tables with its correlations, tails and hidden
    factors, whose networks are known. It takes the options of `infer`, and writes no files.
    """
    with printing(quiet) as job, scheduled(seed, threads, scheduler, quiet) as settings:
        table = netsift.check_error_rate(
            job.read(**reading, n_jobs=threads),
            fdr,
            n_twins=n_twins,
            method=method,
            estimator=estimator,
            n_resamples=n_resamples,
            keep_factors=keep_factors,
            **settings,
        )
        n_edges = counted(round(table["n_true_edges"][0]), "true edge")
        job.say("Twins", f"{n_twins:,} simulated tables like this one, with about {n_edges} each.")
        job.print(f"{'':10}Samples    Edges     Observed FDR   Power")
        for row in table.itertuples():
            rate = f"{row.fdr:.3f} +- {row.fdr_error:.3f}"
            job.print(f"{'':10}{row.n_samples:7,} {row.n_edges:8,.0f} {rate:>16} {row.power:7.2f}")
        job.say("Found", _verdict(table, fdr))


def _verdict(table: pd.DataFrame, fdr: float) -> str:
    own, twice, fourfold = (row for _, row in table.iterrows())
    if own["n_true_edges"] == 0:
        return (
            "The table shows no dependence beyond its hidden factors, so its twins have no edges."
        )
    if own["n_edges"] < 1:
        rate = "The analysis finds next to nothing with this many samples."
    elif own["fdr"] - 2 * own["fdr_error"] > fdr:
        rate = f"The observed FDR is {own['fdr']:.3f}, which is above the stated {fdr:g}."
    else:
        rate = f"The observed FDR is {own['fdr']:.3f}, in keeping with the stated {fdr:g}."
    return (
        f"{rate} The power is {own['power']:.0%}, and would be {twice['power']:.0%} with twice the "
        f"samples and {fourfold['power']:.0%} with four times."
    )

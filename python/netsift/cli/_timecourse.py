"""`netsift timecourse`."""

from pathlib import Path
from typing import Any

import click

import netsift
from netsift.cli import _options as options
from netsift.cli._job import NETWORK_FILES
from netsift.cli._running import analysing


@click.command()
@click.option("--time", required=True, metavar="COLUMN", help="The time of each sample.")
@click.option("--replicate", metavar="COLUMN", help="The series that each sample belongs to.")
@options.file("--regulators", "Only the genes in this list may act on others.")
@options.file("--hubs", "The genes in this list are likelier to act on others.")
@click.option(
    "--rates", is_flag=True, help="Regress the change per unit of time, for uneven steps."
)
@click.option("--interpolate", is_flag=True, help="Fill gaps from the neighbouring time points.")
@options.fdr()
@options.permutations(20)
@options.resamples(50)
@options.analysis()
def timecourse(
    time: str,
    replicate: str | None,
    regulators: Path | None,
    hubs: Path | None,
    rates: bool,
    interpolate: bool,
    fdr: float,
    n_permutations: int,
    n_resamples: int,
    **common: Any,
) -> None:
    """Find who regulates whom over time.

    DATA is a table as for `infer`, with a column of times. Rows may come in any order.
    """
    with analysing((*NETWORK_FILES, "ranking.tsv"), **common) as (job, reading, settings):
        from netsift.io._lists import read_gene_list

        if interpolate and reading["missing"] == "error":
            reading["missing"] = "keep"
        network = netsift.timecourse(
            job.read(metadata=[time, replicate], **reading),
            time,
            replicate,
            fdr=fdr,
            regulators=read_gene_list(regulators) if regulators else None,
            hubs=read_gene_list(hubs) if hubs else None,
            rates=rates,
            missing="interpolate" if interpolate else "error",
            n_resamples=n_resamples,
            n_permutations=n_permutations,
            **settings,
        )
        job.describe(network)
        if network.n_edges == 0:
            job.tell("", "ranking.tsv still lists the likeliest edges, as leads.")
        job.save(network, time=time, replicate=replicate)

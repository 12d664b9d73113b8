"""`netsift regulators`."""

from pathlib import Path
from typing import Any

import click

import netsift
from netsift.cli import _options as options
from netsift.cli._job import NETWORK_FILES
from netsift.cli._running import analysing

_FILES = (*NETWORK_FILES, "ranking.tsv", "adjacencies.tsv", "regulons.gmt")


@click.command()
@options.file(
    "--regulators",
    "The genes that may regulate, in the first column; by default, all. --top keeps them.",
)
@options.relation
@options.fdr()
@options.resamples()
@options.analysis()
def regulators(
    regulators: Path | None,
    relation: str,
    fdr: float,
    n_resamples: int,
    keep_factors: bool | None,
    **common: Any,
) -> None:
    """Find the targets of transcription factors, in ordinary samples or single cells.

    DATA is a table as for `infer`. The direction of an edge comes from the list of regulators.
    """
    with analysing(_FILES, **common) as (job, reading, settings):
        from netsift.io._lists import read_gene_list

        listed = list(dict.fromkeys(read_gene_list(regulators))) if regulators else None
        network = netsift.find_regulators(
            job.read(**reading, always_keep=listed or (), warn_of_size=False),
            listed,
            fdr=fdr,
            relation=relation,
            keep_factors=bool(keep_factors),
            n_resamples=n_resamples,
            **settings,
        )
        job.describe_method(network.info)
        job.describe_finding(network)
        leading = network.nodes.query("n_targets > 1").nlargest(5, "n_targets")
        if names := [f"{row.gene} ({row.n_targets} targets)" for row in leading.itertuples()]:
            job.tell("Leading", ", ".join(names))
        job.tell(
            "Meaning",
            "The direction comes from the list, and the FDR is about dependence, not binding. "
            "ranking.tsv orders the pairs, significant or not.",
        )
        job.save(network, regulators=regulators and regulators.name)

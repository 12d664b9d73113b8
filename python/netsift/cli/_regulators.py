"""`netsift regulators`."""

from pathlib import Path
from typing import Any

import click

import netsift
from netsift._utils.errors import counted
from netsift.cli import _options as options
from netsift.cli._activity import describe_specific
from netsift.cli._job import NETWORK_FILES, Job
from netsift.cli._running import analysing

_TABLES = ("ranking", "adjacencies", "regulons", "activity", "activity_by_group")
_FILES = (*NETWORK_FILES, *(f"{name}.tsv" for name in _TABLES), "regulons.gmt")


@click.command()
@options.file(
    "--regulators",
    "The genes that may regulate, in the first column; by default, all. --top keeps them.",
)
@options.file(
    "--prior",
    "Known edges to guide the ranking: regulator, target, and perhaps a signed weight.",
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
    prior: Path | None = None,
    **common: Any,
) -> None:
    """Find the targets of transcription factors, in ordinary samples or single cells.

    DATA is a table as for `infer`. The direction of an edge comes from the list of regulators.
    """
    with analysing(_FILES, **common) as (job, reading, settings):
        from netsift.io._lists import read_edge_list, read_gene_list

        listed = list(dict.fromkeys(read_gene_list(regulators))) if regulators else None
        known = read_edge_list(prior) if prior else None
        kept = listed or ([] if known is None else list(known["source"].unique()))
        network = netsift.find_regulators(
            job.read(**reading, always_keep=kept, warn_of_size=False),
            listed,
            prior=known,
            fdr=fdr,
            relation=relation,
            keep_factors=bool(keep_factors),
            n_resamples=n_resamples,
            **settings,
        )
        job.describe_method(network.info)
        if prior:
            job.tell("Prior", network.info["prior"]["note"])
        job.describe_finding(network)
        leading = network.nodes.query("n_targets > 1").nlargest(5, "n_targets")
        if names := [f"{row.gene} ({row.n_targets} targets)" for row in leading.itertuples()]:
            job.tell("Leading", ", ".join(names))
        _describe_regulons(network, job)
        job.tell(
            "Meaning",
            "The direction comes from the list, and the FDR is about dependence, not binding. "
            "ranking.tsv orders the pairs, significant or not.",
        )
        job.save(network, regulators=regulators and regulators.name, prior=prior and prior.name)


def _describe_regulons(network: Any, job: Job) -> None:
    table = network.regulons
    if len(table):
        n_added = int((~table["direct"]).sum())
        job.tell(
            "Regulons",
            f"{table['regulon'].nunique():,}, with {counted(len(table), 'target')}, of which "
            f"{n_added:,} are only co-expressed.",
        )
    describe_specific(network.activity_by_group, job)

"""`netsift modules`."""

from pathlib import Path
from typing import Any

import click

import netsift
from netsift._utils.choices import MODULE_METHODS
from netsift.cli import _options as options
from netsift.cli._job import NETWORK_FILES
from netsift.cli._running import analysing


@click.command()
@click.option("--experiment", metavar="COLUMN", help="Samples with the same value are replicates.")
@options.count("--n-modules", 10, 1, "The most to report.")
@click.option(
    "--method",
    type=click.Choice(MODULE_METHODS, case_sensitive=False),
    default="ward",
    help="How the edge weights are clustered.",
)
@options.file("--known-genes", "Steer the search towards the pathway of the genes in this list.")
@options.analysis()
def modules(
    experiment: str | None,
    n_modules: int,
    method: str,
    known_genes: Path | None,
    **common: Any,
) -> None:
    """Find small groups of genes that work together.

    DATA is a table as for `infer`.
    """
    with analysing((*NETWORK_FILES, "modules.tsv"), **common) as (job, reading, settings):
        from netsift.io._lists import read_gene_list
        from netsift.results._modules import STABLE

        expression = job.read(metadata=[experiment], **reading)
        found = netsift.find_modules(
            expression if experiment else job.name_odd_samples(expression),
            experiment,
            n_modules=n_modules,
            method=method,
            known_genes=read_gene_list(known_genes) if known_genes else None,
            **settings,
        )
        job.tell("Method", f"{found.info['method']}. {found.info['reason']}")
        job.tell("Found", found._finding())
        for number, (genes, score) in enumerate(zip(found, found.stability, strict=True), 1):
            doubt = "" if score >= STABLE else ", which noise could give"
            some = ", ".join(genes[:3]) + (", ..." if len(genes) > 3 else "")
            job.tell(
                f"Module {number}", f"{len(genes)} genes, stability {score:.2f}{doubt}: {some}"
            )
        job.save(found, experiment=experiment)

"""`netsift compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import netsift
from netsift._utils.choices import COMPARE_METHODS
from netsift._utils.errors import counted
from netsift.cli import _options as options
from netsift.cli._job import NETWORK_FILES
from netsift.cli._running import analysing

if TYPE_CHECKING:
    from netsift import Comparison


@click.command()
@click.option("--by", required=True, metavar="COLUMN", help="The condition of each sample.")
@click.option("--paired", metavar="COLUMN", help="The subject of each sample, if they are paired.")
@click.option("--conditions", metavar="A,B,...", help="Compare only these.")
@options.file("--prior", "Known edges: two columns of genes, and perhaps one of signed weights.")
@click.option(
    "--method",
    type=click.Choice(COMPARE_METHODS, case_sensitive=False),
    default="auto",
    help="auto is consensus with a prior, cooperative above 1,000 genes, paired for two paired "
    "conditions, and otherwise fused.",
)
@options.fdr("differential edges")
@options.permutations(200)
@options.resamples(50, fewest=0)
@options.analysis()
def compare(
    by: str,
    paired: str | None,
    conditions: str | None,
    prior: Path | None,
    method: str,
    fdr: float,
    n_permutations: int,
    n_resamples: int,
    **common: Any,
) -> None:
    """Find each condition's network, and what differs.

    DATA is a table as for `infer`, with a column that gives each sample's condition.
    """
    with analysing((*NETWORK_FILES, "differential.tsv"), **common) as (job, reading, settings):
        from netsift.io._lists import read_edge_list

        result = netsift.compare(
            job.name_odd_samples(job.read(metadata=[by, paired], **reading), by, paired),
            by,
            paired,
            fdr=fdr,
            method=method,
            prior=None if prior is None else read_edge_list(prior),
            conditions=None if conditions is None else map(str.strip, conditions.split(",")),
            n_permutations=n_permutations,
            n_resamples=n_resamples,
            **settings,
        )
        job.tell("Method", f"{result.info['method']}. {result.info['reason']}")
        job.tell("Networks", _networks(result))
        job.tell("Found", result._finding())
        job.save(result, by=by, paired=paired, prior=prior and prior.name)


def _networks(result: Comparison) -> str:
    sizes = zip(result.networks.items(), result.info["n_samples"], strict=True)
    each = "; ".join(
        f"{c} ({n:,} samples): {counted(net.n_edges, 'edge')}" for (c, net), n in sizes
    )
    return f"{each}. {result.shared.n_edges:,} are shared by all."

"""`netsift compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import netsift
from netsift._utils.choices import COMPARE_METHODS
from netsift._utils.errors import counted, listing
from netsift.cli import _options as options
from netsift.cli._job import NETWORK_FILES
from netsift.cli._running import analysing

if TYPE_CHECKING:
    from netsift import Comparison


# The options that are parameters of one method's estimator. Giving one chooses that method.
_SETTINGS = {
    "consensus": ("mu", "consensus"),
    "paired": ("edge_fpr", "differential_fpr", "n_clusters"),
}
_FILES = (*NETWORK_FILES, "differential.tsv", "rewired_genes.tsv")

_paper_options = options.together(
    click.option(
        "--mu",
        type=click.FloatRange(0),
        metavar="X",
        help="Consensus lasso: how strongly each network is drawn to the consensus; by default, 1.",
    ),
    click.option(
        "--consensus",
        type=click.Choice(["average", "two-step"], case_sensitive=False),
        help="Consensus lasso: the mean of the joint fits, or of separate ones.",
    ),
    options.count("--max-edges", None, 1, "Stop each resample once it has more edges (T1)."),
    options.count("--min-count", None, 1, "Keep the edges that this many resamples select (T2)."),
    click.option(
        "--edge-fpr",
        type=click.FloatRange(0, 0.5, min_open=True, max_open=True),
        metavar="RATE",
        help="Paired method: the chance that a pair without an edge gets one.",
    ),
    click.option(
        "--differential-fpr",
        type=options.RATE,
        metavar="RATE",
        help="Paired method: the share of such edges that the fit also makes differ.",
    ),
    options.count(
        "--n-clusters", None, 1, "Paired method: fit clusters of genes apart.", "--clusters"
    ),
    click.option(
        "--filter-genes",
        is_flag=True,
        help="Keep only the genes that correlate with others, or differently in two conditions.",
    ),
    options.count(
        "--n-count-permutations",
        0,
        0,
        "Refit on this many permutations, to count the edges that one condition has by chance.",
    ),
)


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
@options.relation
@_paper_options
@options.fdr("each kind of finding")
@options.permutations(200)
@options.resamples(20, fewest=0)
@options.analysis()
def compare(
    by: str,
    paired: str | None,
    conditions: str | None,
    prior: Path | None,
    method: str,
    relation: str,
    fdr: float,
    n_permutations: int,
    n_resamples: int,
    max_edges: int | None,
    min_count: int | None,
    filter_genes: bool,
    n_count_permutations: int,
    **common: Any,
) -> None:
    """Find each condition's network, and what differs.

    DATA is a table as for `infer`, with a column that gives each sample's condition.
    """
    own = {name: common.pop(name) for names in _SETTINGS.values() for name in names}
    own = {name: value for name, value in own.items() if value is not None}
    if method == "auto":
        method = next((m for m, names in _SETTINGS.items() if own.keys() & names), method)
    with analysing(_FILES, **common) as (job, reading, settings):
        from netsift.io._lists import read_edge_list

        result = netsift.compare(
            job.read(metadata=[by, paired], relates_all_pairs=True, **reading),
            by,
            paired,
            fdr=fdr,
            relation=relation,
            method=method,
            prior=None if prior is None else read_edge_list(prior),
            conditions=None if conditions is None else map(str.strip, conditions.split(",")),
            n_permutations=n_permutations,
            n_resamples=n_resamples,
            gene_sets=job.gene_sets,
            keep_factors=bool(reading["keep_factors"]),
            settings=own,
            max_edges=max_edges,
            min_count=min_count,
            filter_genes=filter_genes,
            n_count_permutations=n_count_permutations,
            **settings,
        )
        job.describe_method(result.info)
        job.tell("Networks", _networks(result))
        if relation == "direct":
            job.tell(
                "", "They are the rows of edges.tsv whose q_value passes. The rest are unproven."
            )
        job.describe_finding(result)
        for label, table in ("Rewired", result.rewired_genes), ("Sets", result.rewired_sets):
            if table is not None and len(names := table.iloc[:, 0][table["q_value"] <= fdr]):
                job.tell(label, listing(names, 8))
        job.save(result, by=by, paired=paired, prior=prior and prior.name)


def _networks(result: Comparison) -> str:
    sizes = zip(result._trusted().networks.items(), result.info["n_samples"], strict=True)
    each = "; ".join(
        f"{c} ({n:,} samples): {counted(net.n_edges, 'edge')}" for (c, net), n in sizes
    )
    return f"{each}, at an FDR of {result.info['fdr']:g}."

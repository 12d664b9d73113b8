"""`netsift simulate`."""

from pathlib import Path
from typing import Any

import click

import netsift
from netsift._errors import counted
from netsift.cli import _options as options
from netsift.cli._job import running


def _numbers(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    try:
        return None if text is None else [float(entry) for entry in text.split(",")]
    except ValueError as error:
        raise click.BadParameter("write numbers with commas between, such as 0,5,3,1.") from error


@click.command()
@click.argument(
    "kind",
    type=click.Choice(["power-law", "hub", "random", "empty", "degrees"], case_sensitive=False),
)
@click.option("--n-genes", type=click.IntRange(2), default=500, metavar="N")
@click.option("--n-samples", type=click.IntRange(1), default=200, metavar="N")
@click.option(
    "--signal",
    type=click.Choice(["strong", "weak", "very-weak"], case_sensitive=False),
    default="strong",
    help="The size of the partial correlations.",
)
@click.option(
    "--degree-distribution",
    callback=_numbers,
    metavar="LIST",
    help="For the kind 'degrees': the shares of genes with 0, 1, 2, ... edges.",
)
@click.option(
    "--tail-df",
    type=click.FloatRange(1),
    metavar="DF",
    help="Draw from a t law with these degrees of freedom, rather than a normal one.",
)
@options.output("netsift-simulation")
def simulate(output: Path, seed: int, quiet: bool, **design: Any) -> None:
    """Make an expression table whose network is known."""
    with running(output, quiet, ("expression.tsv", "truth.tsv")) as job:
        simulation = netsift.simulate_network(random_state=seed, **design)
        n_samples, n_genes = simulation.data.shape
        size = f"{counted(n_samples, 'sample')} x {counted(n_genes, 'gene')}"
        job.say("Made", f"{size}, with {counted(simulation.truth.n_edges, 'true edge')}.")
        simulation.truth.info.update(seed=seed, parameters=design)
        job.save(simulation, simulation.truth.info)

"""`netsift infer` and `netsift demo`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import netsift
from netsift._utils.choices import INFER_ESTIMATORS, INFER_METHODS
from netsift.cli import _options as options
from netsift.cli._job import NETWORK_FILES, Job
from netsift.cli._running import analysing

if TYPE_CHECKING:
    from netsift import Expression


method_options = options.together(
    options.fdr(),
    click.option(
        "--method",
        type=click.Choice(list(INFER_METHODS), case_sensitive=False),
        default="auto",
        help="auto is the edge test, or BINCO where that is sound and finds more. "
        "ebic, bic and stars give no error rate.",
    ),
    click.option(
        "--estimator",
        type=click.Choice(INFER_ESTIMATORS, case_sensitive=False),
        default="space",
        help="What is resampled or tuned.",
    ),
    options.resamples(),
)


@click.command()
@options.relation
@method_options
@click.option(
    "--weakness",
    callback=options.number_or("search"),
    metavar="L",
    help="BINCO's randomised lasso: each penalty is raised by a random factor of up to 1 / L. "
    "search finds L as the paper does.",
)
@click.option(
    "--resampling",
    type=click.Choice(["bootstrap", "subsample"], case_sensitive=False),
    help="Whether BINCO draws with replacement, or half of the samples without.",
)
@options.analysis()
def infer(
    relation: str,
    fdr: float,
    method: str,
    estimator: str,
    n_resamples: int,
    weakness: float | str | None,
    resampling: str | None,
    keep_factors: bool | None,
    **common: Any,
) -> None:
    """Find the network in one set of samples.

    DATA is a table (text, xlsx or Parquet), a GEO series matrix, a single-cell file (h5ad, 10x or
    loom), or a folder with each sample's counts. `netsift inspect DATA` shows how it is read.
    """
    with analysing(NETWORK_FILES, **common) as (job, reading, settings):
        settings.update(fdr=fdr, method=method, estimator=estimator, n_resamples=n_resamples)
        _infer(
            job,
            job.read(
                **reading, relates_all_pairs=True, warn_of_size=method not in ("auto", "edge-test")
            ),
            relation=relation,
            weakness=weakness,
            resampling=resampling,
            keep_factors=keep_factors,
            **settings,
        )


@click.command()
@options.threads
@options.output("netsift-demo")
def demo(**common: Any) -> None:
    """Run `infer` on the bundled leukemia data."""
    with analysing(NETWORK_FILES, **common) as (job, _, settings):
        from netsift.io._example import EXAMPLE_PATH, EXAMPLE_SYMBOLS_PATH

        job.say("Data", "Acute lymphoblastic leukemia, from Chiaretti et al. (2004).")
        _infer(job, job.read(EXAMPLE_PATH, gene_names=EXAMPLE_SYMBOLS_PATH), **settings)


def _infer(job: Job, expression: Expression, **settings: Any) -> None:
    network = netsift.infer(expression, **settings)
    job.describe(network)
    job.save(network)

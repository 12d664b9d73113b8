"""`netsift modules`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import netsift
from netsift._utils.choices import MODULE_METHODS
from netsift._utils.errors import InputError, counted, readable
from netsift.cli import _options as options
from netsift.cli._job import NETWORK_FILES, Job
from netsift.cli._running import analysing

if TYPE_CHECKING:
    from netsift import Expression, Modules

_TABLES = (
    "modules",
    "eigengenes",
    "membership",
    "profiles",
    "profile_groups",
    "traits",
    "trait_levels",
    "gene_traits",
)
_SHARED_STEPS = ("missing", "counts", "log", "log_cpm", "normalize", "normal_scores")
_MOST_LISTED = 10


def _numbers(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter("give numbers with commas between them, as in 9,12,15") from None


@click.command()
@click.option("--unsigned", is_flag=True, help="Let a module have genes that run against the rest.")
@click.option("--by", metavar="COLUMN", help="Find the modules that hold in each of these groups.")
@options.count("--min-size", None, 3, "The fewest genes of a module; five by default.")
@click.option(
    "--trait",
    "traits",
    multiple=True,
    metavar="COLUMN",
    help="Test only this column, and not all. May be repeated.",
)
@click.option("--experiment", metavar="COLUMN", help="Samples with the same value are replicates.")
@click.option(
    "--n-modules",
    type=click.IntRange(1),
    metavar="N",
    help="The most to report. By default all, or ten from sparse CCA.",
)
@click.option(
    "--method",
    type=click.Choice(MODULE_METHODS, case_sensitive=False),
    default="auto",
    help="The last three are sparse CCA, which auto takes for few experiments or known genes.",
)
@options.file("--validate", "A table of other samples, in which to test the modules' preservation.")
@options.file("--known-genes", "Steer sparse CCA towards the pathway of the genes in this list.")
@click.option("--alphas", metavar="A,B,...", callback=_numbers, help="Sparse CCA's penalties.")
@click.option(
    "--gene-fraction",
    type=click.FloatRange(0, 1, min_open=True),
    metavar="SHARE",
    help="Of the genes, in each of sparse CCA's subsamples; 0.7 by default.",
)
@click.option("--single-pass", is_flag=True, help="Let sparse CCA find all modules at once.")
@click.option(
    "--filter-genes",
    is_flag=True,
    help="Keep the genes that vary, agree between replicates and are above 7, as on log2 arrays.",
)
@options.analysis()
def modules(
    experiment: str | None,
    n_modules: int | None,
    method: str,
    validate: Path | None = None,
    known_genes: Path | None = None,
    alphas: list[float] | None = None,
    gene_fraction: float | None = None,
    single_pass: bool = False,
    filter_genes: bool = False,
    unsigned: bool = False,
    by: str | None = None,
    min_size: int | None = None,
    traits: tuple[str, ...] = (),
    **common: Any,
) -> None:
    """Find groups of genes that work together, and the traits that go with them.

    DATA is a table as for `infer`. Traits are its metadata, and the columns of --samples.
    """
    tables = [*_TABLES, *["preservation"] * bool(validate), *["traits_by_group"] * bool(by)]
    tables += ["edge_weights", *(f"broad_{name}" for name in tables)]
    files = (*NETWORK_FILES, *(f"{name}.tsv" for name in tables))
    with analysing(files, **common) as (job, reading, settings):
        from netsift.io._lists import read_gene_list

        # The eigengenes need the table with its factors, so the search takes them out itself.
        keep_factors = reading.pop("keep_factors")
        expression = job.read(
            metadata=[experiment, by],
            columns=traits,
            warn_of_size=False,
            relates_all_pairs=True,
            **reading,
        )
        found = netsift.find_modules(
            _filtered(expression, experiment, job) if filter_genes else expression,
            experiment,
            signed=not unsigned,
            by=by,
            min_size=min_size,
            traits=list(traits) or None,
            n_modules=n_modules,
            method=method,
            known_genes=read_gene_list(known_genes) if known_genes else None,
            alphas=alphas,
            gene_fraction=gene_fraction,
            staged=not single_pass,
            keep_factors=keep_factors,
            validate=_second_table(validate, reading, job) if validate else None,
            **settings,
        )
        _describe(found, job)
        job.save(
            found,
            experiment=experiment,
            by=by,
            traits=list(traits),
            alphas=alphas,
            filter_genes=filter_genes,
            validate=validate and readable(validate.name),
        )


def _filtered(expression: Expression, experiment: str | None, job: Job) -> Expression:
    from netsift.expression._steps import subset

    keep = netsift.filter_replicated_genes(expression, experiment)["keep"]
    if keep.sum() < 2:
        raise InputError(
            "--filter-genes leaves fewer than two genes. Its limits are for log2 array values; "
            "for others, use --top."
        )
    job.say("Filter", f"Kept {keep.sum():,} of {counted(len(keep), 'gene')}.")
    return subset(expression, genes=keep.to_numpy())


def _second_table(path: Path, reading: dict[str, Any], job: Job) -> Expression:
    """Put on the scale of the first. Whatever chooses samples or genes is for the first alone."""
    names = reading["gene_names"] and netsift.read_gene_names(reading["gene_names"])
    try:
        read = netsift.read_expression(path, genes_in=reading["genes_in"])
        steps = {name: reading[name] for name in _SHARED_STEPS}
        second = netsift.prepare(read, gene_names=names, **steps)
    except InputError as error:
        raise InputError(f"In the table of --validate: {error}") from error
    size = f"{counted(read.shape[0], 'sample')} x {counted(read.shape[1], 'gene')}"
    job.say("Read", " ".join([f"{size} from {path.name}.", *second.notes]))
    return second


def _describe(found: Modules, job: Job) -> None:
    from netsift.report._module_maps import trait_in_words
    from netsift.results._modules import SIGNIFICANT, STABLE

    job.describe_method(found.info)
    job.describe_finding(found)
    if found.broad and len(found) > _MOST_LISTED:
        found = found.broad
    noun, prefix = found._noun, found._noun.removesuffix("module").replace(" ", "_")
    for number, genes in enumerate(found.modules[:_MOST_LISTED], 1):
        score = found.stability[number - 1]
        doubt = "" if score >= STABLE else ", which noise could give"
        some = ", ".join(found.hubs[number - 1]) + (", ..." if len(genes) > 3 else "")
        label = f"{noun.split()[0].capitalize()} {number}"
        job.tell(label, f"{len(genes):,} genes, stability {score:.2f}{doubt}: {some}")
    if len(found) > _MOST_LISTED:
        job.tell("", f"And {len(found) - _MOST_LISTED} more, in {prefix}modules.tsv.")
    if found.traits is not None and len(found.traits):
        strong = found.traits[found.traits["q_value"] <= SIGNIFICANT]
        best = strong.drop_duplicates("trait").head(5).itertuples()
        pairs = "; ".join(f"{noun} {row.module} with {trait_in_words(row)}" for row in best)
        count = f"{counted(len(strong), 'association')} at an FDR of {SIGNIFICANT}"
        job.tell("Traits", f"{count}. The strongest: {pairs}." if pairs else f"{count}.")
    if found.preservation is not None:
        n_kept, n_tested = (
            (found.preservation["q_value"] <= SIGNIFICANT).sum(),
            len(found.preservation),
        )
        job.tell("Preserved", f"{n_kept} of {counted(n_tested, noun)}, at an FDR of {SIGNIFICANT}.")

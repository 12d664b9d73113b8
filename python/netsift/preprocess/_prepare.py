"""The steps between a table as it was read and one that is fit for a network."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from inspect import signature
from typing import Any

import pandas as pd

from netsift._utils.checks import check_flag
from netsift._utils.choices import PREPROCESSING_STEPS
from netsift._utils.typing import TableLike
from netsift.preprocess._genes import listed_names
from netsift.tables._expression import Expression
from netsift.tables._table import as_frame, as_table


def prepare(
    expression: TableLike,
    *,
    where: Mapping[str, Any] | None = None,
    missing: str = "error",
    log: bool = False,
    log_cpm: bool = False,
    normalize: bool = False,
    covariates: Iterable[str] | Mapping[str, str | None] = (),
    gene_names: Mapping[str, str] | None = None,
    genes: Iterable[Any] | None = None,
    top: int | None = None,
    normal_scores: bool = False,
    **switches: bool,
) -> Expression:
    """Apply these steps, in this order. Each that is taken adds a sentence to ``notes``.

    Parameters
    ----------
    expression : Expression, or any table without metadata
    where : dict, optional
        Keep the samples that have this value, or one of these, in each named metadata column.
    missing : {"error", "drop-genes", "drop-samples", "impute", "keep"}
        "impute" uses the gene's median, which weakens its correlations.
    log : bool
        For intensities, TPM or FPKM: ``log2(value + 1)``, with negative values taken as zero.
    log_cpm : bool
        For raw counts: ``log2(counts per million + 1)``. Values that need one of the two and
        do not get it get a warning.
    normalize : bool
        Give every sample the same median and median absolute deviation.
    covariates : list of str, or dict
        Metadata columns to regress out of every gene. Text is categorical, and so are whole numbers
        under a title such as "batch" or "plate". A dict says which each is: "categorical",
        "numeric", or None for that rule.
    gene_names : dict, optional
        A name for each probe or identifier, as from `read_gene_names`. Of those with one name, the
        most variable is kept. Those without a name stay as they are.
    genes : list of str, optional
        Keep only these.
    top : int, optional
        Keep only this many, of largest variance.
    normal_scores : bool
        Replace each gene's values by the normal quantiles of their ranks, against outliers.
    """
    arguments = {**locals(), **switches}
    if unknown := switches.keys() - {step.switch for step in PREPROCESSING_STEPS}:
        raise TypeError(f"prepare() got an unexpected keyword argument {unknown.pop()!r}")
    prepared = as_expression(arguments.pop("expression"))
    if genes is not None and gene_names is None:  # positions count before any gene is dropped
        arguments["genes"] = listed_names(prepared.data, genes)
    for step in PREPROCESSING_STEPS:
        if step.switch is None or check_flag(step.switch, arguments.get(step.switch, False)):
            module, _, name = step.function.partition(".")
            function = getattr(import_module(f"{__package__}.{module}"), name)
            wanted = arguments.keys() & signature(function).parameters
            prepared = function(prepared, **{name: arguments[name] for name in wanted})
    probes = prepared.identifiers
    kept = {gene: probes[gene] for gene in prepared.data.columns if gene in probes}
    return prepared._after(None, prepared.data, identifiers=kept)


def as_expression(X: TableLike) -> Expression:
    if isinstance(X, Expression):
        return X
    table = as_table(X, fewest_samples=1, note_constant=False, allow_missing=True)
    return Expression(as_frame(table), pd.DataFrame(index=table.samples))

"""The steps between a table as it was read and one that is fit for a network."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from inspect import signature
from typing import Any

from netsift._utils.checks import check_flag
from netsift._utils.choices import PREPROCESSING_STEPS
from netsift._utils.typing import TableLike
from netsift.expression._expression import Expression
from netsift.preprocess._counts import settle_counts
from netsift.preprocess._factors import take_out_factors
from netsift.preprocess._genes import listed_names
from netsift.preprocess._subjects import average_subjects
from netsift.tables._conversion import as_expression, with_metadata
from netsift.tables._table import opened


def prepare(
    expression: TableLike,
    *,
    where: Mapping[str, Any] | None = None,
    missing: str = "error",
    counts: str | None = None,
    log: bool = False,
    log_cpm: bool = False,
    normalize: bool = False,
    covariates: Iterable[str] | Mapping[str, str | None] = (),
    gene_names: Mapping[str, str] | None = None,
    genes: Iterable[Any] | None = None,
    top: int | None = None,
    always_keep: Iterable[str] = (),
    variables: Iterable[str] = (),
    normal_scores: bool = False,
    subject: Any = None,
    design: Iterable[Any] = (),
    remove_factors: bool = False,
    n_jobs: int | None = None,
    **switches: bool,
) -> Expression:
    """Apply these steps, in this order. Each that is taken adds a sentence to ``notes``.

    Parameters
    ----------
    expression : Expression, AnnData, path, or any table without metadata
        A sparse one is filled in only when its ``data`` are used, or by `normalize`.
    where : dict, optional
        Keep the samples that have this value, or one of these, in each named metadata column.
    missing : {"error", "drop-genes", "drop-samples", "impute", "keep"}
        "impute" uses the gene's median, which weakens its correlations.
    counts : {"auto", "bulk", "umi", "microbiome", "none"}, optional
        Drop the barely expressed genes of raw counts, and steady the variance of the rest: by
        size factors and a stabilised logarithm, by Pearson residuals, or by centred log-ratios.
        "auto" tells whether the values are counts, and of which kind. It is the default if `top`,
        `covariates`, `subject` or `remove_factors` is given, since those need the right scale.
    log : bool
        For intensities, TPM or FPKM: ``log2(value + 1)``, with negative values taken as zero.
    log_cpm : bool
        For raw counts: ``log2(counts per million + 1)``, with every gene kept. Values that need
        one of these three steps and do not get it get a warning.
    normalize : bool
        Give every sample the same median and median absolute deviation.
    covariates : list of str, or dict
        Metadata columns to regress out of every gene. Text is categorical, and so are whole numbers
        under a title such as "batch" or "plate". A dict says which each is: "categorical",
        "numeric", or None for that rule.
    subject : str, or array of shape (n_samples,), optional
        Average the samples that have the same value in this column: replicates, or repeated
        measures. UMI counts are summed first, to give each donor one bulk sample.
    design : list of str
        Columns, such as the condition, whose different values are never averaged together.
    gene_names : dict, optional
        A name for each probe or identifier, as from `read_gene_names`. Of those with one name, the
        most variable is kept. Those without a name stay as they are.
    genes : list of str, optional
        Keep only these.
    top : int, optional
        Keep only this many, of largest variance.
    always_keep : list of str
        Genes that `top` does not drop, such as regulators.
    variables : list of str
        Metadata columns, such as age or treatment, to add as nodes beside the genes. A column of
        text becomes one node of 0 and 1 for each value but the first.
    normal_scores : bool
        Replace each gene's values by the normal quantiles of their ranks, against outliers.
    remove_factors : bool
        Take out hidden factors, as the function `remove_factors` does, with `n_jobs` threads.

    Examples
    --------
    >>> netsift.prepare(netsift.load_example(), where={"lineage": "B"}, top=100).shape
    (95, 100)
    """
    arguments = {**locals(), **switches}
    if unknown := switches.keys() - {step.switch for step in PREPROCESSING_STEPS}:
        raise TypeError(f"prepare() got an unexpected keyword argument {unknown.pop()!r}")
    columns = [covariates] if isinstance(covariates, str) else list(covariates)
    arguments["covariates"] = covariates if isinstance(covariates, Mapping) else columns
    arguments["variables"] = nodes = [variables] if isinstance(variables, str) else list(variables)
    prepared = as_expression(
        opened(arguments.pop("expression"), [*columns, *nodes, *(where or ()), subject])
    )
    if genes is not None and gene_names is None:  # positions count before any gene is dropped
        arguments["genes"] = listed_names(prepared, genes)
    if columns or remove_factors or any(each is not None for each in (counts, top, subject)):
        arguments["counts"] = settle_counts(prepared, counts or "auto", log or log_cpm)
    if arguments["counts"] and not isinstance(subject, str):  # cells are pooled by a column
        prepared, arguments["subject"] = with_metadata(prepared, subject)
    for step in PREPROCESSING_STEPS:
        if step.switch is None or check_flag(step.switch, arguments.get(step.switch, False)):
            module, _, name = step.function.partition(".")
            function = getattr(import_module(f"{__package__}.{module}"), name)
            wanted = arguments.keys() & signature(function).parameters
            prepared = function(prepared, **{name: arguments[name] for name in wanted})
    probes = prepared.identifiers
    kept = {gene: probes[gene] for gene in prepared._cells.columns if gene in probes}
    return prepared._after(None, identifiers=kept)


def remove_factors(X: TableLike, *, subject: Any = None, n_jobs: int | None = None) -> Expression:
    """Take out the hidden factors of a table, such as batch or the mix of cell types.

    A leading principal component is a factor if it improves the prediction of many genes, beyond
    what their own neighbours give. The greater the improvement, the more of it is taken out. A
    table that a sparse network explains has none, and stays as it is. `infer`, `EdgeTest` and
    `Binco` take this step themselves.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    subject : array of shape (n_samples,), or the name of a column, optional
        Samples with the same value are averaged first. By default, near-duplicate samples are.
    n_jobs : int, optional

    Returns
    -------
    Expression
        Any estimator takes it. Its ``factors`` are the scores, and its ``notes`` say what was taken
        out and which columns of the metadata go with it.

    Examples
    --------
    >>> adjusted = netsift.remove_factors(netsift.load_example())
    >>> print(adjusted.notes[-1])
    Took out ... hidden factors ... 'lineage' goes with factor 1 ...
    """
    expression = average_subjects(as_expression(opened(X, [subject])), subject, (), n_jobs)
    return take_out_factors(expression, n_jobs=n_jobs)

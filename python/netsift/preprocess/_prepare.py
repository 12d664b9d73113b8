"""The steps between a table as it was read and one that is fit for a network."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from netsift._checks import check_choice, check_count, check_flag
from netsift._choices import MISSING_RULES
from netsift._errors import InputError, counted, listing
from netsift._gene_lists import gene_flags
from netsift._table import as_frame, as_table
from netsift._typing import TableLike
from netsift.io._expression import Expression
from netsift.preprocess._covariates import regress_out
from netsift.preprocess._gene_names import one_column_per_name
from netsift.preprocess._samples import matching_samples
from netsift.preprocess._scale import (
    log_counts_per_million,
    logarithms,
    same_median_and_spread,
    warn_unless_log_like,
)
from netsift.preprocess._variance import largest_variances


def prepare(
    expression: TableLike,
    *,
    where: Mapping[str, Any] | None = None,
    missing: str = "error",
    log: bool = False,
    log_cpm: bool = False,
    normalize: bool = False,
    covariates: Iterable[str] = (),
    gene_names: Mapping[str, str] | None = None,
    genes: Iterable[Any] | None = None,
    top: int | None = None,
    normal_scores: bool = False,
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
    covariates : list of str
        Metadata columns to regress out of every gene. Text is taken as groups, and numbers as a
        scale unless the column is named like a batch.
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
    if not isinstance(expression, Expression):
        table = as_table(expression, fewest_samples=1, note_constant=False, allow_missing=True)
        expression = Expression(as_frame(table), pd.DataFrame(index=table.samples))
    data, metadata, notes = expression.data, expression.metadata, list(expression.notes)
    identifiers = expression.identifiers
    rule = check_choice("missing", missing, (*MISSING_RULES, "keep"))
    if check_flag("log", log) & check_flag("log_cpm", log_cpm):
        raise InputError("--log is for intensities and --log-cpm for counts. Use only one.")
    if where:
        kept = matching_samples(metadata, where, notes)
        data, metadata = data[kept], metadata[kept]
    wanted = _listed(data, genes) if gene_names is None else None
    if wanted is not None and not (log_cpm or normalize):  # the other genes' gaps do not matter
        data = data[wanted]
    data, metadata = _without_gaps(data, metadata, rule, notes)
    if log_cpm:
        data = log_counts_per_million(data)
        notes.append("Counts were turned into log2(counts per million + 1).")
    elif log:
        data = logarithms(data)
        notes.append("Values were turned into log2(value + 1).")
    else:
        warn_unless_log_like(data)
    if check_flag("normalize", normalize):
        data = same_median_and_spread(data)
        notes.append("Samples were given the same median and MAD.")
    if covariates := [covariates] if isinstance(covariates, str) else list(covariates):
        data = regress_out(data, metadata, covariates, notes)
    if gene_names is not None:
        data, identifiers = one_column_per_name(data, gene_names, notes)
        wanted = _listed(data, genes)
    if wanted is not None:
        data = data.loc[:, data.columns.isin(wanted)]
        notes.append(f"Kept the {counted(data.shape[1], 'listed gene')}.")
    if top is not None and check_count("top", top, at_least=2) < data.shape[1]:
        data = data.iloc[:, largest_variances(data, top)]
        notes.append(f"Kept the {top:,} most variable genes.")
    if check_flag("normal_scores", normal_scores):
        data = special.ndtri(data.rank() / (data.count() + 1))
        notes.append("Each gene's values were replaced by normal scores.")
    identifiers = {gene: identifiers[gene] for gene in data.columns if gene in identifiers}
    return Expression(data, metadata, tuple(notes), identifiers)


def _listed(data: pd.DataFrame, genes: Iterable[Any] | None) -> pd.Index | None:
    if genes is None:
        return None
    return data.columns[gene_flags("listed genes", genes, list(data.columns))]


def _without_gaps(
    data: pd.DataFrame, metadata: pd.DataFrame, rule: str, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    as_table(data, fewest_samples=1, note_constant=False, allow_missing=True)  # refuses infinities
    gaps = data.isna().to_numpy()
    if rule == "keep" or not gaps.any():
        return data, metadata
    if rule == "error":
        gene, sample = np.argwhere(gaps.T)[0]
        raise InputError(
            f"Gene {data.columns[gene]!r} has a missing value in sample {data.index[sample]!r}, "
            f"one of {gaps.sum():,} in all. Use --missing with drop-genes, drop-samples or impute; "
            "or for a time course, --interpolate."
        )
    if rule == "drop-samples":
        bad = np.asarray(gaps.any(axis=1))
        notes.append(
            f"Dropped {counted(bad.sum(), 'sample')} with gaps: {listing(data.index[bad])}."
        )
        return data[~bad], metadata[~bad]
    bad = np.asarray(gaps.any(axis=0) if rule == "drop-genes" else gaps.all(axis=0))
    if bad.any():
        notes.append(
            f"Dropped {counted(bad.sum(), 'gene')} with gaps: {listing(data.columns[bad])}."
        )
    data = data.loc[:, ~bad]
    if rule == "impute":
        notes.append(f"Filled {counted(gaps[:, ~bad].sum(), 'gap')} with the gene's median.")
        data = data.mask(data.isna(), data.median(), axis=1)
    return data, metadata

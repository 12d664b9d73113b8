"""The steps between a table as it was read and one that is fit for a network."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from netsift._annotation import find_column
from netsift._checks import check_choice, check_count, check_flag
from netsift._choices import MISSING_RULES
from netsift._errors import InputError, counted, listing, warn
from netsift._gene_lists import gene_flags
from netsift._table import as_table
from netsift.io._expression import Expression
from netsift.preprocess._variance import largest_variances

# Numbered batches are groups, while ages are a scale.
_GROUP_WORDS = ("batch", "plate", "lane", "run", "site", "group", "donor", "subject", "replicate")


def prepare(
    expression: Expression,
    *,
    missing: str = "error",
    log_cpm: bool = False,
    normalize: bool = False,
    covariates: Iterable[str] = (),
    genes: Iterable[Any] | None = None,
    top: int | None = None,
    normal_scores: bool = False,
) -> Expression:
    """Apply these steps, in this order. Each that is taken adds a sentence to ``notes``.

    Parameters
    ----------
    expression : Expression
    missing : {"error", "drop-genes", "drop-samples", "impute", "keep"}
        "impute" uses the gene's median, which weakens its correlations.
    log_cpm : bool
        For raw counts: ``log2(counts per million + 1)``. Without it, they get a warning.
    normalize : bool
        Give every sample the same median and median absolute deviation.
    covariates : list of str
        Metadata columns to regress out of every gene. Text is taken as groups, and numbers as a
        scale unless the column is named like a batch.
    genes : list of str, optional
        Keep only these.
    top : int, optional
        Keep only this many, of largest variance.
    normal_scores : bool
        Replace each gene's values by the normal quantiles of their ranks, against outliers.
    """
    data, metadata, notes = expression.data, expression.metadata, list(expression.notes)
    rule = check_choice("missing", missing, (*MISSING_RULES, "keep"))
    wanted = (
        None
        if genes is None
        else data.columns[gene_flags("listed genes", genes, list(data.columns))]
    )
    if wanted is not None and not (
        log_cpm or normalize
    ):  # the other genes' gaps then do not matter
        data = data[wanted]
    data, metadata = _without_gaps(data, metadata, rule, notes)
    if check_flag("log_cpm", log_cpm):
        data = _log_cpm(data)
        notes.append("Counts were turned into log2(counts per million + 1).")
    elif _looks_like_counts(data):
        warn(
            "The values look like raw counts, whose correlations mostly show sequencing depth. Use "
            "--log-cpm."
        )
    if check_flag("normalize", normalize):
        data = _same_median_and_spread(data)
        notes.append("Samples were given the same median and MAD.")
    if covariates := [covariates] if isinstance(covariates, str) else list(covariates):
        data = _regress_out(data, metadata, covariates, notes)
    if wanted is not None:
        data = data.loc[:, data.columns.isin(wanted)]
        notes.append(f"Kept the {counted(data.shape[1], 'listed gene')}.")
    if top is not None and check_count("top", top, at_least=2) < data.shape[1]:
        data = data.iloc[:, largest_variances(data, top)]
        notes.append(f"Kept the {top:,} most variable genes.")
    if check_flag("normal_scores", normal_scores):
        data = special.ndtri(data.rank() / (data.count() + 1))
        notes.append("Each gene's values were replaced by normal scores.")
    return Expression(data, metadata, tuple(notes))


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


def _looks_like_counts(data: pd.DataFrame) -> bool:
    values = data.fillna(0).to_numpy()
    return bool(
        values.size and values.min() >= 0 and values.max() > 100 and (values % 1 == 0).all()
    )


def _log_cpm(data: pd.DataFrame) -> pd.DataFrame:
    if (negative := (data < 0).any()).any():
        raise InputError(
            f"Counts cannot be negative, but {listing(data.columns[negative], 3)} are. If the "
            "values are logarithms already, leave out --log-cpm."
        )
    if (empty := (depths := data.sum(axis=1)) == 0).any():
        raise InputError(f"The samples {listing(data.index[empty])} have no counts. Remove them.")
    return pd.DataFrame(
        np.log2(data.to_numpy() / depths.to_numpy()[:, None] * 1e6 + 1), data.index, data.columns
    )


def _same_median_and_spread(data: pd.DataFrame) -> pd.DataFrame:
    medians = data.median(axis=1).to_numpy()[:, None]
    spreads = (data - medians).abs().median(axis=1).to_numpy()[:, None]
    if (flat := ~(spreads[:, 0] > 0)).any():
        raise InputError(
            f"Most genes have one value in the samples {listing(data.index[flat])}, so they cannot "
            "be scaled. Drop the genes that are seldom expressed, or leave out --normalize."
        )
    scaled: pd.DataFrame = (data - medians) / spreads * np.median(spreads) + np.median(medians)
    return scaled


def _regress_out(
    data: pd.DataFrame, metadata: pd.DataFrame, names: list[str], notes: list[str]
) -> pd.DataFrame:
    columns, described = [np.ones((len(data), 1))], []
    for name in names:
        if (title := find_column(metadata.columns, name)) is None:
            raise InputError(
                f"There is no covariate {name!r}. The metadata are "
                f"{listing(metadata.columns, 10) or 'empty'}."
            )
        text = metadata[title].astype(str).str.strip()
        if (blank := text.isna() | text.str.lower().isin(["", "na", "nan"])).any():
            raise InputError(
                f"The covariate {title!r} is missing for {listing(data.index[blank.to_numpy()])}."
            )
        numbers = pd.to_numeric(text, errors="coerce").to_numpy(dtype=float)
        if np.isfinite(numbers).all() and not any(word in title.lower() for word in _GROUP_WORDS):
            columns.append(((numbers - numbers.mean()) / (numbers.std() or 1))[:, None])
            described.append(f"{title!r} (a scale)")
        else:
            columns.append(pd.get_dummies(text).to_numpy(dtype=float))
            described.append(f"{title!r} ({counted(text.nunique(), 'group')})")
    design, values = np.hstack(columns), as_table(data, note_constant=False).values
    coefficients, _, rank, _ = np.linalg.lstsq(design, values, rcond=None)
    if rank > len(data) / 2:
        raise InputError(
            f"Regressing out {', '.join(described)} would use up most of the samples. Use fewer "
            "groups."
        )
    if rank > len(data) / 10 + 1:
        warn(
            f"The covariates use up {rank - 1} of the {len(data)} samples, which the error rates "
            "do not allow for."
        )
    residuals = values - design @ coefficients
    residuals[:, np.abs(residuals).max(axis=0) <= 1e-12 * np.abs(values).max(axis=0)] = 0
    notes.append(f"Regressed out {', '.join(described)}.")
    return pd.DataFrame(residuals + values.mean(axis=0), data.index, data.columns)

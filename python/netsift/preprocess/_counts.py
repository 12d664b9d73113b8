"""Raw counts, turned into values whose variance depends neither on depth nor on the mean."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from netsift._utils.checks import check_choice
from netsift._utils.choices import COUNT_KINDS, COUNTS_OF_CELLS
from netsift._utils.errors import InputError, counted, listing, warn
from netsift.expression._expression import Expression
from netsift.expression._held import held_values
from netsift.expression._layers import are_low_counts
from netsift.expression._metadata import text_column
from netsift.expression._steps import subset, updated
from netsift.preprocess._count_scales import SCALES
from netsift.preprocess._covariates import Covariates, encoded
from netsift.preprocess._log_normalized import first_rows, recover_counts
from netsift.preprocess._replicates import pool_cells
from netsift.preprocess._scale import LARGEST_LOG, LIKE_RAW_COUNTS

_FEWEST_GENES = 50  # fewer do not tell a sample's depth
_MOST_ENTRIES_READ = 1_000_000
_HIGHEST_UMI_MEAN = 5  # of three genes in four
_MANY_CELLS, _HIGHEST_MEAN_OF_MANY = 500, 20  # as where only the variable genes of cells are kept
_LARGEST_GENOTYPE = 2
_LEAST_SKEW = 5  # the largest value over the median, which is under 4 for rounded logarithms
_TAXON = re.compile(r"(z?otu|asv)[ _-]?\d+$|[dk]__|[0-9a-f]{32}$", re.IGNORECASE)


def transform_counts(
    table: Expression, counts: Any, keep: Collection[str] = (), n_jobs: int | None = None
) -> Expression:
    """Apply the argument `counts` of an analysis. The genes in `keep` are never dropped."""
    table, counts = behind_logarithms(table, counts)
    if (kind := count_kind(table, counts)) in SCALES:
        table = restore_counts(table)
    elif kind is None:
        warn_if_like_counts(table)
    return stabilize_counts(table, kind, keep=keep, n_jobs=n_jobs)


def behind_logarithms(table: Expression, counts: Any) -> tuple[Expression, Any]:
    """Go back from log-normalised cells to their counts, whose kind is then known."""
    if not (isinstance(counts, str) and counts in COUNTS_OF_CELLS):
        return table, counts
    recovered = recover_counts(table)
    known = recovered.measurement
    if counts != "auto" or known.kind or known.scale != "unknown" or not known.note:
        return recovered, counts
    # The logarithms of bulk counts can be undone too, but serve as they are.
    if recovered is table:
        return table, _guess_kind(table)
    is_umi = _guess_kind(recovered) == "umi" or are_low_counts(first_rows(recovered))
    return (recovered, "umi") if is_umi else (table, counts)


def genes_of_matrices(table: Expression, *arguments: Any) -> Collection[str]:
    """Return all genes if an argument, or an estimator's parameter, is a genes x genes matrix.

    Such a matrix would not fit a table that had lost genes.
    """
    p = table.shape[1]

    def is_square(x: Any) -> bool:
        if isinstance(x, list | tuple):
            return len(x) == p and np.size(x[0]) == p
        return getattr(x, "shape", None) == (p, p)

    estimators = [each for each in arguments if hasattr(each, "fit")]
    parameters = [x for each in estimators for x in getattr(each, "__dict__", {}).values()]
    return table.genes if any(map(is_square, [*arguments, *parameters])) else ()


def count_kind(table: Expression, counts: Any) -> str | None:
    """Check the argument `counts`, and return None if it leaves nothing to do."""
    counts = check_choice("counts", counts, COUNT_KINDS)
    is_done = counts == table.measurement.kind
    if is_done and counts != "none" and table.measurement.counts is None:  # `data` was replaced
        is_done = bool((held_values(table.values).entries() % 1 > 0).any())
    return None if is_done or (counts == "auto" and not are_raw_counts(table)) else counts


def warn_if_like_counts(table: Expression) -> None:
    """For a table that was not taken for counts."""
    largest, is_skewed = _whole_values(table)
    if largest > (_LARGEST_GENOTYPE if is_skewed else LARGEST_LOG):
        warn(LIKE_RAW_COUNTS)


def are_raw_counts(table: Expression) -> bool:
    """Tell whether the values are whole, and too large or too skewed for logarithms."""
    largest, is_skewed = _whole_values(table)
    return table.shape[1] >= _FEWEST_GENES and largest > (10 if is_skewed else LARGEST_LOG)


def _whole_values(table: Expression) -> tuple[float, bool]:
    """Return the largest value, or 0 unless all could be counts, and whether they are skewed."""
    if table.measurement.kind or table.measurement.scale != "unknown":
        return 0, False
    values = held_values(table.values)
    entries = values.entries()
    some = entries[:: 1 + len(entries) // _MOST_ENTRIES_READ]
    some = some[np.isfinite(some)]
    if not some.size or some.min() < 0 or (some % 1 == 0).mean() < 0.99:
        return 0, False
    n_nonzero = np.count_nonzero(some) / len(some) * len(entries)
    has_many_zeros, largest = n_nonzero < 0.7 * np.prod(values.shape), float(np.nanmax(entries))
    return largest, bool(has_many_zeros or largest > _LEAST_SKEW * np.median(some))


def warn_of_raw_counts(table: Expression) -> None:
    if are_raw_counts(table):
        warn(
            "The values look like raw counts, whose correlations mostly show sequencing depth. "
            'Pass them through prepare(X, counts="auto") first.'
        )


def restore_counts(table: Expression) -> Expression:
    """Go back to the raw counts of a stabilised table, so that it can be given another scale."""
    measurement, design = table.measurement, table.design
    if measurement.counts is None or measurement.kind is None:
        return table
    if measurement.scale == "adjusted" or design.variables:
        warn(
            "A new scale starts from the raw counts, which undoes the steps taken since they were "
            "transformed, such as covariates, factors and variables. Take those steps again."
        )
    has_medians = measurement.has_medians or measurement.drawn_gaps is not None
    restored = updated(
        table,
        "Went back to the raw counts.",
        values=measurement.counts,
        measurement=replace(
            measurement,
            scale="unknown",
            kind=None,
            note="",
            counts=None,
            sizes=None,
            has_medians=has_medians,
        ),
        design=replace(
            design,
            covariates=(),
            covariate_dof=0,
            covariate_matrix=None,
            centred_donors=None,
            variables=(),
            factors=None,
        ),
    )
    return subset(restored, genes=~table.genes.isin(design.variables))


def stabilize_counts(
    table: Expression,
    kind: str | None,
    covariates: Covariates | None = None,
    keep: Collection[str] = (),
    n_jobs: int | None = None,
) -> Expression:
    """Drop empty samples and barely expressed genes, and steady the variance of the rest.

    `kind` is what `count_kind` has returned. The cells of each subject are added up first.
    """
    if kind is None:
        return table
    if kind == "none":
        return updated(table, measurement=replace(table.measurement, kind=kind))
    table = with_depths(table)
    kind = _guess_kind(table) if kind == "auto" else kind
    is_to_pool = table.design.subjects is not None and table.design.sample_check is None
    if kind in ("umi", "pearson") and is_to_pool:
        table = _pooled(table, covariates or {})
        kind = kind if (guess := _guess_kind(table)) == "umi" else guess

    depths = table.measurement.depths
    assert depths is not None
    scale = SCALES[kind](table.values, depths)
    is_kept = scale.is_expressed | table.genes.isin(keep)
    if (n_kept := is_kept.sum()) < 2:
        raise InputError(
            f"As {scale.subject}, only {counted(n_kept, 'gene')} would be left, since each needs "
            f"{scale.requirement}. Name another kind with --counts, or use --counts none."
        )
    origin = table.measurement.note if table.measurement.kind is None else ""
    note = (
        f"{origin} The values were read as {scale.subject}, and turned into {scale.result}.".strip()
    )
    if n_dropped := len(is_kept) - n_kept:
        note += f" Dropped {counted(n_dropped, 'gene')} without {scale.requirement}."
    table = subset(table, genes=np.flatnonzero(is_kept))
    measurement = replace(
        table.measurement,
        scale="stabilized",
        kind=kind,
        note=note,
        counts=table.values,
        sizes=scale.sizes,
        n_size_genes=scale.n_size_genes,
    )
    return updated(table, note, values=scale.apply(table.values, n_jobs), measurement=measurement)


def with_depths(table: Expression) -> Expression:
    """Record each sample's total count, and drop the samples that have none."""
    if table.values.has_negatives():
        raise InputError(
            "Counts cannot be negative or transformed, but this table's values are. Leave out "
            "--counts."
        )
    if (depths := table.measurement.depths) is None:
        depths = table.values.totals(axis=1)
        table = updated(table, measurement=replace(table.measurement, depths=depths))
    if (empty := depths == 0).all():
        raise InputError("The table has no counts, only zeros. Check the file.")
    if not empty.any():
        return table
    names = listing(table.samples[empty])
    note = f"Dropped {counted(empty.sum(), 'sample')} without any count: {names}."
    return subset(table, note, samples=~empty)


def _pooled(table: Expression, covariates: Covariates) -> Expression:
    """Pool the cells. A categorical covariate keeps them apart, and a numeric one is averaged."""
    batches, scales = [], []
    for name, kind in covariates.items():
        column = text_column(table.metadata, name, "covariate {}")
        if encoded(column, kind)[1]:
            batches.append(column)
        else:
            scales.append(column)
    return pool_cells(table, batches, scales)


def _guess_kind(table: Expression) -> str:
    if np.mean([bool(_TAXON.match(str(name))) for name in table.genes[:200]]) > 0.5:
        return "microbiome"
    means = table.values.totals(axis=0) / table.shape[0]
    highest = _HIGHEST_UMI_MEAN if table.shape[0] < _MANY_CELLS else _HIGHEST_MEAN_OF_MANY
    is_low = np.quantile(means[means > 0], 0.75) < highest
    return "umi" if is_low or table.design.donors is not None else "bulk"

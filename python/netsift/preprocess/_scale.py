"""Putting values on the scale that correlations need."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netsift._utils.columns import normal_scores
from netsift._utils.errors import InputError, listing, warn
from netsift.expression._expression import Expression
from netsift.expression._steps import adjusted, updated
from netsift.expression._values import DenseValues
from netsift.preprocess._count_model import as_exact

LARGEST_LOG = 100  # no logarithm of an expression value reaches this
_FEWEST_GENES_TO_NORMALIZE = 100  # only for a note: the FDR is 0.09 with 50, and 0.06 with 150
LIKE_RAW_COUNTS = (
    "The values look like raw counts, whose correlations mostly show sequencing depth. Use "
    "--counts bulk, --counts umi or --log-cpm, or else --counts none."
)


def warn_unless_log_like(table: Expression) -> None:
    if table.measurement.kind:
        return
    values = table.values.entries()
    values = values[~np.isnan(values)]
    if not values.size or values.max() <= LARGEST_LOG:
        return
    if values.min() >= 0 and (values % 1 == 0).all():
        warn(LIKE_RAW_COUNTS)
        return
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.99])
    if low >= 0 and high > max(LARGEST_LOG, 5 * middle):
        warn(
            f"The values reach {values.max():,.0f} and do not look like logarithms, so a few large "
            "ones can make an edge. Use --log. For estimated counts, use --counts bulk."
        )


def take_logarithms(table: Expression) -> Expression:
    """Take log2(value + 1). A background can leave intensities below zero, which count as zero."""
    entries = table.values.entries()
    if entries.size and (entries < 0).mean() > 0.4:
        raise InputError(
            f"{(entries < 0).mean():.0%} of the values are negative, so they are logarithms or "
            "centred already. Leave out --log."
        )
    if not (entries > 25).any():
        warn("No value is above 25, so they may be logarithms already. If so, leave out --log.")
    return updated(
        table,
        "Values were turned into log2(value + 1).",
        values=table.values.map_entries(lambda x: np.log2(np.maximum(x, 0) + 1)),
        measurement=replace(table.measurement, scale="log"),
    )


def take_log_cpm(table: Expression) -> Expression:
    counts, measurement = table.values, table.measurement
    entries = counts.entries()
    if (entries < 0).any():
        negative = table.genes[counts.per_gene(lambda block: (block < 0).any(axis=0))]
        raise InputError(
            f"Counts cannot be negative, but {listing(negative, 3)} are. If the values are "
            "logarithms already, leave out --log-cpm."
        )
    has_depths = measurement.depths is not None and not measurement.is_transformed
    depths = np.asarray(measurement.depths) if has_depths else counts.totals(axis=1)
    if (empty := depths == 0).any():
        names = listing(table.samples[empty])
        raise InputError(f"The samples {names} have no counts. Remove them.")
    if (entries > 0).sum() == np.prod(table.shape) and (entries % 1 > 0).mean() > 0.5:
        warn(
            "Counts are mostly whole numbers, with some zeros. For intensities, use --log instead."
        )
    return updated(
        table,
        "Counts were turned into log2(counts per million + 1).",
        values=counts.divide_samples(depths).map_entries(lambda x: np.log2(x * 1e6 + 1)),
        measurement=replace(measurement, scale="log", counts=counts, depths=depths),
    )


def normalize_samples(table: Expression) -> Expression:
    data = pd.DataFrame(table.values.to_numpy(), copy=False)
    medians = data.median(axis=1).to_numpy()[:, None]
    spreads = (data - medians).abs().median(axis=1).to_numpy()[:, None]
    if (flat := ~(spreads[:, 0] > 0)).any():
        raise InputError(
            f"Most genes have one value in the samples {listing(table.samples[flat])}, so they "
            "cannot be scaled. Drop the genes that are seldom expressed, or leave out --normalize."
        )
    rough = (
        " Those of so few genes are rough, which loses edges and can double the FDR. If there are "
        "more genes, normalise before choosing these."
    )
    scaled = (data.to_numpy() - medians) / spreads * np.median(spreads) + np.median(medians)
    return updated(
        table,
        "Samples were given the same median and MAD."
        + rough * (table.shape[1] < _FEWEST_GENES_TO_NORMALIZE),
        values=DenseValues(scaled, table.samples, table.genes),
        measurement=replace(table.measurement, scale="adjusted", sizes=None),
    )


def take_normal_scores(table: Expression) -> Expression:
    return adjusted(
        as_exact(table), "Each gene's values were replaced by normal scores.", normal_scores
    )

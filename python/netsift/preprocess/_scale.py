"""Putting values on the scale that correlations need."""

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.errors import InputError, listing, warn
from netsift._utils.typing import Floats
from netsift.tables._expression import Expression

_LARGEST_LOG = 100  # no logarithm of an expression value reaches this


def warn_unless_log_like(expression: Expression, log: bool, log_cpm: bool) -> Expression:
    if log and log_cpm:
        raise InputError("--log is for intensities and --log-cpm for counts. Use only one.")
    if not (log or log_cpm):
        _warn_of_large_values(expression.data.to_numpy())
    return expression


def _warn_of_large_values(values: Floats) -> None:
    values = values[~np.isnan(values)]
    if not values.size or values.max() <= _LARGEST_LOG:
        return
    if values.min() >= 0 and (values % 1 == 0).all():
        warn(
            "The values look like raw counts, whose correlations mostly show sequencing depth. Use "
            "--log-cpm."
        )
        return
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.99])
    if low >= 0 and high > max(_LARGEST_LOG, 5 * middle):
        warn(
            f"The values reach {values.max():,.0f} and do not look like logarithms, so a few large "
            "ones can make an edge. Use --log."
        )


def take_logarithms(expression: Expression) -> Expression:
    """Subtracting a background leaves a few intensities below zero, which count as zero."""
    data = expression.data
    values = data.to_numpy()
    if (values < 0).mean() > 0.4:
        raise InputError(
            f"{(values < 0).mean():.0%} of the values are negative, so they are logarithms or "
            "centred already. Leave out --log."
        )
    if not (values > 25).any():
        warn("No value is above 25, so they may be logarithms already. If so, leave out --log.")
    logs = pd.DataFrame(np.log2(np.maximum(values, 0) + 1), data.index, data.columns)
    return expression._after("Values were turned into log2(value + 1).", logs)


def take_log_cpm(expression: Expression) -> Expression:
    data = expression.data
    if (negative := (data < 0).any()).any():
        raise InputError(
            f"Counts cannot be negative, but {listing(data.columns[negative], 3)} are. If the "
            "values are logarithms already, leave out --log-cpm."
        )
    if (empty := (depths := data.sum(axis=1)) == 0).any():
        raise InputError(f"The samples {listing(data.index[empty])} have no counts. Remove them.")
    if (data > 0).all(axis=None) and (data % 1 > 0).to_numpy().mean() > 0.5:
        warn(
            "Counts are mostly whole numbers, with some zeros. For intensities, use --log instead."
        )
    logs = np.log2(data.to_numpy() / depths.to_numpy()[:, None] * 1e6 + 1)
    note = "Counts were turned into log2(counts per million + 1)."
    return expression._after(note, pd.DataFrame(logs, data.index, data.columns))


def normalize_samples(expression: Expression) -> Expression:
    data = expression.data
    medians = data.median(axis=1).to_numpy()[:, None]
    spreads = (data - medians).abs().median(axis=1).to_numpy()[:, None]
    if (flat := ~(spreads[:, 0] > 0)).any():
        raise InputError(
            f"Most genes have one value in the samples {listing(data.index[flat])}, so they cannot "
            "be scaled. Drop the genes that are seldom expressed, or leave out --normalize."
        )
    scaled = (data - medians) / spreads * np.median(spreads) + np.median(medians)
    return expression._after("Samples were given the same median and MAD.", scaled)


def take_normal_scores(expression: Expression) -> Expression:
    scores = special.ndtri(expression.data.rank() / (expression.data.count() + 1))
    return expression._after("Each gene's values were replaced by normal scores.", scores)

"""Putting values on the scale that correlations need."""

import numpy as np
import pandas as pd

from netsift._errors import InputError, listing, warn

_LARGEST_LOG = 100  # no logarithm of an expression value reaches this


def warn_unless_log_like(data: pd.DataFrame) -> None:
    values = data.to_numpy()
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


def logarithms(data: pd.DataFrame) -> pd.DataFrame:
    """Subtracting a background leaves a few intensities below zero, which count as zero."""
    values = data.to_numpy()
    if (values < 0).mean() > 0.4:
        raise InputError(
            f"{(values < 0).mean():.0%} of the values are negative, so they are logarithms or "
            "centred already. Leave out --log."
        )
    if not (values > 25).any():
        warn("No value is above 25, so they may be logarithms already. If so, leave out --log.")
    return pd.DataFrame(np.log2(np.maximum(values, 0) + 1), data.index, data.columns)


def log_counts_per_million(data: pd.DataFrame) -> pd.DataFrame:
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
    return pd.DataFrame(
        np.log2(data.to_numpy() / depths.to_numpy()[:, None] * 1e6 + 1), data.index, data.columns
    )


def same_median_and_spread(data: pd.DataFrame) -> pd.DataFrame:
    medians = data.median(axis=1).to_numpy()[:, None]
    spreads = (data - medians).abs().median(axis=1).to_numpy()[:, None]
    if (flat := ~(spreads[:, 0] > 0)).any():
        raise InputError(
            f"Most genes have one value in the samples {listing(data.index[flat])}, so they cannot "
            "be scaled. Drop the genes that are seldom expressed, or leave out --normalize."
        )
    scaled: pd.DataFrame = (data - medians) / spreads * np.median(spreads) + np.median(medians)
    return scaled

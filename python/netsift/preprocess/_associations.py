"""Which columns of a sample sheet go with some scores of the samples."""

import numpy as np
import pandas as pd
from scipy import linalg, special

from netsift._utils.columns import standardized
from netsift._utils.typing import Floats
from netsift.expression._metadata import is_blank
from netsift.preprocess._covariates import encoded

_FEWEST_SAMPLES = 6


def explained_by(column: "pd.Series[str]", scores: Floats) -> tuple[Floats, Floats] | None:
    """For each column of `scores`: the R squared of its regression on `column`, and the p-value.

    Samples without a value are left out. It is None for a column that is constant, or that tells
    nearly all samples apart.
    """
    text = column.astype(str).str.strip()
    known = ~is_blank(text)
    if known.sum() < _FEWEST_SAMPLES or text[known].nunique() < 2:
        return None
    if (
        pd.to_numeric(text[known], errors="coerce").isna().any()
        and text[known].nunique() > known.sum() / 2
    ):
        return None
    basis = linalg.orth(standardized(encoded(text[known])[0]))
    used, left = basis.shape[1], known.sum() - 1 - basis.shape[1]
    if not 0 < used <= left + 1:
        return None
    r_squared = np.minimum(((basis.T @ standardized(scores[known])) ** 2).sum(axis=0), 1)
    return r_squared, special.betaincc(used / 2, left / 2, r_squared)

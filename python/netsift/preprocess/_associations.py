"""Which columns of a sample sheet go with some scores of the samples."""

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.columns import normal_scores, orthonormal_basis, ranks, standardized
from netsift._utils.statistics import regression_p_values
from netsift._utils.typing import Floats
from netsift.expression._design import Design
from netsift.expression._metadata import is_blank
from netsift.preprocess._covariates import encoded
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES


def explained_by(
    column: "pd.Series[str]", scores: Floats, design: Design
) -> tuple[Floats, Floats] | None:
    """For each column of `scores`: the R squared of its regression on `column`, and a p-value.

    Samples without a value are left out. It is None for a column that is constant, that tells
    nearly all samples apart, or that the design's covariates explain.
    """
    text = column.astype(str).str.strip()
    known = ~is_blank(text)
    if known.sum() < FEWEST_INDEPENDENT_SAMPLES or text[known].nunique() < 2:
        return None
    if (
        pd.to_numeric(text[known], errors="coerce").isna().any()
        and text[known].nunique() > known.sum() / 2
    ):
        return None
    columns, is_categorical = encoded(text[known])
    basis = orthonormal_basis(standardized(columns))
    if not 0 < basis.shape[1] <= known.sum() / 2:
        return None
    own = design.take(known)
    if not own.given_covariates(columns).any():
        return None
    ranked = columns if is_categorical else ranks(columns)
    p_values = _p_values(ranked, normal_scores(scores[known]), own)
    if p_values is None:
        return None
    # In a small study the F distribution has a longer tail than the ranks can reach.
    ties = text[known].value_counts().to_numpy()
    as_extreme = np.r_[ties, len(ties) if is_categorical else 2]  # in any order of the groups
    least = np.exp(special.gammaln(as_extreme + 1).sum() - special.gammaln(known.sum() + 1))
    return _r_squared(basis, scores[known]), np.maximum(p_values, least)


def _p_values(columns: Floats, scores: Floats, design: Design) -> Floats | None:
    """Test by F, given the covariates. On ranks, neither heavy tails nor one sample can sway it."""
    columns, scores = design.given_covariates(columns), design.given_covariates(scores)
    lost_dof = design.covariate_basis.shape[1] if design.knows_covariates else design.covariate_dof
    basis = orthonormal_basis(columns)
    used, left = basis.shape[1], len(basis) - 1 - lost_dof - basis.shape[1]
    if used == 0 or left < 1:
        return None
    return regression_p_values(basis, scores, left)


def _r_squared(basis: Floats, scores: Floats) -> Floats:
    r_squared: Floats = np.minimum(((basis.T @ standardized(scores)) ** 2).sum(axis=0), 1)
    return r_squared

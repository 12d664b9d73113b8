"""Traits that vary among the cells of each donor, such as the type of cell."""

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.columns import normal_scores, ranks, standardized
from netsift._utils.typing import Floats, Integers
from netsift.expression._values import group_means, indicators
from netsift.preprocess._covariates import encoded


def p_values_by_donor(text: "pd.Series[str]", scores: Floats, donors: Integers) -> Floats:
    """Test each column of `scores` by a t test of its covariance with the trait in each donor.

    Of a trait with several groups, the clearest counts, and is charged for the others.
    """
    columns, is_categorical = encoded(text)
    columns = (
        columns[:, : 1 if columns.shape[1] == 2 else None] if is_categorical else ranks(columns)
    )
    donors, scores = pd.factorize(donors)[0], normal_scores(scores)
    columns = standardized(columns - group_means(donors, columns)[donors])
    scores = scores - group_means(donors, scores)[donors]
    p_values, sums = np.ones((columns.shape[1], scores.shape[1])), indicators(donors)
    for k, column in enumerate(columns.T):
        spreads = sums @ column**2
        varies = spreads > 1e-12
        if (count := int(varies.sum())) > 1:
            slopes = (sums @ (column[:, None] * scores))[varies] / spreads[varies, None]
            errors = np.maximum(slopes.std(axis=0, ddof=1) / np.sqrt(count), 1e-300)
            p_values[k] = 2 * special.stdtr(count - 1, -np.abs(slopes.mean(axis=0)) / errors)
    return np.asarray(np.minimum(1, len(p_values) * p_values.min(axis=0)))

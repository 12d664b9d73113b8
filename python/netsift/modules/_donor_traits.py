"""Traits of donors that have several samples or cells, in which a trait may vary too."""

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.columns import normal_scores, ranks, standardized
from netsift._utils.typing import Floats, Integers
from netsift.expression._design import Design
from netsift.expression._metadata import is_blank
from netsift.expression._values import group_means, indicators
from netsift.preprocess._covariates import encoded, is_scale


def is_of_donors(text: "pd.Series[str]", donors: Integers, design: Design) -> bool:
    """Tell whether a trait varies more between the donors than within them."""
    known = ~is_blank(text)
    own = pd.factorize(donors[known])[0]
    if (numbers := _measured(text[known])) is not None:
        left = design.take(known).given_covariates(numbers[:, None])
        return bool((group_means(own, left)[own] ** 2).sum() >= 0.5)
    # For labels, the variance is the chance that two differ.
    counts = pd.Series(own).groupby([own, text[known].to_numpy()]).size()
    same_within = ((counts**2).groupby(level=0).sum() / np.bincount(own)).sum()
    same_in_all = (counts.groupby(level=1).sum() ** 2).sum() / max(1, len(own))
    return bool(len(own) - same_within <= (len(own) - same_in_all) / 2)


def typical_values(text: "pd.Series[str]", groups: Integers) -> "pd.Series[str]":
    """Return each group's commonest label, or the mean of its measurements."""
    known = ~is_blank(text)
    if (numbers := _measured(text[known])) is None:
        counts = text[known].groupby([groups[known], text[known].to_numpy()]).size()
        commonest = counts.sort_values(ascending=False, kind="stable").index.to_frame()
        found = commonest.groupby(level=0)[commonest.columns[1]].first()
    else:
        values = pd.Series(numbers, groups[known])
        least = values.groupby(level=0).min()  # from which equal values keep their ties exactly
        found = least + (values - least[values.index].to_numpy()).groupby(level=0).mean()
    in_order = found.astype(str).reindex(range(groups.max() + 1), fill_value="")
    return pd.Series(in_order.tolist(), name=text.name, dtype=str)


def with_mean_measurements(sheet: pd.DataFrame, groups: Integers) -> pd.DataFrame:
    """Give each sample its group's mean, in the columns of text that hold measurements."""
    sheet = sheet.copy()
    for title, text in sheet.items():
        if _measured(text[~is_blank(text)]) is not None:
            sheet[title] = typical_values(text, groups).to_numpy()[groups]
    return sheet


def _measured(text: "pd.Series[str]") -> Floats | None:
    numbers = pd.to_numeric(text, errors="coerce").to_numpy(dtype=float)
    return numbers if len(numbers) and is_scale(text.name, numbers) else None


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

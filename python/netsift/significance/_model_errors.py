"""What each condition's own model of its counts adds to the variances of its correlations.

Estimates and variances are conditions x pairs, and `pairs` has two genes in each row.
"""

import numpy as np

from netsift._utils.typing import Floats, Integers

# A graded factor is scored with an error, so a share of what it explains is left in the rates, or
# taken out in excess. The study `atlas-conditions` halves and doubles this one.
_SHARE_LEFT = 0.1


def of_spreads(
    pairs: Integers, estimates: Floats, variances: Floats, reliabilities: Floats, sizes: Integers
) -> Floats:
    """Return what the errors of the genes' spreads add, if the conditions are alike.

    Those errors multiply a correlation. So the estimate of a gene that is all but off would seem
    the surer, the closer to zero it happens to be.
    """
    errors = (1 / np.maximum(reliabilities[:, pairs], 1e-9) ** 2 - 1).sum(axis=2) / sizes[:, None]
    added: Floats = np.maximum(_common(estimates, variances) ** 2 - estimates**2, 0) * errors / 2
    return added


def of_factors(
    pairs: Integers, estimates: Floats, variances: Floats, loadings: list[Floats]
) -> Floats:
    """Return what hidden factors add, as far as they explain more in one condition than another.

    What is left of a factor joins the genes that follow it, and weakens their true edges.
    """
    common, slopes = np.clip(_common(estimates, variances), -1, 1), []
    for own in loadings:
        first, second = own[pairs.T]
        slopes.append((first * second - common[:, None] * (first**2 + second**2) / 2).sum(axis=1))
    deviations = _SHARE_LEFT * (slopes - np.mean(slopes, axis=0))
    added: Floats = deviations**2 * len(slopes) / (len(slopes) - 1)
    return added


def _common(estimates: Floats, variances: Floats) -> Floats:
    precisions = 1 / variances + 1e-30
    common: Floats = (estimates * precisions).sum(axis=0) / precisions.sum(axis=0)
    return common

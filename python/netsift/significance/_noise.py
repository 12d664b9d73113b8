"""How much measurement noise a network's paths suggest."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from netsift._utils.columns import standardized
from netsift._utils.typing import Floats
from netsift.results._network import Network

_STANDARD_ERRORS = 2  # so that one table in forty without noise is given some


def noise_share(network: Network, values: Floats) -> float:
    """Estimate the share of the genes' variance that is noise. It is 0 unless clearly more.

    Along a path i - k - j, the correlation of the ends is the product of the two others, divided by
    the share of k that is signal. The paths are those of the network's strongest spanning forest.
    """
    (source, target, _), z = network._positioned(), standardized(values)
    correlations = (z[:, source] * z[:, target]).sum(axis=0)
    ends = source.astype(np.int32), target.astype(np.int32)
    forest = sparse.coo_array(
        minimum_spanning_tree(sparse.csr_array((2 - np.abs(correlations), ends), (z.shape[1],) * 2))
    )
    first, second = np.r_[forest.row, forest.col], np.r_[forest.col, forest.row]
    steps = (z[:, first] * z[:, second]).sum(axis=0)
    paths = sparse.csc_array((steps, (first, second)), (z.shape[1],) * 2)
    # For each gene k, sums over the pairs of its neighbours, weighted by that product.
    squares, fourths = (np.bincount(second, steps**power, z.shape[1]) for power in (2, 4))
    expected, observed = squares**2 - fourths, ((z @ paths) ** 2).sum(axis=0) - squares
    error = np.sqrt(((observed - expected) ** 2).sum())
    if observed.sum() - expected.sum() <= _STANDARD_ERRORS * error + 1e-9:
        return 0.0
    return float(1 - expected.sum() / observed.sum())

"""Telling hubs from leaves in a first estimate of a directed network."""

import numpy as np
from scipy import sparse

from netsift._utils.typing import Flags


def infer_hubs(coef: sparse.csc_array) -> Flags:
    """The upper class of a two-part Gaussian mixture on each gene's summed outgoing effects."""
    from sklearn.mixture import GaussianMixture  # slow to load, and seldom needed

    norms = np.abs(coef).sum(axis=1) - np.abs(coef.diagonal())
    if norms.std() < 1e-9:
        return np.zeros(len(norms), dtype=bool)
    scaled = (norms / norms.std())[:, None]
    # Without a floor on the variances, one class collapses onto the many norms that are exactly 0.
    mixture = GaussianMixture(
        2,
        reg_covar=0.25,
        means_init=[[np.median(scaled)], [scaled.max()]],
        max_iter=1000,
        init_params="random",
        random_state=0,
    ).fit(scaled)
    upper = mixture.predict(scaled) == np.argmax(mixture.means_)
    is_hub: Flags = upper & (scaled[:, 0] > mixture.means_.min())
    return is_hub

"""From some known targets of each regulator to others, by kernel ridge regression over the genes.

Genes that behave alike mostly have the same regulators, whether or not those are transcribed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from netsift._utils.columns import standardized
from netsift._utils.memory import require_memory
from netsift._utils.runtime import single_threaded_blas
from netsift._utils.statistics import areas_under_roc
from netsift._utils.typing import Singles
from netsift.expression._values import Values
from netsift.significance._programmes import Programmes

# On E. coli, a sharpness of 2 to 4 and a ridge of 0.5 to 2 give areas within 2% of each other.
_SHARPNESS, _RIDGE = 3, 1
_FULL_WEIGHT = 100  # in the ranking, of a prior that predicts all its own edges
_MOST_KNOWN_GENES = 6000  # whose kernel takes 150 MB, and some seconds
_GENES_PER_BLOCK = 2000


@dataclass(frozen=True)
class PriorFit:
    scores: Singles  # regulators x genes, to add to the ranking
    auroc: float  # within a regulator, of genes that were left out in turn


def fit_prior(known: sparse.csc_array, values: Values, programmes: Programmes) -> PriorFit:
    """`known` is regulators x genes, from 0 to 1. A gene without any edge teaches nothing."""
    genes, rows = (np.flatnonzero(known.sum(axis=axis)) for axis in (0, 1))
    genes = genes[:: 1 + (len(genes) - 1) // _MOST_KNOWN_GENES]
    require_memory(12.0 * len(genes) ** 2 + 8.0 * np.prod(known.shape), "Learning from the prior")
    labels, places = known[:, genes][rows].toarray().astype(np.float32), _places(values, programmes)
    means, scores = labels.mean(axis=1, keepdims=True), np.zeros(known.shape, np.float32)
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        inverse = _inverse(_kernel(places[:, genes], places[:, genes]))
        weights = (labels - means) @ inverse
        for first in range(0, known.shape[1], _GENES_PER_BLOCK):
            block = slice(first, first + _GENES_PER_BLOCK)
            scores[rows, block] = means + weights @ _kernel(places[:, genes], places[:, block])
    left_out = labels - weights / inverse.diagonal()
    areas = areas_under_roc(left_out.T, labels.T > 0)
    areas = areas[np.isfinite(areas)]
    auroc = float(areas.mean()) if len(areas) else 0.5
    # Being unlike the known targets must not bury a gene that the data speak for.
    return PriorFit(scores.clip(0) * np.float32(_FULL_WEIGHT * max(0, 2 * auroc - 1)), auroc)


def _places(values: Values, programmes: Programmes) -> Singles:
    """Components x genes, at unit length. No component counts for more than one of chance."""
    basis = programmes.scores * np.sqrt(np.minimum(1, programmes.chance / programmes.variances))
    places = values.per_gene(lambda block: basis.T @ standardized(block))
    return np.asarray(places / np.maximum(np.linalg.norm(places, axis=0), 1e-30), np.float32)


def _kernel(first: Singles, second: Singles) -> Singles:
    return np.asarray(np.exp(_SHARPNESS * (first.T @ second - 1)), np.float32)


def _inverse(kernel: Singles) -> Singles:
    kernel[np.diag_indices_from(kernel)] += _RIDGE
    factor = linalg.cholesky(kernel.T, overwrite_a=True, check_finite=False)
    upper = linalg.lapack.spotri(factor, overwrite_c=True)[0]
    inverse: Singles = upper + np.triu(upper, 1).T
    return inverse

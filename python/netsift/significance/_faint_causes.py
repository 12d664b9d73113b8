"""Hidden causes that only the tests of all cells show, such as a very rare type of cell.

Such a cause joins all its markers by faint edges, which no few rivals explain. A network's own
faint edges form stars and chains, and seldom many triangles.
"""

import numpy as np
from scipy import sparse

from netsift._utils.runtime import single_threaded_blas
from netsift._utils.typing import Arrays, Floats

# A cause that leaves more shows in the cells that are held, so no edge counts for more than one of
# this weight. The study `atlas-floor` halves and doubles it.
FAINT_WEIGHT = 0.1
_MOST_CAUSES = 40
_ITERATIONS = 20  # which leave 3% of the noise in a cause that is a fifth above it


def owed_to_faint_causes(pairs: Arrays, n_genes: int) -> Floats:
    """Return how much of each pair's statistic the faint links around it would predict.

    That is its entry in the absolute value of the matrix of faint statistics, as far as the
    eigenvalues exceed those of noise. A star's come in both signs, and cancel on its edges.
    """
    source, target, plain = pairs["source"], pairs["target"], pairs["statistic"]
    sizes = np.where(
        np.isfinite(pairs["left"]), pairs["left"].clip(0, np.abs(plain)), np.abs(plain)
    )
    faint = np.copysign(sizes, plain) / np.maximum(np.abs(pairs["partial"]) / FAINT_WEIGHT, 1)
    upper = sparse.csr_array((faint, (source, target)), (n_genes, n_genes))
    values, vectors = _largest_eigenpairs(upper + upper.T)
    is_beyond = np.abs(values) > 2 * np.sqrt(2 * (faint**2).sum() / n_genes)  # Wigner's edge
    predicted = np.zeros(len(plain))
    for value, vector in zip(values[is_beyond], vectors.T[is_beyond], strict=True):
        predicted += abs(value) * vector[source] * vector[target]
    return np.asarray(np.maximum(np.sign(plain) * predicted, 0))


def _largest_eigenpairs(matrix: sparse.csr_array) -> tuple[Floats, Floats]:
    """By subspace iteration, which unlike Lanczos's method cannot fail on a matrix of low rank."""
    basis = np.random.default_rng(0).standard_normal((matrix.shape[0], _MOST_CAUSES))
    with single_threaded_blas:  # whose rounding does not depend on the machine's cores
        for _ in range(_ITERATIONS):
            basis = np.linalg.qr(matrix @ basis)[0]
        values, rotation = np.linalg.eigh(basis.T @ (matrix @ basis))
        return values, basis @ rotation

"""Whether a module is tighter than what a search finds in noise."""

import numpy as np

from netsift._utils.columns import standardized
from netsift._utils.typing import Flags, Floats, Integers

_N_ROUNDS = 20
_N_SHUFFLES_FOR_MANY = 5
_SHARE = 0.8
_CELLS_PER_BLOCK = 1 << 20
_N_STARTS = 32
_N_STEPS = 5


class StabilityScorer:
    """The share of 80% subsamples of the experiments in which a module beats its rival in noise.

    Tightness is the largest eigenvalue of the genes' correlations. The rival is the tightest group
    of the same size that truncated power iteration finds in any of the subsamples, once every gene
    has been shuffled apart. Most subsamples hold any one outlier, so give it winsorised values.
    Likewise, the donor in whose cells a module is tightest gives it no support.
    """

    def __init__(
        self, values: Floats, seed: int, covariate_dof: int = 0, donors: Integers | None = None
    ) -> None:
        rng = np.random.default_rng(seed)
        order = np.argsort(rng.random((_N_ROUNDS, len(values))), axis=1)
        self._values = values
        self._rows = order[:, : max(3, round(_SHARE * len(values)))]
        # Shuffling would give back the degrees of freedom that covariates took.
        self._rival_rows = order[:, : max(3, round(_SHARE * (len(values) - covariate_dof)))]
        self._seed, self._donors = seed, donors

    def score(self, genes: Integers) -> float:
        return self._share_above(genes, self._rivals([len(genes)], _N_ROUNDS)[0])

    def score_many(self, groups: list[Integers]) -> list[float]:
        """Rivals are sought at doubling sizes, and interpolated between those."""
        if not groups:
            return []
        sizes = np.array([len(genes) for genes in groups])
        n_doublings = int(np.ceil(np.log2(sizes.max() / sizes.min())))
        grid = np.unique(np.geomspace(sizes.min(), sizes.max(), n_doublings + 1).round())
        rivals = self._rivals(grid.astype(int).tolist(), _N_SHUFFLES_FOR_MANY)
        between = np.exp(np.interp(np.log(sizes), np.log(grid), np.log(rivals)))
        return [self._share_above(*each) for each in zip(groups, between, strict=True)]

    def _share_above(self, genes: Integers, rival: float) -> float:
        own = self._values[:, genes]
        if self._donors is not None and self._donors.any():
            rows = self._donors == np.bincount(self._donors, _agreement(own)).argmax()
            own[rows] = np.random.default_rng(self._seed).permuted(own[rows], axis=0)
        n_blocks = min(_N_ROUNDS, 1 + _N_ROUNDS * own.size // _CELLS_PER_BLOCK)
        blocks = np.array_split(self._rows, n_blocks)
        return float(np.mean(np.concatenate([_exceed(own[rows], rival + 1e-9) for rows in blocks])))

    def _rivals(self, sizes: list[int], n_shuffles: int) -> Floats:
        rng = np.random.default_rng(self._seed)
        subsamples = self._rival_rows[:n_shuffles]
        shuffled = (rng.permuted(self._values[rows], axis=0) for rows in subsamples)
        rivals: Floats = np.max([_tightest(standardized(x), sizes) for x in shuffled], axis=0)
        return rivals


def _agreement(values: Floats) -> Floats:
    """Return each sample's part in the correlations along the genes' leading component."""
    z = standardized(values)
    terms = z * np.linalg.eigh(z.T @ z)[1][:, -1]
    parts: Floats = terms.sum(axis=1) ** 2 - (terms**2).sum(axis=1)
    return parts


def _exceed(tables: Floats, limit: float) -> Flags:
    """Whether the largest eigenvalue of each table's correlations is above the limit."""
    z = standardized(tables)
    flipped = z.transpose(0, 2, 1)
    gram = z @ flipped if z.shape[1] < z.shape[2] else flipped @ z
    # This is a lower bound on it, and settles nearly all real modules.
    is_above: Flags = (gram**2).sum(axis=(1, 2)) > limit * np.trace(gram, axis1=1, axis2=2)
    is_above[~is_above] = np.linalg.eigvalsh(gram[~is_above])[:, -1] > limit
    return is_above


def _tightest(z: Floats, sizes: list[int]) -> list[float]:
    # Chance groups grow from the genes that lean most on the table's own leading directions.
    leaning = (np.linalg.multi_dot([z, z.T, z]) * z).sum(axis=0)
    starts, found = z[:, np.argsort(-leaning)[:_N_STARTS]].T, []
    for size in sizes:
        scores = starts
        for _ in range(_N_STEPS):
            loadings = scores @ z
            loadings[np.abs(loadings) < np.partition(np.abs(loadings), -size)[:, -size, None]] = 0
            lengths = np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-300)
            scores = loadings @ z.T / lengths
        found.append(float((scores**2).sum(axis=1).max()))
    return found

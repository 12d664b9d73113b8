"""Whether a module is tighter than what a search finds in noise."""

import numpy as np

from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift._utils.typing import Flags, Floats, Integers, Singles

_N_ROUNDS = 20
_N_SHUFFLES_FOR_MANY = 5
_SHARE = 0.8
_MOST_RIVAL_ROWS = 2500  # noise in more has lighter tails, so scaling it down errs safely
_N_POWER_STEPS = 4


class StabilityScorer:
    """The share of 80% subsamples of the experiments in which a module beats its rival in noise.

    Tightness is the largest eigenvalue of the genes' correlations. The rival is the tightest group
    of the same size that truncated power iteration finds in any of the subsamples, once every gene
    has been shuffled apart. Most subsamples hold any one outlier, so give it winsorised values.
    Likewise, the donor in whose cells a module is tightest gives it no support.
    """

    def __init__(
        self,
        values: Floats | Singles,
        seed: int,
        covariate_dof: int = 0,
        donors: Integers | None = None,
        n_jobs: int | None = None,
    ) -> None:
        rng = np.random.default_rng(seed)
        order = np.argsort(rng.random((_N_ROUNDS, len(values))), axis=1)
        self._values, self._seed, self._donors, self._n_jobs = values, seed, donors, n_jobs
        self._n_drawn = min(len(values), max(3, round(_SHARE * len(values))))
        self._is_drawn = np.zeros(order.shape)
        np.put_along_axis(self._is_drawn, order[:, : self._n_drawn], 1, axis=1)
        # Shuffling would give back the degrees of freedom that covariates took.
        self._rival_rows = order[:, : max(3, round(_SHARE * (len(values) - covariate_dof)))]
        self._known: tuple[Integers, Floats] = np.zeros(0, int), np.zeros(0)

    def score(self, genes: Integers) -> float:
        return self.share_above(genes, self._tightest([len(genes)], _N_ROUNDS)[0])

    def rivals(self, sizes: list[int]) -> Floats:
        """They are sought at doubling sizes, and interpolated between those."""
        grid, rivals = self._known
        if not (grid.size and grid[0] <= min(sizes) and max(sizes) <= grid[-1]):
            n_doublings = int(np.ceil(np.log2(max(sizes) / min(sizes))))
            grid = np.unique(np.geomspace(min(sizes), max(sizes), n_doublings + 1).round()).astype(
                int
            )
            self._known = grid, rivals = grid, self._tightest(grid.tolist(), _N_SHUFFLES_FOR_MANY)
        between: Floats = np.exp(np.interp(np.log(sizes), np.log(grid), np.log(rivals)))
        return between

    def share_above(self, genes: Integers, rival: float) -> float:
        own, limit = standardized(self._values[:, genes].astype(float)), rival + 1e-6
        if self._donors is not None and self._donors.any():
            rows = self._donors == np.bincount(self._donors, _agreement(own)).argmax()
            own[rows] = np.random.default_rng(self._seed).permuted(own[rows], axis=0)
        is_above = self._lower_bounds(own) > limit  # which settles nearly all real modules
        if not is_above.all():
            is_above[~is_above] = _tightness(own, self._is_drawn[~is_above] > 0) > limit
        return float(is_above.mean())

    def _lower_bounds(self, z: Floats) -> Floats:
        """Return each subsample's variance along about the leading component of all samples."""
        weights = z[:, 0] @ z
        for _ in range(_N_POWER_STEPS):
            weights = (z @ weights) @ z / (np.linalg.norm(weights) + 1e-300)
        along = z @ weights
        sums, squares, own = (self._is_drawn @ np.c_[along, along**2, z**2 @ weights**2]).T
        bounds: Floats = (squares - sums**2 / self._n_drawn) / np.maximum(own, 1e-300)
        return bounds

    def _tightest(self, sizes: list[int], n_shuffles: int) -> Floats:
        rows, values = self._rival_rows[:n_shuffles, :_MOST_RIVAL_ROWS], self._values
        if values.dtype != np.float32:  # whose range is narrower
            values = standardized(values.astype(float))
        with execution(self._n_jobs) as run:
            found = _core.tightest_in_noise(values, rows, sizes, self._seed, run)
        rivals: Floats = 1 + (found - 1) * np.sqrt(rows.shape[1] / self._rival_rows.shape[1])
        return np.maximum(rivals, 1)


def _agreement(values: Floats) -> Floats:
    """Return each sample's part in the correlations along the genes' leading component."""
    z = standardized(values)
    terms = z * np.linalg.eigh(z.T @ z)[1][:, -1]
    parts: Floats = terms.sum(axis=1) ** 2 - (terms**2).sum(axis=1)
    return parts


def _tightness(z: Floats, are_drawn: Flags) -> Floats:
    """Return the largest eigenvalue of the correlations in each subsample."""
    if len(z) < 2 * z.shape[1]:
        tables = (standardized(z[is_drawn]) for is_drawn in are_drawn)
        return np.array([np.linalg.eigvalsh(x @ x.T)[-1] for x in tables])
    whole, totals, found = z.T @ z, z.sum(axis=0), []
    for is_drawn in are_drawn:  # by the few samples that are left out
        out = z[~is_drawn]
        sums = totals - out.sum(axis=0)
        products = whole - out.T @ out - np.outer(sums, sums / is_drawn.sum())
        lengths = np.sqrt(np.where(products.diagonal() > 1e-12, products.diagonal(), np.inf))
        found.append(np.linalg.eigvalsh(products / lengths / lengths[:, None])[-1])
    return np.array(found)

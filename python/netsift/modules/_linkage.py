"""Average linkage on correlations, in memory that grows with the genes and not with their pairs.

The mean correlation between two groups of standardised genes is the product of their centroids. So
only centroids are kept, and each round joins all groups that are each other's nearest. A group
changes its sign where it joins one that runs against it.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from netsift._utils.typing import Floats, Integers

_PRODUCTS_PER_BLOCK = 1 << 21


def linked_groups(z: Floats, chance: float, n_threads: int, alike: float = 0) -> list[Integers]:
    """Joins groups for as long as their centroids correlate by `chance`.

    The mean correlation between two groups must also be `alike` times that within them, which is 1
    if they follow the same signal. The columns of `z` are centred and of unit length.
    """
    groups = _Groups(z, chance, alike)
    with ThreadPoolExecutor(n_threads) as pool:
        stale: Integers = np.arange(z.shape[1])
        while True:
            list(pool.map(groups.find_nearest, groups.blocks(stale)))
            if not groups.closeness.any():
                break
            stale = groups.join_nearest()
    order = np.argsort(groups.labels, kind="stable")
    return np.split(order, np.cumsum(groups.sizes.astype(int))[:-1])


class _Groups:
    def __init__(self, z: Floats, chance: float, alike: float) -> None:
        self._chance, self._alike = chance, alike
        self.centroids = np.ascontiguousarray(z.T, dtype=np.float32)
        self.labels, self.sizes = np.arange(z.shape[1]), np.ones(z.shape[1], dtype=np.float32)
        self.nearest = np.zeros(z.shape[1], dtype=int)
        self.closeness = np.zeros(z.shape[1], dtype=np.float32)  # 0 where none may be joined
        self._measure()

    def _measure(self) -> None:
        squares = np.einsum("ij,ij->i", self.centroids, self.centroids)
        within = (self.sizes * squares - 1) / np.maximum(self.sizes - 1, 1)  # 0 for a lone gene
        self._lengths = np.sqrt(self._chance * squares)
        self._signals = np.sqrt(self._alike * np.maximum(within, 0) * (self.sizes > 1))

    def blocks(self, rows: Integers) -> list[Integers]:
        return np.array_split(rows, 1 + len(rows) * len(self.sizes) // _PRODUCTS_PER_BLOCK)

    def _products(self, rows: Integers) -> np.ndarray:
        products: np.ndarray = self.centroids[rows] @ self.centroids.T
        np.abs(products, out=products)
        products[np.arange(len(rows)), rows] = 0
        products *= products >= self._lengths[rows, None] * self._lengths
        if self._alike:
            products *= products >= self._signals[rows, None] * self._signals
        return products

    def find_nearest(self, rows: Integers) -> None:
        products = self._products(rows)
        self.nearest[rows] = products.argmax(axis=1)
        self.closeness[rows] = products[np.arange(len(rows)), self.nearest[rows]]

    def join_nearest(self) -> Integers:
        """Returns the groups whose nearest must be found again."""
        places, nearest = np.arange(len(self.sizes)), self.nearest
        is_mutual = (self.closeness > 0) & (self.closeness[nearest] > 0)
        first = np.flatnonzero(is_mutual & (nearest[nearest] == places) & (places < nearest))
        if not first.size:  # a tie, or a new group that its nearest has not yet seen
            first = np.array([self.closeness.argmax()])
        second = nearest[first]
        a, b = (self.centroids[k] * self.sizes[k, None] for k in (first, second))
        self.sizes[first] += self.sizes[second]
        signs = np.sign(np.einsum("ij,ij->i", a, b))
        self.centroids[first] = (a + signs[:, None] * b) / self.sizes[first, None]

        is_new = np.isin(places, np.r_[first, second])
        is_stale = is_new | (is_new[nearest] & (self.closeness > 0))
        is_kept = ~np.isin(places, second)
        renumbered = np.cumsum(is_kept) - 1
        renumbered[second] = renumbered[first]
        self.labels, self.nearest = renumbered[self.labels], renumbered[nearest[is_kept]]
        self.centroids, self.sizes = self.centroids[is_kept], self.sizes[is_kept]
        self.closeness = self.closeness[is_kept]
        self._measure()
        self._offer(renumbered[first])
        return np.flatnonzero(is_stale[is_kept])

    def _offer(self, new: Integers) -> None:
        """A new centroid has less noise, so it may pass `chance` where its parts did not."""
        for rows in self.blocks(new):
            products = self._products(rows)
            closer = np.flatnonzero(products.max(axis=0, initial=0) > self.closeness)
            if closer.size:
                self.nearest[closer] = rows[products[:, closer].argmax(axis=0)]
                self.closeness[closer] = products[:, closer].max(axis=0)

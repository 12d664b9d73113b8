"""An atlas of simulated cells with a known network, which is written to a file in blocks."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.random import Generator
from scipy import sparse

from bench.faults import TREE_SIZE, Forest, gene_names

N_DONORS = 20
_CELLS_PER_BLOCK = 5000
_N_CUT = 20  # edges that the second condition lacks
_PLACES_PER_COUNT = 5000


@dataclass(frozen=True)
class Atlas:
    """The first genes stand in trees of ten, and the rest are rare and vary only by counting.

    A cell has about 900 of 14,000 genes, as blood cells do. Its type moves 15% of the trees' genes
    up to twentyfold, and its donor moves each a little. Half of the donors are in each condition.
    """

    n_genes: int = 14_000
    n_in_trees: int = 2200
    has_donors: bool = True
    seed: int = 0
    type_shares: tuple[float, ...] = (0.4, 0.2, 0.15, 0.1, 0.07, 0.05, 0.02, 0.01)

    @cached_property
    def forest(self) -> Forest:
        return Forest.random(self.n_in_trees, np.random.default_rng([self.seed, 0]))

    @cached_property
    def cut(self) -> np.ndarray:
        """The children that have no parent in the second condition."""
        children = np.flatnonzero(self.forest.correlations)
        return children[:: len(children) // _N_CUT][: _N_CUT * self.has_donors]

    @cached_property
    def _effects(self) -> tuple[np.ndarray, np.ndarray]:
        rng, p = np.random.default_rng([self.seed, 1]), self.n_in_trees
        levels = rng.normal(-1.7, 0.9, p // TREE_SIZE).repeat(TREE_SIZE) + rng.uniform(-0.7, 0.7, p)
        shape = len(self.type_shares), p
        types = rng.normal(0, 1.5, shape) * (rng.random(shape) < 0.15)
        donors = rng.normal(0, 0.15, (N_DONORS, p)) * self.has_donors
        return (levels + types).astype(np.float32), donors.astype(np.float32)

    @cached_property
    def _rare_genes(self) -> np.ndarray:
        """Each stands here in proportion to its mean count."""
        means = np.random.default_rng([self.seed, 2]).lognormal(
            -4.3, 1, self.n_genes - self.n_in_trees
        )
        return np.repeat(
            np.arange(len(means), dtype=np.int32), np.ceil(means * _PLACES_PER_COUNT).astype(int)
        )

    def _rare_counts(self, depths: np.ndarray, rng: Generator) -> sparse.csr_array:
        """A Poisson total is shared out among the genes, since most of their counts are zero."""
        starts = np.r_[0, rng.poisson(depths * len(self._rare_genes) / _PLACES_PER_COUNT).cumsum()]
        genes = self._rare_genes[rng.integers(max(1, len(self._rare_genes)), size=starts[-1])]
        parts = np.ones(len(genes), np.float32), genes, starts.astype(np.int32)
        counts = sparse.csr_array(parts, (len(depths), self.n_genes - self.n_in_trees))
        counts.sum_duplicates()
        return counts

    def block(self, number: int) -> tuple[sparse.csr_array, pd.DataFrame]:
        rng, n = np.random.default_rng([self.seed, 3, number]), _CELLS_PER_BLOCK
        types, donors = (
            rng.choice(len(self.type_shares), n, p=self.type_shares),
            rng.integers(N_DONORS, size=n),
        )
        z = rng.standard_normal((self.n_in_trees, n), dtype=np.float32)
        for j, (parent, r) in enumerate(zip(self.forest.parents, self.forest.correlations)):  # noqa: B905
            own = r * (donors % 2 == 0) if j in self.cut else r
            z[j] = own * z[parent] + np.sqrt(1 - own**2) * z[j]
        (by_type, by_donor), depths = self._effects, rng.lognormal(0, 0.4, n)
        counts = rng.poisson(
            depths[:, None] * np.exp(0.8 * z.T + by_type[types] + by_donor[donors])
        )
        parts = [sparse.csr_array(counts.astype(np.float32)), self._rare_counts(depths, rng)]
        sheet = {"type": types, "donor": donors, "condition": donors % 2}
        sheet = sheet if self.has_donors else {"type": types}
        return sparse.hstack(parts, format="csr"), pd.DataFrame(sheet)

    def in_memory(self, n_cells: int) -> sparse.csr_array:
        blocks = [self.block(k)[0] for k in range(n_cells // _CELLS_PER_BLOCK)]
        return sparse.vstack(blocks, format="csr")

    def write(self, path: Path, n_cells: int, threads: int) -> None:
        """As an h5ad file."""
        jobs = (delayed(self.block)(k) for k in range(n_cells // _CELLS_PER_BLOCK))
        sheets, options = [], {"chunks": (1 << 16,)}
        with h5py.File(path, "w") as file:
            for counts, sheet in Parallel(threads, prefer="threads", return_as="generator")(jobs):
                counts.indptr = counts.indptr.astype(np.int64)
                if sheets:
                    anndata.io.sparse_dataset(file["X"]).append(counts)
                else:
                    anndata.io.write_elem(file, "X", counts, dataset_kwargs=options)
                sheets.append(sheet)
            obs = pd.concat(sheets, ignore_index=True).add_prefix("cell", axis=0)
            for title, column in obs.items():
                obs[title] = (title[0] + column.astype(str)).astype("category")
            anndata.io.write_elem(file, "obs", obs)
            anndata.io.write_elem(file, "var", pd.DataFrame(index=gene_names(self.n_genes)))
            file.attrs.update({"encoding-type": "anndata", "encoding-version": "0.1.0"})

    def are_false(self, edges: pd.DataFrame, genes: list[str]) -> np.ndarray:
        """An edge is true if no analysed gene lies on the path between its ends."""
        analysed, false = {int(name[1:]) for name in genes}, []
        for source, target in zip(edges["source"], edges["target"], strict=True):
            up, down = (self._ancestors(int(name[1:])) for name in (source, target))
            shared = [j for j in up if j in down]
            path = (set(up) ^ set(down) | set(shared[:1])) - {up[0], down[0]}
            false.append(not shared or bool(path & analysed))
        return np.array(false, dtype=bool)

    def _ancestors(self, gene: int) -> list[int]:
        """From the gene itself to the root of its tree."""
        line = [gene]
        while line[-1] < self.n_in_trees and self.forest.correlations[line[-1]]:
            line.append(int(self.forest.parents[line[-1]]))
        return line

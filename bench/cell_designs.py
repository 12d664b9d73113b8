"""Counts whose rates have a known network. None of this uses netsift's own simulators."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special, stats

import netsift
from bench.faults import TREE_SIZE, Forest, gene_names


@dataclass(frozen=True)
class Graph:
    """Independent groups of ten genes, by the precision matrix of their standardised log rates."""

    precision: np.ndarray

    @classmethod
    def of_forest(cls, forest: Forest) -> "Graph":
        p, r = len(forest.parents), forest.correlations
        structure = np.eye(p)
        structure[np.arange(p), forest.parents] -= r
        return cls(structure.T @ (structure / (1 - r**2)[:, None]))

    @classmethod
    def forest(cls, n_genes: int, rng: Generator) -> "Graph":
        return cls.of_forest(Forest.random(n_genes, rng))

    @classmethod
    def rings(cls, n_genes: int, rng: Generator) -> "Graph":
        """Each ring has two chords. Its partial correlations are about 0.35."""
        weights = np.zeros((n_genes, n_genes))
        for first in range(0, n_genes, TREE_SIZE):
            pairs = [(k, (k + 1) % TREE_SIZE) for k in range(TREE_SIZE)]
            pairs += [(k, k + rng.integers(2, 6)) for k in rng.choice(5, 2, replace=False)]
            for i, k in pairs:
                weights[first + i, first + k] = rng.uniform(0.3, 0.4) * rng.choice([-1, 1])
        weights += weights.T
        return cls(np.eye(n_genes) - weights * min(1, 0.95 / np.linalg.eigvalsh(weights)[-1]))

    def without(self, edges: list[tuple[int, int]]) -> "Graph":
        precision = self.precision.copy()
        for i, k in edges:
            precision[i, k] = precision[k, i] = 0
        return Graph(
            precision + max(0, 0.05 - np.linalg.eigvalsh(precision)[0]) * np.eye(len(precision))
        )

    def edges(self) -> list[tuple[int, int]]:
        return list(zip(*np.nonzero(np.triu(self.precision, 1)), strict=True))

    def truth(self) -> netsift.Network:
        names = gene_names(len(self.precision))
        return netsift.Network(names, [(names[i], names[k]) for i, k in self.edges()])

    def draw(self, n_cells: int, rng: Generator) -> np.ndarray:
        covariance = np.linalg.inv(self.precision)
        factor = np.linalg.cholesky(covariance) / np.sqrt(covariance.diagonal())[:, None]
        return rng.normal(size=(n_cells, len(factor))) @ factor.T


@dataclass(frozen=True)
class Counting:
    """How log rates become counts. A gene's mean lies within a factor `width` of `mean`."""

    mean: float
    spread: float = 0.8
    law: str = "log-normal"
    width: float = 2
    depth_spread: float = 0.4

    def levels(self, n_genes: int, rng: Generator) -> np.ndarray:
        return self.mean * self.width ** rng.uniform(-1, 1, n_genes)

    def counts(self, z: np.ndarray, levels: np.ndarray, rng: Generator) -> np.ndarray:
        if self.law == "gamma":  # with the same variance
            shape, grid = 1 / np.expm1(self.spread**2), np.linspace(-6, 6, 601)
            rates = np.interp(z, grid, stats.gamma.isf(special.ndtr(-grid), shape) / shape)
        else:
            rates = np.exp(self.spread * z - self.spread**2 / 2)
        depths = rng.lognormal(-(self.depth_spread**2) / 2, self.depth_spread, (len(z), 1))
        return rng.poisson(depths * levels * rates)


def type_effects(n_cells: int, n_genes: int, rng: Generator, share: float = 0.2) -> np.ndarray:
    """Return the factors by which five cell types move this share of the genes each."""
    logs = rng.normal(0, 0.5 / np.sqrt(share), (5, n_genes)) * (rng.random((5, n_genes)) < share)
    return np.exp(logs)[rng.integers(5, size=n_cells)]


def marker_effects(n_cells: int, n_genes: int, rng: Generator) -> np.ndarray:
    """Eight types have from 40% to 1% of the cells, and markers that differ up to twentyfold."""
    shares = [0.4, 0.2, 0.15, 0.1, 0.07, 0.05, 0.02, 0.01]
    logs = rng.normal(0, 1.5, (8, n_genes)) * (rng.random((8, n_genes)) < 0.15)
    return np.exp(logs)[rng.choice(8, n_cells, p=shares)]


def trajectory_effects(n_cells: int, n_genes: int, rng: Generator) -> np.ndarray:
    """Two genes in five turn on or off, each at its own place along one course."""
    sizes = rng.normal(0, 2, n_genes) * (rng.random(n_genes) < 0.4)
    return np.exp(sizes * special.expit(10 * (rng.random((n_cells, 1)) - rng.random(n_genes))))


def are_unrelated(edges: pd.DataFrame) -> np.ndarray:
    first, second = (edges[end].str[1:].astype(int) // TREE_SIZE for end in ("source", "target"))
    return (first != second).to_numpy()

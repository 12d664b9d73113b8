"""Tables with a known answer, and the ordinary faults that real studies add to them.

None of this uses netsift's own simulators, which share the assumptions of its methods.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

import netsift

TREE_SIZE = 10

# Takes samples x genes of about unit variance, and each sample's place in time from 0 to 1.
Distortion = Callable[[np.ndarray, np.ndarray, Generator], np.ndarray]


@dataclass(frozen=True)
class Forest:
    """Independent trees of ten genes. Each gene but a root correlates with its parent."""

    parents: np.ndarray
    correlations: np.ndarray  # 0 for a root

    @classmethod
    def random(cls, n_genes: int, rng: Generator) -> "Forest":
        place = np.arange(n_genes) % TREE_SIZE
        parents = np.arange(n_genes) - place + (rng.random(n_genes) * place).astype(int)
        sizes = rng.uniform(0.5, 0.8, n_genes) * rng.choice([-1, 1], n_genes)
        return cls(parents, sizes * (place > 0))

    def without_trees(self, count: int) -> "Forest":
        is_kept = np.arange(len(self.parents)) >= count * TREE_SIZE
        return Forest(self.parents, self.correlations * is_kept)

    def values(self, innovations: np.ndarray) -> np.ndarray:
        values = innovations * np.sqrt(1 - self.correlations**2)
        for gene, parent in enumerate(self.parents):
            values[:, gene] += self.correlations[gene] * values[:, parent]
        return values

    def truth(self) -> netsift.Network:
        edges = [(f"g{self.parents[j]}", f"g{j}") for j in np.flatnonzero(self.correlations)]
        return netsift.Network(gene_names(len(self.parents)), edges)

    def trees(self) -> dict[str, list[str]]:
        rows = np.reshape(gene_names(len(self.parents)), (-1, TREE_SIZE)).tolist()
        return {f"tree{k}": genes for k, genes in enumerate(rows)}


def gene_names(n_genes: int) -> list[str]:
    return [f"g{j}" for j in range(n_genes)]


def as_expression(values: np.ndarray, **sheet: np.ndarray) -> netsift.Expression:
    data = pd.DataFrame(values, columns=gene_names(values.shape[1])).rename(index="s{}".format)
    return netsift.Expression(data, pd.DataFrame(sheet, data.index).astype(str))


def unchanged(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    return values


def outliers(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    """Two samples are spoilt by errors of five standard deviations."""
    spoilt = values.copy()
    spoilt[[1, 4]] += rng.normal(0, 5, (2, values.shape[1]))
    return spoilt


def uneven_samples(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    """Each sample has its own spread, as in a multivariate t with 4 degrees of freedom."""
    return values / np.sqrt(rng.chisquare(4, (len(values), 1)) / 4)


def many_factors(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    """Twelve factors hold half of the variance."""
    return values + rng.normal(size=(len(values), 12)) @ rng.normal(
        0, 12**-0.5, (12, values.shape[1])
    )


def noise(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    """Errors of measurement are 30% of the variance."""
    return values + rng.normal(0, np.sqrt(0.3 / 0.7), values.shape)


def random_gaps(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    return np.where(rng.random(values.shape) < 0.2, np.nan, values)


def gaps_below_a_limit(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    return np.where(values < np.quantile(values, 0.2, axis=0), np.nan, values)


def shared_curves(values: np.ndarray, times: np.ndarray, rng: Generator) -> np.ndarray:
    """Each gene follows a smooth curve of its own, with as much variance again."""
    waves = np.cos(np.pi * np.outer(times, np.arange(1, 5)))
    return values + waves @ rng.normal(0, 0.5**0.5, (4, values.shape[1]))


@dataclass(frozen=True)
class Fault:
    distort: Distortion = unchanged
    has_heavy_tails: bool = False
    has_few_samples: bool = False
    n_measures: int = 1  # of each subject

    def innovations(self, shape: tuple[int, ...], rng: Generator) -> np.ndarray:
        """Draw independent values of unit variance."""
        return rng.standard_t(3, shape) / 3**0.5 if self.has_heavy_tails else rng.normal(size=shape)

    @property
    def n_subjects(self) -> int:
        return 16 if self.has_few_samples else 100

    def observe(
        self, draw: Callable[[np.ndarray], np.ndarray], n_genes: int, rng: Generator
    ) -> netsift.Expression:
        """Return a table with a row for each subject, prepared as the manual advises.

        `draw` turns subjects x genes of innovations into values. It makes both what a subject's
        measures share and what they do not, so that averaging them keeps the network.
        """
        shape = self.n_subjects, n_genes
        level = draw(self.innovations(shape, rng))
        if self.n_measures == 1:
            times = rng.random(len(level))
            return netsift.prepare(as_expression(self.distort(level, times, rng)), missing="impute")
        measures = [level + draw(self.innovations(shape, rng)) for _ in range(self.n_measures)]
        subjects = np.tile([f"s{k}" for k in range(self.n_subjects)], self.n_measures)
        return netsift.prepare(as_expression(np.vstack(measures), id=subjects), subject="id")

    def course(
        self, effects: np.ndarray, rng: Generator, n_series: int | None = None
    ) -> netsift.Expression:
        """Return series of 12 times, in which `effects` take each time to the next.

        With repeated measures, each series is a subject with levels of its own.
        """
        n_series = n_series or (2 if self.has_few_samples else 10)
        steps = self.innovations((32, n_series, len(effects)), rng)
        for time in range(1, len(steps)):
            steps[time] += steps[time - 1] @ effects
        steps = steps[-12:] + (self.n_measures > 1) * rng.normal(size=steps.shape[1:])
        times, series = np.divmod(np.arange(12 * n_series), n_series)
        values = self.distort(steps.reshape(len(times), -1), times / 11, rng)
        return netsift.prepare(as_expression(values, time=times, series=series), missing="impute")


FAULTS = {
    "None": Fault(),
    "Outliers": Fault(outliers),
    "Heavy tails": Fault(has_heavy_tails=True),
    "Uneven samples": Fault(uneven_samples),
    "Many factors": Fault(many_factors),
    "Noise": Fault(noise),
    "Random gaps": Fault(random_gaps),
    "Gaps below a limit": Fault(gaps_below_a_limit),
    "Repeated measures": Fault(n_measures=3),
    "Few samples": Fault(has_few_samples=True),
    "Shared curves": Fault(shared_curves),
}


def lagged_effects(
    n_genes: int, n_edges: int, rng: Generator
) -> tuple[np.ndarray, netsift.Network]:
    """Give every gene a memory of 0.4, and let genes of the first half act on the second."""
    effects, half = 0.4 * np.eye(n_genes), n_genes // 2
    sources, targets = rng.integers(half, size=n_edges), half + rng.permutation(half)[:n_edges]
    effects[sources, targets] = rng.uniform(0.4, 0.7, n_edges) * rng.choice([-1, 1], n_edges)
    edges = [(f"g{i}", f"g{j}") for i, j in zip(sources, targets, strict=True)]
    return effects, netsift.Network(gene_names(n_genes), edges, directed=True)

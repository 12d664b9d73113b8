"""Copies of a real table in which one kind of finding cannot be true."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import fft

from netsift._utils.columns import mean_and_deviation
from netsift._utils.typing import Flags, Floats, Integers
from netsift.expression._expression import Expression
from netsift.expression._steps import updated, with_values
from netsift.expression._values import DenseValues
from netsift.preprocess._count_model import has_counting_noise

_COUNTLESS = 1e9  # genes behind a depth, which then has no error


def with_genes_moved(table: Expression, is_moved: Flags, rng: Generator) -> Expression:
    """Shuffle the samples of some genes together, which parts those genes from the others."""
    blocks = _donors(table)
    if has_counting_noise(table):
        table, blocks = _in_classes_of_depth(table, blocks)
    rows = _shuffled_rows(blocks, 1, rng)
    return _with_rows(table, np.where(is_moved, rows, np.arange(len(rows))[:, None]))


def with_genes_apart(table: Expression, rng: Generator) -> Expression:
    return _with_rows(table, _shuffled_rows(_donors(table), table.shape[1], rng))


def _donors(table: Expression) -> Integers:
    donors = table.design.donor_numbers()
    return np.zeros(table.shape[0], dtype=int) if donors is None else donors


def _in_classes_of_depth(table: Expression, donors: Integers) -> tuple[Expression, Integers]:
    """A count should go to a sample of like depth, and what those share becomes a covariate.

    That holds for classes of any size. Each slows the fit of the counts, so they are few.
    """
    n = table.shape[0]
    places = pd.Series(table.measurement.sizes).groupby(donors).rank(method="first", pct=True)
    sizes = np.bincount(donors)[donors]
    n_classes = np.minimum(sizes // 10, np.ceil(np.sqrt(n) / 2 / (donors.max() + 1)))
    classes = pd.factorize(donors * n + np.ceil(places.to_numpy() * n_classes))[0]
    design = table.design.with_group_means(classes)
    adjusted = with_values(table, design.given_covariates(table.values.to_numpy()))
    # The halves no longer share an error in depth, and a correction for one would join them.
    measurement = replace(adjusted.measurement, n_size_genes=_COUNTLESS)
    return updated(adjusted, design=design, measurement=measurement), classes


def _shuffled_rows(blocks: Integers, count: int, rng: Generator) -> Integers:
    """Return samples x `count` orders, in which each sample stays in its block."""
    rows = np.empty((len(blocks), count), dtype=int)
    rows[np.argsort(blocks, kind="stable")] = np.argsort(
        blocks[:, None] + rng.random(rows.shape), axis=0
    )
    return rows


def _with_rows(table: Expression, rows: Integers) -> Expression:
    values, counts = (
        np.take_along_axis(table.values.to_numpy(), rows, axis=0),
        table.measurement.counts,
    )
    if counts is None or not has_counting_noise(table):
        return _as_copy(table, values)
    moved = np.take_along_axis(counts.to_numpy(), rows, axis=0)
    return with_values(table, values, counts=DenseValues(moved, table.samples, table.genes))


def with_noise(table: Expression, rows: Flags, share: float, rng: Generator) -> Expression:
    """Turn this share of each gene's variance into noise, in some samples."""
    values = table.values.to_numpy().copy()
    mean, spread = mean_and_deviation(values[rows])
    noise = spread * rng.standard_normal(values[rows].shape)
    values[rows] = mean + np.sqrt(1 - share) * (values[rows] - mean) + np.sqrt(share) * noise
    return _as_copy(table, values)


def with_series_apart(table: Expression, groups: list[Integers], rng: Generator) -> Expression:
    """Let each gene keep its own dynamics, and lose its ties to the other genes.

    Each group has the rows of some series with the same times, as series x times. They keep their
    mean curve, and a gene's departures from it change places. Two genes then still share a series
    by chance, so the waves of those departures get random signs too.
    """
    values = table.values.to_numpy().copy()
    for rows in groups:
        series = values[rows]
        curve = series.mean(axis=0 if len(rows) > 1 else 1)
        orders = np.argsort(rng.random((len(rows), 1, table.shape[1])), axis=0)
        waves = fft.dct(np.take_along_axis(series, orders, axis=0) - curve, axis=1)
        values[rows] = curve + fft.idct(waves * rng.choice([-1, 1], waves.shape), axis=1)
    return _as_copy(table, values)


def _as_copy(table: Expression, values: Floats) -> Expression:
    """The counts and gaps of the table do not belong to these values."""
    return with_values(table, values, scale="adjusted", counts=None, gaps=None)

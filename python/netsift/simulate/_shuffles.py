"""Copies of a real table in which one kind of finding cannot be true."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import fft

from netsift._utils.columns import mean_and_deviation
from netsift._utils.typing import Flags, Floats, Integers
from netsift.expression._expression import Expression
from netsift.expression._steps import with_values
from netsift.expression._values import DenseValues
from netsift.preprocess._count_model import has_counting_noise


def with_genes_moved(table: Expression, is_moved: Flags, rng: Generator) -> Expression:
    """Shuffle the samples of some genes together, which parts those genes from the others."""
    rows = _shuffled_rows(table, 1, rng)
    return _with_rows(table, np.where(is_moved, rows, np.arange(len(rows))[:, None]))


def with_genes_apart(table: Expression, rng: Generator) -> Expression:
    return _with_rows(table, _shuffled_rows(table, table.shape[1], rng))


def _shuffled_rows(table: Expression, count: int, rng: Generator) -> Integers:
    """Return samples x `count` orders, in which cells stay with their donor."""
    n, donors = table.shape[0], table.design.donor_numbers()
    blocks = np.zeros(n, dtype=int) if donors is None else donors
    if has_counting_noise(table):
        # A count needs a sample of like depth. In classes of this size, so few samples keep their
        # partner that a perfect correlation leaves half a standard error.
        places = pd.Series(table.measurement.sizes).groupby(blocks).rank(method="first", pct=True)
        n_classes = np.bincount(blocks)[blocks] // (2 * np.sqrt(n))
        blocks = pd.factorize(blocks * n + np.ceil(places.to_numpy() * n_classes))[0]
    rows = np.empty((n, count), dtype=int)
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

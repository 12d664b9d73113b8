"""A twin of a table of counts, which is a table of counts too."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from netsift._utils.columns import standardized
from netsift.expression._expression import Expression
from netsift.expression._steps import with_values
from netsift.preprocess._count_model import design_of, fit_counts
from netsift.results._simulation import Simulation
from netsift.simulate._twin import draw_twin

_MOST_DEVIATIONS = 6  # of a log rate, which a million normal ones hardly reach
_LARGEST_MEAN = 1e12


def draw_count_twin(
    table: Expression,
    n_drawn: int,
    regulators: Iterable[Any] | None,
    n_jobs: int | None,
    seed: int,
) -> Simulation:
    """Draw rates with a known network, and count them at the depths of the table's own samples.

    Each new sample takes the hidden factors of a real one. What covariates and donors do is left
    out, as from any twin.
    """
    counts, rng = table.measurement.counts, np.random.default_rng([seed, 1])
    assert counts is not None
    design = design_of(table)
    fit = fit_counts(counts, design, n_jobs)
    scores = with_values(table, standardized(fit.scores.astype(float)))
    noise = 1 - fit.mean_reliabilities
    rates = draw_twin(scores, n_drawn, 0, regulators, noise, n_jobs, seed, of_rates=True)
    z = np.clip(
        standardized(rates.data.to_numpy()) * np.sqrt(n_drawn), -_MOST_DEVIATIONS, _MOST_DEVIATIONS
    )

    effects, given = design.covariates @ fit.slopes, table.design.covariate_basis
    log_means = design.log_sizes[:, None] + effects - given @ (given.T @ effects)
    log_means += fit.levels[design.groups].mean(axis=0)
    rows = np.resize(rng.permutation(table.shape[0]), n_drawn)
    drawn = rng.poisson(np.minimum(np.exp(log_means[rows] + fit.spreads * z), _LARGEST_MEAN))
    rates.truth.info["parameters"]["n_factors"] = table.design.n_factors
    return replace(rates, data=rates.data * 0 + drawn)

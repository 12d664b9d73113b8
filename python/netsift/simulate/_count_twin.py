"""A twin of a table of counts, which is a table of counts too."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from netsift._utils.columns import standardized
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.expression._steps import with_values
from netsift.preprocess._count_fit import Scores, fit_scores
from netsift.preprocess._count_model import design_of
from netsift.preprocess._rates import RateModel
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
    fit = fit_scores(counts, design, np.arange(table.shape[0]), n_jobs)
    scores, noise, spreads = _restored(table, fit, np.random.default_rng([seed, 2]))
    rates = draw_twin(
        with_values(table, scores), n_drawn, 0, regulators, noise, n_jobs, seed, of_rates=True
    )
    z = np.clip(
        standardized(rates.data.to_numpy()) * np.sqrt(n_drawn), -_MOST_DEVIATIONS, _MOST_DEVIATIONS
    )

    effects, given = design.covariates @ fit.model["slopes"], table.design.covariate_basis
    log_means = design.log_sizes[:, None] + effects - given @ (given.T @ effects)
    log_means += fit.model["levels"][design.groups].mean(axis=0)
    rows = np.resize(rng.permutation(table.shape[0]), n_drawn)
    drawn = rng.poisson(np.minimum(np.exp(log_means[rows] + spreads * z), _LARGEST_MEAN))
    rates.truth.info["parameters"]["n_factors"] = table.design.n_factors
    return replace(rates, data=rates.data * 0 + drawn)


def _restored(
    table: Expression, fit: Scores, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Return the scores, their shares of noise and the rates' spreads, had the factors been known.

    Factors that come from these same counts took some of each gene's own variation with them. The
    correlations that this leaves would otherwise become the twin's network.
    """
    leverages = RateModel(table, True, 1).factor_leverages(fit)
    kept = np.maximum(1 - (leverages**2).sum(axis=1), 0.01)
    taken = standardized(rng.standard_normal((table.shape[0], leverages.shape[1])))
    scores = standardized(fit.scores.astype(float)) * np.sqrt(kept) + taken @ leverages.T
    noise = (1 - fit.mean_reliabilities) * kept
    growth = (1 - noise) / np.maximum(kept * fit.mean_reliabilities, 1e-9)
    return standardized(scores), noise, fit.model["spreads"] * np.sqrt(growth)

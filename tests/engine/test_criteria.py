import numpy as np
import pytest

import netsift as ns
from optimality import standardized


@pytest.mark.parametrize(("criterion", "gamma"), [("bic", 0), ("ebic", 0.5)])
def test_information_criteria_follow_their_formula(small, criterion, gamma):
    fit = ns.NeighborhoodSelection(criterion).fit(small.data)
    Z, path = standardized(small.data), fit.criterion_path_
    expected = [
        80 * np.log(((Z - Z @ step.coef_) ** 2).sum(axis=0)).sum()
        + step.coef_.nnz * (np.log(80) + 2 * gamma * np.log(30))
        for step in ns.NeighborhoodSelection().path(small.data, path["alpha"])
    ]
    np.testing.assert_allclose(path[criterion], expected, atol=1e-3)
    assert fit.alpha_ == path["alpha"][np.argmin(expected)]
    assert fit.alpha == criterion


@pytest.mark.parametrize("model", [ns.NeighborhoodSelection, ns.Space])
def test_the_extended_bic_recovers_a_network_and_leaves_noise_empty(model, medium):
    assert ns.score_network(model().fit(medium.data).network_, medium.truth).f_score > 0.8
    assert model().fit(ns.simulate_network("empty", 100, 100).data).network_.n_edges <= 1


def test_stars_takes_the_smallest_penalty_that_is_stable(small):
    fit = ns.NeighborhoodSelection("stars").fit(small.data)
    path = fit.criterion_path_
    assert fit.alpha_ == path.query("stars <= 0.05")["alpha"].min() > path["alpha"].min()
    subsampled = ns.Bootstrap(
        ns.NeighborhoodSelection(fit.alpha_), 20, resampling="subsample", sample_fraction=0.8
    )
    frequency = subsampled.fit(small.data).frequencies_.toarray()[np.triu_indices(30, 1)]
    instability = path.set_index("alpha")["stars"][fit.alpha_]
    assert instability == pytest.approx(np.mean(2 * frequency * (1 - frequency)), abs=1e-3)

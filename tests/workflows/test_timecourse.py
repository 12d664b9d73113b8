import numpy as np
import pandas as pd
import pytest

import netsift as ns
from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution

DESIGN = {"time": "time", "replicate": "replicate"}


def course(*shape, **settings):
    made = ns.simulate_timecourse(*shape, **settings)
    return made.metadata.join(made.data), made.truth


def residual(X, y):
    return y - X @ np.linalg.lstsq(X, y, rcond=None)[0]


def test_a_statistic_is_the_least_beside_any_rival():
    values = ns.simulate_timecourse(12, 60, random_state=1).data.to_numpy()
    before, after, n = standardized(values[:-1]), standardized(values[1:]), 59
    with execution(1) as run:
        weighed, slopes, _, clear, residuals = _core.weigh_lagged_edges(
            before, after, np.full(n, 1 / n), np.arange(12), run
        )
    assert len(clear[0]) > 8
    for i, j, statistic, slope in zip(*weighed, slopes, strict=True):
        kept = [j, *clear[0][clear[1] == j]]
        np.testing.assert_allclose(
            residuals[:, j], residual(before[:, kept], after[:, j]), atol=1e-9
        )
        given, fits = [k for k in kept if k != i], []
        assert slope == pytest.approx(np.linalg.lstsq(before[:, [i, *given]], after[:, j])[0][0])
        for rivals in [[], *([k] for k in range(12) if k not in (i, *given))]:
            x, y = standardized(
                residual(before[:, given + rivals], np.c_[before[:, i], after[:, j]])
            ).T
            fits.append(((x @ y) ** 2, x * standardized((y - (x @ y) * x)[:, None])[:, 0]))
        square, terms = min(fits, key=lambda fit: fit[0])
        runs = terms @ terms + sum(2 * (1 - k / 5) * terms[k:] @ terms[:-k] for k in range(1, 5))
        expected = -(n - len(given) - 3.5) * np.log(1 - square) / max(1, n * runs)
        assert statistic == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("n_times", "n_runs", "least_power"), [(20, 40, 0.01), (50, 15, 0.3)])
def test_the_fdr_holds_for_single_series(n_times, n_runs, least_power):
    scores = []
    for seed in range(n_runs):
        table, truth = course(30, n_times, random_state=seed)
        scores.append(ns.score_network(ns.timecourse(table, **DESIGN, n_resamples=3), truth))
    assert np.mean([score.fdr for score in scores]) <= 0.05
    assert np.mean([score.recall for score in scores]) >= least_power


def test_noise_and_perturbations_are_noticed_and_allowed_for():
    scores, faults = [], {"measurement_noise": 0.3, "perturbation": 2}
    for seed in range(6):
        table, truth = course(40, 21, 10, self_effect=0.6, **faults, random_state=seed)
        with pytest.warns(ns.DataWarning, match="carries over"):
            scores.append(ns.score_network(ns.timecourse(table, **DESIGN, n_resamples=3), truth))
    assert np.mean([score.fdr for score in scores]) <= 0.1
    assert np.mean([score.recall for score in scores]) >= 0.3


@pytest.mark.parametrize("method", ["auto", "plain"])
def test_a_delayed_effect_needs_its_lag(method):
    values = np.random.default_rng(0).normal(size=(4, 40, 8))
    values[:, 2:, 1] += values[:, :-2, 0]
    values[:, 1:, 3] -= values[:, :-1, 2]
    X, series = values.reshape(-1, 8), np.repeat(range(4), 40)
    once, twice = (ns.timecourse(X, None, series, lags=k, method=method) for k in (1, 2))
    assert ("0", "1") not in set(zip(once.edges["source"], once.edges["target"], strict=True))
    strongest = twice.edges[:2].sort_values("source")
    assert strongest[["source", "target", "lag"]].to_numpy().tolist() == [
        ["0", "1", 2],
        ["2", "3", 1],
    ]
    assert twice.info["n_steps"] == 4 * 38
    with pytest.raises(ns.InputError, match="fewer lags"):
        ns.timecourse(X[:5], lags=4)


@pytest.mark.parametrize("method", ["plain", "adaptive", "hubs"])
def test_the_papers_penalties_are_reached_from_the_command_line(run, method):
    table, _ = course(20, 30, 4)
    table.to_csv("series.csv")
    design = "--time", "time", "--replicate", "replicate"
    run("timecourse", "series.csv", *design, "--method", method, "--criterion", "ebic")
    loaded, fit = (
        ns.load("netsift-results"),
        ns.TimeCourseLasso("ebic", method).fit(table, **DESIGN),
    )
    assert loaded.n_edges > 10
    pd.testing.assert_frame_equal(loaded.edges, fit.network_.edges)
    assert loaded.info["fdr"] is None


def test_the_simulators_faults_are_reached_from_the_command_line(run):
    run("simulate", "timecourse", "--measurement-noise", 0.5, "--perturbation", 2, "-o", "made")
    expected = ns.simulate_timecourse(measurement_noise=0.5, perturbation=2).data
    np.testing.assert_allclose(ns.load("made").data, expected)
    assert not np.allclose(expected, ns.simulate_timecourse().data)

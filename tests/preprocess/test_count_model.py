"""The model of counting noise, against integrals and a likelihood that are computed here."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse, stats

import netsift as ns
from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from netsift.expression._scores import CountDesign
from netsift.expression._thinned import ThinnedValues
from netsift.expression._values import DenseValues
from netsift.preprocess._count_fit import fit_scores
from netsift.preprocess._count_model import has_counting_noise
from rates import cells, counted

GRID = np.linspace(-9, 9, 1801)


def joint_density(counts, log_means, spread):
    means = np.exp(log_means[:, None] + spread * GRID)
    return stats.poisson.pmf(counts[:, None], means) * stats.norm.pdf(GRID)


@pytest.mark.parametrize("seed", range(6))
def test_a_score_is_the_posterior_mean(seed):
    rng = np.random.default_rng(seed)
    spread, log_means = rng.uniform(0.1, 2), rng.uniform(-4, 4) + rng.normal(0, 0.5, 300)
    counts = rng.poisson(np.exp(log_means + spread * rng.uniform(-2, 2, 300))).astype(float)
    density = joint_density(counts, log_means, spread)
    design = CountDesign(log_means, np.zeros(300, dtype=int), np.zeros((300, 0)))
    with execution(1) as run:
        model = _core.fit_counts(counts[:, None], design, 1, False, None, None, 300, run)[0]
        model |= {"levels": np.zeros((1, 1)), "spreads": np.array([spread])}
        scores = _core.score_counts(counts[:, None], design, model, False, run)[0][:, 0]
    assert scores == pytest.approx(density @ GRID / density.sum(axis=1), abs=0.01)


@pytest.mark.parametrize("level", [-1, 1, 4])
def test_the_fit_is_that_of_another_optimiser(level):
    rng, n = np.random.default_rng(0), 400
    logs, x, groups = rng.normal(0, 0.4, n), rng.normal(size=(n, 1)), np.arange(n) % 2
    log_means = logs + level + 0.5 * groups + 0.3 * x[:, 0]
    counts = rng.poisson(np.exp(log_means + 0.8 * rng.normal(size=n))).astype(float)

    def loss(theta):
        density = joint_density(counts, logs + theta[groups] + theta[2] * x[:, 0], theta[3])
        return -np.log(density.sum(axis=1)).sum() - np.log(theta[3])

    best = optimize.minimize(
        loss,
        [level, level + 0.5, 0.3, 0.8],
        bounds=[(level - 1, level + 1)] * 2 + [(0, 1), (0.5, 1.5)],
        tol=1e-7,
    ).x
    values = DenseValues(counts[:, None], pd.RangeIndex(n), pd.RangeIndex(1))
    fit = fit_scores(values, CountDesign(logs, groups, np.asfortranarray(x)), np.arange(n), 1)
    found = np.concatenate([fit.model[name].ravel() for name in ("levels", "slopes", "spreads")])
    assert found == pytest.approx(best, abs=0.02)
    assert fit.mean_reliabilities[0] == pytest.approx(fit.scores.var(), rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_sums_of_all_cells_bring_a_fit_on_some_to_that_on_all(seed):
    rng, n, p = np.random.default_rng(seed), 200_000, 8
    logs, x, groups = rng.normal(0, 0.4, n), rng.normal(size=(n, 2)), rng.integers(4, size=n)
    log_means = rng.uniform(-2.5, 2, p) + rng.normal(0, 0.5, (4, p))[groups] + logs[:, None]
    log_means += x @ rng.normal(0, 0.4, (2, p)) + rng.normal(0, 0.8, (n, p))
    values = DenseValues(1.0 * rng.poisson(np.exp(log_means)), pd.RangeIndex(n), pd.RangeIndex(p))
    design = CountDesign(logs, groups, np.asfortranarray(x))
    whole, some, brought = (
        fit_scores(values, design, np.arange(size), None, to_all=to_all).model
        for size, to_all in [(n, True), (20_000, False), (20_000, True)]
    )
    for name in "levels", "slopes", "spreads", "odds":
        before, after = (np.abs(each[name] - whole[name]).mean() for each in (some, brought))
        assert after < before / 5


@pytest.mark.parametrize("count", [1, 7, 33, 500, 100_000])
def test_thinned_counts_are_binomial_whatever_the_blocks(count):
    n, kept = 20_000, np.array([[0.3], [1.0]])
    names, groups = (pd.RangeIndex(n), pd.RangeIndex(1)), (np.arange(n) < 10).astype(int)
    counts = DenseValues(np.full((n, 1), 1.0 * count), *names)
    values = ThinnedValues(counts, *names, kept, groups, np.arange(n), np.arange(1), 0)
    drawn = values.to_numpy()[:, 0]
    assert (drawn[:10] == count).all()
    levels = np.unique(drawn[10:])
    shares = np.searchsorted(np.sort(drawn[10:]), levels, "right") / (n - 10)
    assert np.abs(shares - stats.binom.cdf(levels, count, 0.3)).max() < 1.95 / np.sqrt(n)
    assert (values.take(np.arange(n)[::-7]).to_numpy()[:, 0] == drawn[::-7]).all()


def test_scores_do_not_depend_on_storage_or_order():
    counts = cells(300, 60, 0, mean=0.5)[0].data.to_numpy()
    dense = ns.prepare(counts, counts="umi").data.to_numpy()
    assert ns.prepare(sparse.csr_array(counts), counts="umi").data.to_numpy() == pytest.approx(
        dense
    )
    turned = ns.prepare(counts[::-1, ::-1], counts="umi").data.to_numpy()
    assert turned[::-1, ::-1] == pytest.approx(dense, abs=1e-6)


def test_one_huge_count_scores_as_a_logarithm():
    counts = cells(300, 60, 0)[0].data.to_numpy().copy()
    counts[0, 0] = 5000
    assert ns.prepare(counts, counts="umi").data.iloc[0, 0] < 8


def test_only_low_counts_get_the_model():
    rng = np.random.default_rng(0)
    z = rng.normal(size=(100, 60))
    low, deep = (ns.prepare(counted(z, rng, mean, 0.4), counts="bulk") for mean in (15, 2000))
    assert has_counting_noise(low) and not has_counting_noise(deep)
    assert not has_counting_noise(ns.prepare(low, normal_scores=True))


def cell_types(values, donors=None):
    donors = np.zeros(len(values), dtype=int) if donors is None else donors
    z = np.asfortranarray(standardized(values), np.float32)
    with execution(1) as run:
        weights, offsets = _core.find_cell_types(z, z, donors, run)
    return np.unique((z @ weights + offsets[donors]).argmax(axis=1), return_inverse=True)[1]


@pytest.mark.parametrize("seed", range(4))
def test_types_are_found_in_any_order_of_cells_and_genes(seed):
    rng = np.random.default_rng(seed)
    kinds = rng.choice(4, 900, p=[0.5, 0.3, 0.17, 0.03])
    values = rng.normal(size=(900, 90)) + rng.normal(0, 0.9, (4, 90))[kinds]
    rows, genes = rng.permutation(900), rng.permutation(90)
    for found in cell_types(values)[rows], cell_types(values[np.ix_(rows, genes)]):
        assert found.max() == 3 and len(set(zip(found, kinds[rows], strict=True))) == 4


@pytest.mark.parametrize("n_cells", [15, 100, 1000])
def test_a_continuum_and_a_few_switching_genes_are_one_type(n_cells):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(n_cells, 90))
    values[:, 5:] += rng.exponential(size=(n_cells, 3)) @ rng.normal(size=(3, 85))
    values[:, :5] += 8 * (rng.random((n_cells, 1)) < 0.5)
    assert not cell_types(values).any()


def test_a_rare_type_is_found_behind_stronger_programmes():
    """Forty programmes fill the leading components of all cells, but not those of its parent."""
    rng = np.random.default_rng(0)
    kinds = rng.choice(3, 12_000, p=[0.9, 0.085, 0.015])
    values = rng.normal(size=(12_000, 240)) + 0.7 * rng.normal(size=(12_000, 40)).repeat(6, axis=1)
    values[kinds > 0] += rng.normal(0, 1, 240)
    values[kinds == 2] += rng.normal(0, 0.5, 240)
    found = cell_types(values)
    assert found.max() == 2 and pd.crosstab(found, kinds).max(axis=1).sum() > 0.999 * len(kinds)


def test_types_are_told_apart_in_donors_with_other_mixes():
    """Each donor's own mean has been taken out, as its level does, and follows its mix."""
    rng = np.random.default_rng(0)
    donors = rng.integers(4, size=6000)
    kinds = rng.random(6000) < np.array([0.15, 0.2, 0.55, 0.6])[donors]
    values = rng.normal(size=(6000, 90)) + 0.8 * kinds[:, None]
    values -= pd.DataFrame(values).groupby(donors).transform("mean").to_numpy()
    found = cell_types(values, donors)
    assert found.max() == 1 and pd.crosstab(found, kinds).max(axis=1).sum() >= 0.999 * len(kinds)

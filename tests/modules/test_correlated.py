"""The default search, which joins correlated genes."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

import netsift as ns
from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from planted_modules import planted


def linked_groups(z, chance, n_threads, similarity=0):
    with execution(n_threads) as run:
        labels = _core.link_genes([z], chance, similarity, False, (), run)
    return [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]


def best_overlaps(found, truth):
    return [max(len(genes & set(m)) / len(genes | set(m)) for m in found) for genes in truth]


@given(seed=st.integers(0, 10**6), cut=st.floats(0.3, 0.6))
def test_the_linkage_is_scipys_where_the_groups_are_apart(seed, cut):
    rng = np.random.default_rng(seed)
    labels = rng.integers(0, 6, 40)
    z = standardized(3 * rng.normal(size=(400, 6))[:, labels] + rng.normal(size=(400, 40)))
    expected = hierarchy.fcluster(hierarchy.average(pdist(z.T, "correlation")), 1 - cut, "distance")
    groups = linked_groups(z * rng.choice([-1, 1], 40), cut, 2)
    assert set(map(frozenset, groups)) == {
        frozenset(np.flatnonzero(expected == k)) for k in expected
    }


@given(seed=st.integers(0, 10**6), chance=st.floats(0.2, 0.9))
def test_every_gene_is_in_one_group_and_no_two_lone_ones_could_join(seed, chance):
    rng = np.random.default_rng(seed)
    z = standardized(rng.normal(size=(8, 30))[:, rng.integers(0, 30, 45)])  # with exact copies
    groups = linked_groups(z, chance, 1)
    assert sorted(np.concatenate(groups)) == list(range(45))
    lone = z[:, [genes[0] for genes in groups if len(genes) == 1]]
    assert np.abs(np.triu(lone.T @ lone, 1)).max(initial=0) < chance + 1e-5


def test_the_linkage_of_many_genes_joins_only_groups_with_one_signal():
    rng = np.random.default_rng(0)
    signals = rng.normal(size=(200, 3)) + rng.normal(size=(200, 1))  # which correlate by a half
    labels = rng.integers(0, 3, 1500)
    z = standardized(2 * signals[:, labels] + rng.normal(size=(200, 1500)))
    assert len(linked_groups(z, 0.3, 2)) == 1
    for n_threads in 1, 2:
        groups = linked_groups(z, 0.3, n_threads, similarity=0.8)
        assert {tuple(g) for g in groups} == {tuple(np.flatnonzero(labels == k)) for k in range(3)}


@pytest.mark.parametrize(
    ("sizes", "batch"),
    [
        ([12] * 12, 0),
        ([12] * 12, 0.5),
        ([200, 100, 40, 10], 0),
        ([150], 0),
        ([100, 10, 10], 0),
        ([8, 8], 0),
    ],
)
def test_small_and_large_modules_are_found_whole(sizes, batch):
    X, truth = planted(120, sizes, 700, batch)
    found = ns.find_modules(X, signed=False)
    assert found.info["method"] == "Correlation"
    assert min(best_overlaps(found, truth)) >= 0.8
    n_from_batch = len(found.info["broad_modules"]) * bool(batch)
    assert found.n_stable - n_from_batch == len(sizes)


@pytest.mark.slow
@pytest.mark.parametrize("n_samples", [12, 30, 60, 200])
@pytest.mark.parametrize("draw", ["standard_normal", "exponential"])
def test_noise_gives_no_stable_module(n_samples, draw, recwarn):
    for seed in range(3):
        X = getattr(np.random.default_rng(seed), draw)(size=(n_samples, 1000))
        assert ns.find_modules(X, method="correlation").n_stable == 0


def test_order_threads_and_noise_genes_do_not_matter():
    X, _ = planted(100, [10] * 8, 200, 0.4)
    found = ns.find_modules(X, n_jobs=1)
    assert ns.find_modules(X, n_jobs=3).modules == found.modules
    assert ns.find_modules(X.sample(frac=1, random_state=0)).modules == found.modules
    found = ns.find_modules(X, signed=False)
    noise = pd.DataFrame(np.random.default_rng(9).normal(size=(100, 800))).add_prefix("n")
    narrow = [set(genes) for genes in found if len(genes) < 15]
    assert len(narrow) == 8
    assert min(best_overlaps(ns.find_modules(X.join(noise), signed=False), narrow)) >= 0.8


def test_few_experiments_with_small_groups_go_to_sparse_cca():
    made = ns.simulate_modules(80, n_modules=1)
    found = ns.find_modules(made.data, made.metadata["experiment"], n_modules=1)
    assert found.info["method"] == "SCCAModules"
    assert set(found.edge_weights.loc[0, ["source", "target"]]) <= set(found[0])
    with pytest.raises(ns.InputError, match="Only sparse CCA takes alphas"):
        ns.find_modules(made.data, method="correlation", alphas=[9])


def test_a_weak_group_does_not_end_the_search_of_sparse_cca(monkeypatch):
    X, truth = planted(60, [8, 8, 8], 60)
    scores = iter([1.0, 0.0, 1.0])
    monkeypatch.setattr(
        "netsift.modules._stability.StabilityScorer.score", lambda *_: next(scores, 0.0)
    )
    fit = ns.SCCAModules(max_size=10, n_subsamples=10).fit(X)
    assert list(fit.stability_) == [1, 1]
    assert all(any(set(module) <= genes for genes in truth) for module in fit.modules_)


def test_the_edge_weights_of_all_genes_agree_with_those_within_a_module():
    X, _ = planted(40, [8], 60)
    fit = ns.SCCAModules(1, staged=False, n_subsamples=10).fit(X)
    whole = pd.DataFrame(fit.edge_weights_.toarray(), X.columns, X.columns)
    np.testing.assert_allclose(whole, whole.T, rtol=1e-5)
    assert fit.network_.n_edges > 5
    for edge in fit.network_.edges.itertuples():
        assert whole.loc[edge.source, edge.target] == pytest.approx(abs(edge.weight), abs=0.011)


def test_many_samples_do_not_join_programmes_that_barely_correlate():
    rng = np.random.default_rng(0)
    signals = rng.normal(size=(15_000, 4))
    signals[:, 1] -= 0.1 * signals[:, 0]
    found = ns.find_modules(signals.repeat(8, axis=1) + rng.normal(size=(15_000, 32)))
    assert sorted(map(len, found)) == [8] * 4

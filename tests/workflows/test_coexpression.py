"""Co-expression in tables without counting noise, against the textbook's tests."""

import numpy as np
import pytest
from scipy import stats

import netsift as ns
from forests import forest, table
from netsift.significance import _rate_test
from netsift.workflows import _relations

pytestmark = pytest.mark.filterwarnings("ignore::netsift.DataWarning")


@pytest.mark.parametrize("seed", range(4))
def test_an_edge_has_pearsons_correlation_and_no_smaller_p_value(seed):
    rng = np.random.default_rng(seed)
    X = table(forest(int(rng.integers(20, 200)), 30, rng)[0])
    edges = ns.infer(X, relation="coexpression").edges
    r, p = stats.pearsonr(X.data[edges["source"]], X.data[edges["target"]], axis=0)
    assert len(edges) > 10 and edges["weight"].to_numpy() == pytest.approx(r, abs=1e-5)
    ratios = np.log(edges["p_value"]) / np.log(p)
    assert ratios.max() < 1.02 and np.median(ratios) > 0.9


def test_a_covariate_and_an_outlier_make_no_edges():
    n_alarms = 0
    for rng in map(np.random.default_rng, range(10)):
        values, batch = rng.standard_t(4, (40, 50)), np.arange(40) % 4
        values[0] += 10 * rng.normal(size=50)
        X = table(values + rng.normal(0, 3, (4, 50))[batch], batch=batch)
        n_alarms += ns.infer(ns.prepare(X, covariates="batch"), relation="coexpression").n_edges > 0
    assert n_alarms <= 1
    assert ns.infer(X, relation="coexpression").n_edges > 100


def test_a_pair_that_turns_its_sign_differs_by_fishers_z():
    rng, arms = np.random.default_rng(0), np.repeat(["a", "b"], 60)
    values = rng.normal(size=(120, 40))
    values[:, 1] += np.where(arms == "a", 1.2, -1.2) * values[:, 0]
    found = ns.compare(table(values), arms, relation="coexpression")
    (row,) = found.differential.itertuples()
    z = np.arctanh([np.corrcoef(values[arms == arm, :2].T)[0, 1] for arm in "ab"])
    assert row.classes == "+/-" and found.p_value < 0.05
    assert row.statistic == pytest.approx((z[0] - z[1]) / np.sqrt(2 / 57), rel=0.15)
    with pytest.raises(ns.InputError, match="no fitted model"):
        ns.compare(table(values), arms, relation="coexpression", method="fused")


def test_a_long_list_is_cut_and_says_so(monkeypatch, tmp_path):
    X = table(forest(200, 60, np.random.default_rng(0))[0])
    whole = ns.infer(X, relation="coexpression")
    for module in _rate_test, _relations:
        monkeypatch.setattr(module, "MOST_EDGES", 50)
    cut = ns.infer(X, relation="coexpression")
    assert cut.edges.equals(whole.edges.head(50))
    assert f"{whole.n_edges} pairs pass" in cut.info["cautions"][0]
    ns.save(cut, tmp_path / "result", X=X)
    assert ns.load(tmp_path / "result").edges.equals(cut.edges)


def test_small_groups_do_not_differ():
    tables = (np.random.default_rng(seed).normal(size=(16, 60)) for seed in range(20))
    found = [ns.compare(X, np.arange(16) % 2, relation="coexpression") for X in tables]
    assert sum(each.p_value <= 0.05 for each in found) <= 2


def test_samples_that_vary_more_in_every_gene_widen_every_test():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(400, 100)) * rng.choice([1, 2], (400, 1))
    values[:, 1] = np.sign(values[:, 0] + rng.normal(size=400))  # whose own tails show nothing
    edge = ns.infer(table(values), relation="coexpression").edges.iloc[0]
    plain = np.sqrt(-397.5 * np.log1p(-(edge["weight"] ** 2)))
    assert edge["statistic"] == pytest.approx(plain / np.sqrt(8.5 / 2.5**2), rel=0.05)

"""Eigengenes, membership, traits and preservation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.decomposition import PCA

import netsift as ns
from planted_modules import planted

ODD_NAME = "<b>=diet</b>"


@pytest.fixture(scope="module")
def study():
    """The first module is large enough to be a hidden factor, and the traits go with it."""
    X, truth = planted(90, [100, 10, 10, 10], 400)
    X.index = [f"s{i}" for i in range(90)]
    rng, signal = np.random.default_rng(1), X["g0"]
    traits = pd.DataFrame({"mass": signal + rng.normal(size=90), "luck": rng.normal(size=90)})
    traits[ODD_NAME] = pd.qcut(signal, 3, ["lean", "fair", "rich"]).astype(str)
    traits = traits.mask(rng.random(traits.shape) < 0.1)
    return X, traits, ns.find_modules(X, signed=False, traits=traits.iloc[::-1]), truth


def test_an_eigengene_is_the_leading_component_and_membership_its_correlation(study):
    X, _, found, _ = study
    membership, table = ns.module_membership(found, X), found.membership.set_index("gene")
    for number, genes in enumerate(found, 1):
        own = found.eigengenes[number]
        component = PCA(1).fit_transform(stats.zscore(X[genes]))[:, 0]
        assert abs(np.corrcoef(own, component)[0, 1]) == pytest.approx(1)
        assert own.std() == pytest.approx(1)
        np.testing.assert_allclose(membership[number], X.corrwith(own), atol=1e-9)
        np.testing.assert_allclose(table.loc[genes, "membership"], membership.loc[genes, number])
        assert membership.loc[genes, number].sum() > 0
        assert found.hubs[number - 1] == list(membership.loc[genes, number].abs().nlargest(3).index)


def slope_p_value(x, y):
    """The larger of the t test's and that with the jackknife's variance, refitted row by row."""
    fit, rows = stats.linregress(x, y), np.arange(len(x))
    shifts = [stats.linregress(x[rows != k], y[rows != k]).slope - fit.slope for k in rows]
    dof = (len(x) - 2) / (stats.zscore(x) ** 2).max()
    return fit.pvalue, 2 * stats.t.sf(abs(fit.slope) / np.linalg.norm(shifts), dof)


def scores_of(values):
    return stats.norm.ppf(values.rank() / (len(values) + 1))


def test_traits_get_scipys_tests_on_the_samples_that_have_them(study):
    _, traits, found, _ = study
    table, own = found.traits.set_index(["module", "trait"]), found.eigengenes[1]
    assert 1 in found.info["broad_modules"]
    mass = traits["mass"].dropna()
    p_value = max(slope_p_value(mass.rank().to_numpy(), scores_of(own[mass.index])))
    assert list(table.loc[(1, "mass"), ["n_samples", "correlation", "p_value"]]) == pytest.approx(
        [len(mass), mass.corr(own), p_value], rel=1e-6, abs=0
    )
    groups, labels = own.groupby(traits[ODD_NAME]), traits[ODD_NAME].dropna()
    scores = scores_of(own[labels.index])
    equal = stats.f_oneway(*(scores[labels == each] for each in set(labels))).pvalue
    assert equal * (1 - 1e-9) <= table.loc[(1, ODD_NAME), "p_value"] <= equal**0.5
    assert table.loc[(1, ODD_NAME), "highest"] == groups.mean().idxmax()
    np.testing.assert_allclose(table["q_value"], stats.false_discovery_control(table["p_value"]))
    assert set(table.query("q_value <= 0.01").index) == {(1, "mass"), (1, ODD_NAME)}


def test_replicates_count_once_for_a_trait(study):
    X, traits, found, _ = study
    rows, about = np.repeat(np.arange(90), 3), traits[["mass"]]
    tripled = ns.module_traits(
        found,
        X.iloc[rows].reset_index(drop=True),
        about.iloc[rows].reset_index(drop=True),
        subject=rows,
    )
    pd.testing.assert_frame_equal(tripled, ns.module_traits(found, X, about))


def test_a_remark_among_numbers_is_a_gap_and_titles_may_repeat(study):
    X, _, found, _ = study
    level = X["g0"].astype(str).mask(np.arange(90) < 2, "<5").rename("level")
    with pytest.warns(ns.DataWarning, match="more than once"):
        table = ns.module_traits(found, X, pd.concat([level, level], axis=1))
    assert set(table["trait"]) == {"level", "level.1"}
    assert set(table["n_samples"]) == {88}


def test_traits_and_modules_must_fit_the_table(study):
    X, traits, found, _ = study
    with pytest.raises(ns.InputError, match="must name the samples"):
        ns.module_traits(found, X, traits.reset_index(drop=True))
    with pytest.raises(ns.InputError, match="lacks 'absent' of module 1"):
        ns.module_membership([["g1", "absent"]], X)
    with pytest.raises(ns.InputError, match="share too few genes"):
        ns.find_modules(X, validate=X.add_prefix("other "))


def test_only_the_modules_that_hold_in_other_samples_are_preserved():
    X, truth = planted(160, [12] * 4, 300, batch=0.3)
    first, second, modules = X[:80], X[80:].copy(), [sorted(genes) for genes in truth]
    second[modules[0]] = np.random.default_rng(0).permuted(second[modules[0]], axis=0)
    table = ns.module_preservation(
        modules, first, second.drop(columns=modules[1][:2]).iloc[:, ::-1]
    )
    assert list(table["q_value"] <= 0.01) == [False, True, True, True]
    assert list(table["n_genes"]) == [12, 10, 12, 12]
    signs = np.sign(first[modules[2]].corrwith(first[modules[2][0]]))
    tamed = second[modules[2]].apply(lambda x: x.clip(*np.sort(x)[[1, -2]]))
    pairs = (tamed * signs).corr().to_numpy()[np.triu_indices(12, 1)]
    assert table.loc[2, "density"] == pytest.approx(pairs.mean())


def test_random_groups_are_preserved_at_the_stated_rate_despite_shared_factors():
    X, _ = planted(120, [1], 2000, batch=0.7)
    groups = np.array(X.columns).reshape(200, 10)
    p_values = ns.module_preservation(groups, X[:60], X[60:])["p_value"]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_the_command_stores_all_of_it(study, run):
    X, traits, found, _ = study
    X.rename_axis("sample").to_csv("x.csv")
    traits.rename_axis("sample").to_csv("traits.csv")
    X[::2].rename_axis("sample").to_csv("half.csv")
    text = run(
        "modules",
        "x.csv",
        "--samples",
        "traits.csv",
        "--validate",
        "half.csv",
        "--unsigned",
        "-o",
        "out",
    ).text
    assert "module 1 with mass" in text
    assert "Preserved 4 of 4 modules" in text
    stored = ns.load("out")
    assert stored.modules == found.modules
    for name in "eigengenes", "membership", "traits", "profiles":
        pd.testing.assert_frame_equal(getattr(stored, name), getattr(found, name))
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 4 + len(found.broad)
    assert ODD_NAME not in page
    assert "&lt;b&gt;=diet" in page


def test_a_search_without_modules_is_stored_too(tmp_path):
    X = np.random.default_rng(0).normal(size=(60, 50))
    found = ns.find_modules(X, traits=pd.DataFrame({"a": X[:, 0]}), validate=X[::2])
    ns.save(found, tmp_path)
    assert len(ns.load(tmp_path)) == len(found.traits) == len(found.preservation) == 0
    assert ns.load(tmp_path).eigengenes.shape == (60, 0)


def test_the_papers_settings_reach_the_command_line(run):
    made = ns.simulate_modules(60, n_modules=1)
    made.metadata.join(made.data + np.r_[np.full(50, 12), np.zeros(10)]).to_csv("x.csv")
    options = "--alphas 9,15 --gene-fraction 0.8 --single-pass --filter-genes --n-modules 1"
    text = run("modules", "x.csv", "--experiment", "experiment", *options.split(), "-o", "out").text
    keep = ns.filter_replicated_genes("x.csv", "experiment")["keep"]
    assert 40 < keep.sum() <= 50
    assert f"Kept {keep.sum()} of 60 genes" in text
    assert "found in one pass" in text
    stored = ns.load("out")
    assert {round(row["alpha_x"]) for row in stored.info["diagnostics"]["entropy"]} == {9, 15}
    assert len(stored.edge_weights) > 0
    assert "The matrix of edge weights" in Path("out/report.html").read_text(encoding="utf-8")

"""Signs, broad modules, the consensus of groups, and traits level by level."""

from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

import netsift as ns
from netsift import _core
from netsift._utils.columns import standardized
from netsift._utils.runtime import execution
from planted_modules import planted
from rates import counted


def linked(tables, cut, sizes=()):
    with execution(2) as run:
        labels = _core.link_genes(tables, cut, 0, True, sizes, run)
    return {frozenset(np.flatnonzero(labels == label)) for label in labels}


def sets_of(modules):
    return {frozenset(int(gene) for gene in genes) for genes in modules}


def blocks(*ends):
    return {frozenset(range(*pair)) for pair in ends}


def following(signals, size, rng, n_genes):
    """Each signal has `size` genes in turn, and the other genes are noise."""
    X = rng.normal(size=(len(signals), n_genes))
    X[:, : signals.shape[1] * size] += 1.5 * signals.repeat(size, axis=1)
    return X


@given(seed=st.integers(0, 10**6), cut=st.floats(0.3, 0.6))
def test_the_signed_linkage_is_scipys_and_can_go_on_from_centroids(seed, cut):
    rng = np.random.default_rng(seed)
    signals = 3 * rng.normal(size=(400, 4))[:, rng.integers(0, 4, 40)] * rng.choice([-1, 1], 40)
    z = standardized(signals + rng.normal(size=(400, 40)))
    labels = hierarchy.fcluster(hierarchy.average(pdist(z.T, "correlation")), 1 - cut, "distance")
    assert linked([z], cut) == {frozenset(np.flatnonzero(labels == k)) for k in labels}
    assert linked([z, z], cut) == linked([z], cut)
    parts = [sorted(genes) for genes in linked([z], 0.95)]
    centroids = np.column_stack([z[:, genes].mean(axis=1) for genes in parts])
    joined = linked([centroids], cut, list(map(len, parts)))
    assert {frozenset(j for k in own for j in parts[k]) for own in joined} == linked([z], cut)


def test_genes_that_run_against_a_module_make_their_own():
    X, truth = planted(120, [60, 60], 400)
    found = ns.find_modules(X)
    assert len(found) == 4 and len(ns.find_modules(X, signed=False)) == 2
    for genes in found:
        assert (X[genes].corr() > -0.1).all().all()
        assert min(len(set(genes) - own) for own in truth) <= 2  # noise that reaches chance
    assert [len(genes) >= 30 for genes in ns.find_modules(X, min_size=30)] == [True, True]


def test_sparse_cca_is_signed_too():
    made = ns.simulate_modules(80, n_modules=1)
    X, experiment, turned = (
        made.data.copy(),
        made.metadata["experiment"],
        made.truth.info["modules"],
    )
    X[turned[0][::2]] *= -1
    signed, unsigned = (
        ns.find_modules(X, experiment, signed=x, n_modules=2) for x in (True, False)
    )
    assert "default for replicates" in signed.info["reason"]
    assert set(signed[0]) < set(unsigned[0]) and (X[signed[0]].corr() > 0).all().all()
    assert set(signed.network.edges["source"]) <= {gene for genes in signed for gene in genes}


def test_the_default_search_does_not_depend_on_the_draw():
    tables = [planted(24, sizes, 300)[0] for sizes in ([5], [40, 40, 40])]
    few, many = map(ns.find_modules, tables)
    assert few.info["method"] == many.info["method"] == "Correlation"
    assert "--method ward" in few.info["cautions"][0] and not many.info["cautions"]


@pytest.fixture(scope="module")
def nested():
    """Three programmes with four modules each."""
    rng = np.random.default_rng(0)
    signals = 0.85 * rng.normal(size=(300, 3)).repeat(4, axis=1) + 0.5 * rng.normal(size=(300, 12))
    X = pd.DataFrame(following(signals, 10, rng, 400)).rename(columns=str)
    traits = pd.DataFrame({"mass": signals[:, 0] + rng.normal(size=300)})
    traits["kind"] = pd.qcut(signals[:, 4], 3, ["low", "mid", "top"]).astype(str)
    return X, traits, ns.find_modules(X, traits=traits)


def test_broad_modules_hold_whole_modules(nested):
    found = nested[2]
    assert sets_of(found.broad) == blocks((0, 40), (40, 80), (80, 120))
    assert len(found) > 6
    assert all(any(genes <= own for own in sets_of(found.broad)) for genes in sets_of(found))


@pytest.mark.parametrize("strength", [1, 2])
def test_a_factor_that_moves_everything_makes_no_bin(strength):
    rng = np.random.default_rng(0)
    X = following(rng.normal(size=(120, 4)), 60, rng, 600)
    X += strength * rng.normal(size=(120, 1)) * rng.uniform(0.6, 1.4, 600)
    found = ns.find_modules(X)
    for level in found, found.broad:
        groups = [np.minimum(np.array(genes, int) // 60, 4) for genes in level]
        assert min(np.bincount(x).max() / len(x) for x in groups) > 0.85
        assert {np.bincount(x).argmax() for x in groups} >= {0, 1, 2, 3}
        assert max(map(len, groups)) < 90


def test_each_level_of_a_trait_has_its_sign_and_each_gene_its_correlation(nested):
    X, traits, found = nested
    broad = found.broad
    number = next(k for k, genes in enumerate(broad, 1) if "40" in genes)
    rows = broad.trait_levels.query("module == @number").set_index("level")
    for level in "low", "mid", "top":
        expected = broad.eigengenes[number].corr((traits["kind"] == level).astype(float))
        assert rows.loc[level, "correlation"] == pytest.approx(expected)
    assert (rows["q_value"] < 0.001).to_dict() == {"low": True, "mid": False, "top": True}
    by_gene = broad.gene_traits.set_index("gene")["r_mass"]
    np.testing.assert_allclose(by_gene, X[by_gene.index].corrwith(traits["mass"]), atol=1e-3)
    strip = broad.profile_groups.set_index("module").loc[number]
    assert list(strip[["trait", "group_1", "group_60"]]) == ["kind", "low", "top"]


def test_traits_are_chosen_by_title(nested):
    X, traits, found = nested
    chosen = ns.find_modules(X.join(traits["mass"]), traits=["mass"])
    assert chosen.modules == found.modules and set(chosen.traits["trait"]) == {"mass"}
    with pytest.raises(ns.InputError, match="no such column"):
        ns.find_modules(X, traits="weight")


def test_both_levels_are_stored_and_the_nodes_have_them(nested, tmp_path):
    found = nested[2]
    ns.save(found, tmp_path)
    loaded = ns.load(tmp_path)
    for ours, stored in (found, loaded), (found.broad, loaded.broad):
        assert ours.modules == stored.modules
        for name in "eigengenes", "traits", "trait_levels", "gene_traits", "profile_groups":
            pd.testing.assert_frame_equal(getattr(ours, name), getattr(stored, name))
    node = networkx.read_graphml(tmp_path / "network.graphml").nodes[found.broad[1][0]]
    assert node["broad_module"] == 2 and node["membership"] > 0.7


def two_sexes(n, rng):
    """Genes 0 to 59 are three modules, of which males join two. Only females have 60 to 79."""
    signals, is_male = rng.normal(size=(n, 4)), np.arange(n) % 2 == 1
    signals[is_male, 1] = signals[is_male, 0]
    X = following(signals, 20, rng, 300)
    X[is_male, 60:80] = rng.normal(size=(is_male.sum(), 20))
    X[is_male, 100:140] += 2
    return X, np.where(is_male, "m", "f"), signals


def test_a_consensus_has_only_what_holds_in_every_group(run):
    X, sex, signals = two_sexes(200, np.random.default_rng(0))
    table = (
        pd.DataFrame(X).rename(columns=str).assign(sex=sex, mass=signals[:, 2] + 5 * (sex == "m"))
    )
    table.rename("s{}".format).rename_axis("sample").to_csv("x.csv")
    options = "--by", "sex", "--trait", "mass", "--genes-in", "columns", "--min-size", 8
    assert "f (100 samples" in run("modules", "x.csv", *options, "-o", "out").text
    found = ns.load("out")
    assert sets_of(found) == blocks((0, 20), (20, 40), (40, 60))
    assert found.traits.loc[0, "correlation"] > 0.95
    assert set(found.traits_by_group.head(2)["group"]) == {"f", "m"}
    assert "Traits within each group" in Path("out/report.html").read_text("utf-8")


def test_a_consensus_of_many_cells():
    rng = np.random.default_rng(0)
    X, sex, _ = two_sexes(12_000, rng)
    found = ns.find_modules(sparse.csr_array(counted(0.6 * X, rng)), by=sex, counts="umi")
    assert blocks((0, 20), (20, 40), (40, 60)) == sets_of(found)
    assert found.eigengenes.groupby(sex).mean().abs().max().max() < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": ["a"] * 40}, "needs two or more"),
        ({"by": ["a"] * 37 + ["b"] * 3}, "In the group 'b'"),
        ({"by": ["a", "b"] * 20, "method": "ward"}, "finds no consensus"),
        ({"min_size": 1}, "at least 3"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ns.InputError, match=message):
        ns.find_modules(planted(40, [10], 50)[0], **options)


def test_gene_sets_match_mouse_symbols_by_letter_case():
    genes = ["Actb", "Cd4", "Alb", *(f"Gene{k}" for k in range(7))]
    modules = ns.Modules([genes[:3]], [1], ns.Network(genes))
    with pytest.warns(ns.DataWarning, match="3 genes .* letter case, as 'ACTB' with 'Actb'"):
        assert ns.enrich_modules(modules, {"set": ["ACTB", "CD4", "ALB"]})["overlap"].item() == 3
    assert ns.enrich_modules(modules, {"set": ["Actb", "Cd4", "ALB"]})["overlap"].item() == 2


def test_the_blood_has_no_module_of_two_lineages(shared):
    found = ns.find_modules(ns.prepare(shared / "data/pbmc3k/counts.csv.gz", top=1000))
    for level in found, found.broad:
        members = level.membership.query("module > 0").set_index("gene")
        assert members["membership"].min() > (0 if level is found else -0.2)
        assert members["module"][["CD79A", "CST3", "NKG7", "RPS12"]].is_unique


def test_a_lineage_that_moves_most_genes_keeps_its_module():
    found = ns.find_modules(ns.load_example())
    assert "One factor moves most genes" in found.info["reason"]
    for level in found, found.broad:
        best = level.trait_levels.query("level == 'T'").nlargest(1, "correlation").iloc[0]
        assert best["correlation"] > 0.9 and "38319_at" in level[best["module"] - 1]  # CD3D


def test_a_module_of_most_genes_is_no_bin_if_the_others_do_not_follow_it():
    X, truth = planted(100, [250, 20, 10], 400)
    found = ns.find_modules(X, signed=False)
    assert len(set(found[0]) ^ truth[0]) < 15
    assert set().union(*found.modules[1:]) == truth[1] | truth[2]


def test_numbered_clusters_are_groups(nested):
    X, traits, _ = nested
    leiden = traits["kind"].map({"low": "0", "top": "1", "mid": "2"}).to_frame("leiden")
    best = ns.find_modules(X, traits=leiden).trait_levels.nlargest(1, "correlation").iloc[0]
    assert best["level"] == "1" and best["correlation"] > 0.6


@pytest.mark.parametrize("unit", ["experiment", "donor"])
def test_a_mouse_in_two_tissues_counts_once_for_its_traits(unit):
    rng, mice = np.random.default_rng(0), np.arange(240) // 4
    tissue, own = np.tile(["fat", "fat", "liver", "liver"], 60), rng.normal(size=(60, 2))
    X = following(own[mice] + rng.normal(size=(240, 2)), 20, rng, 200)
    traits = pd.DataFrame(np.c_[own[:, 0], rng.normal(size=(60, 100))][mice]).add_prefix("t")
    found = ns.find_modules(X, by=tissue, traits=traits, **{unit: mice})
    assert found.traits.loc[0, "trait"] == "t0" and set(found.traits["n_samples"]) == {60}
    assert (found.traits["p_value"] <= 0.05).mean() < 0.1
    best = found.traits_by_group.head(2)
    assert set(best["group"]) == {"fat", "liver"} and set(best["n_samples"]) == {60}


@pytest.mark.parametrize("unit", ["experiment", "donor"])
@pytest.mark.parametrize("by", [None, np.tile(["a", "b", "c"], 60)])
def test_a_trait_that_varies_a_little_within_donors_is_still_theirs(unit, by):
    rng, people = np.random.default_rng(0), np.arange(180) // 3
    own = rng.normal(size=(60, 1))[people]
    X = following(own + rng.normal(0, 0.7, (180, 1)), 12, rng, 100)
    labels = np.where(own[:, 0] > 0, "high", "low")
    traits = pd.DataFrame({"again": own[:, 0] + rng.normal(0, 0.1, 180), "gap": own[:, 0]})
    traits.loc[::7, "gap"] = np.nan
    if unit == "donor" or by is not None:
        traits["label"] = np.r_[["other"], labels[1:]]
    found = ns.find_modules(X, by=by, traits=traits, method="correlation", **{unit: people})
    first = found.traits[found.traits["module"] == 1]
    assert len(first) == traits.shape[1] and set(first["n_samples"]) == {60}
    assert first["p_value"].max() < 1e-6

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import netsift as ns
from counts import bulk, umi
from netsift.expression._steps import updated


def test_top_takes_the_variable_genes_and_not_the_rare_ones():
    counts, planted = bulk(), {f"g{j}" for j in range(50)}
    prepared = ns.prepare(counts, top=50)
    assert "bulk read counts" in prepared.notes[0]
    assert set(prepared.data) == planted
    assert len(set(ns.prepare(counts, log_cpm=True, top=50).data) & planted) < 10


def test_bulk_variance_does_not_depend_on_the_mean():
    spreads = ns.prepare(bulk(200), counts="bulk").data.iloc[:, 50:].std()
    low, high = spreads[:50].mean(), spreads[-50:].mean()
    assert low == pytest.approx(high, rel=0.1)
    assert high == pytest.approx(np.sqrt(0.05) / np.log(2), rel=0.1)


def test_one_huge_gene_does_not_move_the_others():
    counts = bulk()
    swollen = counts.assign(g0=counts["g0"] * np.resize([1, 3000], len(counts)))
    first, second = (ns.prepare(x, counts="auto").data.iloc[:, 1:] for x in (counts, swollen))
    pd.testing.assert_frame_equal(first, second, atol=0.02)


def test_pearson_residuals_follow_their_formula_dense_or_sparse():
    counts = umi()
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    kept = (counts > 0).sum(axis=0) >= 4
    residuals = (counts - expected)[:, kept] / np.sqrt(expected + expected**2 / 100)[:, kept]
    for table in counts, sparse.csr_array(counts):
        prepared = ns.prepare(table, counts="pearson")
        np.testing.assert_allclose(prepared.data, np.clip(residuals, -20, 20))
    assert f"Dropped {(~kept).sum()} genes" in prepared.notes[0]


def test_taxa_get_centred_log_ratios():
    counts = pd.DataFrame(umi(60, 80) * 10).add_prefix("OTU_")
    data = ns.prepare(counts, counts="auto").data
    logs = np.log(counts[data.columns] + 0.5)
    np.testing.assert_allclose(data, logs.sub(logs.mean(axis=1), axis=0))


@pytest.mark.slow
@pytest.mark.parametrize("make", [bulk, umi])
def test_independent_counts_seldom_give_an_edge(make):
    found = [ns.infer(ns.prepare(make(seed=seed), top=150)).n_edges for seed in range(10)]
    assert np.count_nonzero(found) <= 2


def test_later_steps_leave_a_sparse_table_sparse_and_agree_with_the_dense_one():
    counts = umi()
    about = pd.DataFrame({"batch": list("ab") * 200})
    steps = {"covariates": ["batch"], "top": 40, "normal_scores": True, "remove_factors": True}
    dense = ns.prepare(ns.Expression(pd.DataFrame(counts).rename(columns=str), about), **steps)
    thin = ns.prepare(
        updated(ns.prepare(sparse.csr_array(counts), counts="auto"), metadata=about), **steps
    )
    assert "sparse" in repr(thin)
    np.testing.assert_allclose(thin.data, dense.data)


def test_the_cells_of_a_donor_are_summed():
    counts = pd.DataFrame(umi(2000) * 3).add_prefix("g")
    about = pd.DataFrame({"donor": [f"d{k % 10}" for k in range(2000)]})
    pooled = ns.prepare(ns.Expression(counts, about), counts="auto", subject="donor")
    assert "Summed the 2,000 cells by 'donor' into 10 samples." in pooled.notes
    summed = ns.prepare(counts.groupby(about["donor"]).sum(), counts="bulk")
    np.testing.assert_allclose(pooled.data, summed.data)
    np.testing.assert_allclose(ns.prepare(counts, subject=about["donor"]).data, summed.data)
    scaled = ns.Expression(counts, about.assign(mito=np.arange(2000).astype(str)))
    adjusted = ns.prepare(scaled, subject="donor", covariates=["mito"])
    assert list(adjusted.metadata["mito"].astype(float)) == list(range(995, 1005))


def test_a_listed_gene_that_is_too_rare_is_named():
    with pytest.warns(ns.DataWarning, match="too few counts.*'g50'"):
        assert list(ns.prepare(bulk(), genes=["g0", "g1", "g50"], counts="auto").data) == [
            "g0",
            "g1",
        ]


def test_empty_cells_are_dropped():
    prepared = ns.prepare(sparse.csr_array(umi() * (np.arange(400) > 1)[:, None]), counts="auto")
    assert prepared.notes[0].startswith("Dropped 2 samples without any count")
    np.testing.assert_allclose(prepared.data, ns.prepare(umi()[2:], counts="auto").data)


def test_other_values_are_left_alone_or_refused():
    genotypes = np.random.default_rng(0).integers(3, size=(30, 80))
    assert ns.prepare(genotypes, counts="auto").data.to_numpy().tolist() == genotypes.tolist()
    assert ns.prepare(bulk(), counts="none").data.equals(bulk().astype(float))
    for table, settings, words in [
        (genotypes - 1, {"counts": "bulk"}, "negative"),
        (genotypes, {"counts": "bulk"}, "only 0 genes would be left"),
        (genotypes, {"counts": "umi", "log": True}, "only one"),
        (0 * genotypes, {"counts": "umi"}, "no counts"),
    ]:
        with pytest.raises(ns.InputError, match=words):
            ns.prepare(table, **settings)


def test_commands_need_no_option_and_estimators_warn(run):
    bulk().to_csv("counts.csv")
    result = run("infer", "counts.csv", "--top", 60)
    assert "bulk read counts" in result.text
    assert not result.stderr
    with pytest.warns(ns.DataWarning, match="raw counts"):
        ns.EdgeTest().fit(bulk().iloc[:, :60])

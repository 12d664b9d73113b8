"""The activity of gene sets, and results in an AnnData."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from sklearn.metrics import roc_auc_score

import netsift as ns
from netsift.expression import _held
from rates import counted

GENES = [f"g{j}" for j in range(120)]
SETS = {"a": GENES[:15], "=b/c": GENES[15:30], "sample": GENES[60:90]}


@pytest.fixture(scope="module")
def study():
    """Two programmes, of which the first is high in one type of cell."""
    rng, n = np.random.default_rng(0), 1500
    sheet = pd.DataFrame({"type": rng.choice(["x", "y", "z"], n)}, [f"c{k}" for k in range(n)])
    signals = rng.normal(size=(n, 2)) + np.outer(sheet["type"] == "y", [2, 0])
    z = 0.5 * rng.normal(size=(n, 120))
    z[:, :30] += signals.repeat(15, axis=1)
    return pd.DataFrame(counted(z, rng, 1.0), sheet.index, GENES), sheet, signals


@pytest.fixture
def cells(study, anndata):
    X = sparse.csr_matrix(study[0], dtype=np.float32)
    return anndata.AnnData(X, study[1].copy(), pd.DataFrame(index=GENES))


@given(seed=st.integers(0, 10**6))
def test_activity_is_the_weighted_sum_of_standardised_genes(seed):
    rng = np.random.default_rng(seed)
    X, weights = pd.DataFrame(rng.normal(5, 2, (20, 8)), columns=GENES[:8]), rng.normal(size=5)
    expected = stats.zscore(X.to_numpy()[:, :5], ddof=1) @ weights / np.linalg.norm(weights)
    table = pd.DataFrame({"source": "s", "target": GENES[:5], "weight": weights})
    for sets in table, {"s": dict(zip(GENES, weights, strict=False))}:
        np.testing.assert_allclose(ns.score_activity(X, sets)["s"], expected, atol=1e-9)


def test_counts_give_their_programmes_and_not_their_depth(study):
    X, _, signals = study
    scores = ns.score_activity(X, SETS)
    assert np.corrcoef(scores["a"], signals[:, 0])[0, 1] > 0.9
    assert abs(scores["sample"].corr(np.log(X[GENES[30:]].sum(axis=1)))) < 0.1
    assert scores["sample"].std() == pytest.approx(1, abs=0.3)
    empty = ns.score_activity(X.mul(X.index != "c3", axis=0), SETS)
    assert empty.index.equals(scores.index) and not empty.loc["c3"].any()


def test_streamed_cells_give_the_same(study, cells, tmp_path, monkeypatch):
    expected = ns.score_activity(study[0], SETS)
    monkeypatch.setattr(_held, "MOST_HELD", 1000)
    monkeypatch.setattr(_held, "FEW_CELLS", 500)
    cells.write_h5ad(tmp_path / "cells.h5ad")
    streamed = ns.score_activity(tmp_path / "cells.h5ad", SETS)
    assert streamed.corrwith(expected).min() > 0.99
    np.testing.assert_allclose(streamed.std(), expected.std(), rtol=0.1)


def test_the_summary_has_each_groups_mean_and_auroc(study):
    scores, types = ns.score_activity(study[0], SETS), study[1]["type"]
    first = ns.summarize_activity(scores.convert_dtypes(), types[::-1]).activity_by_group.iloc[0]
    assert list(first[["column", "group", "set"]]) == ["type", "y", "a"]
    assert first["auroc"] == pytest.approx(roc_auc_score(types == "y", scores["a"]))
    assert first["mean"] == pytest.approx(stats.zscore(scores["a"], ddof=1)[types == "y"].mean())


def test_small_sets_are_named_and_bad_ones_refused(study):
    with pytest.warns(ns.DataWarning, match="Left out 1 set .* 'tiny'"):
        assert list(ns.score_activity(study[0], SETS | {"tiny": ["g1", "other"]})) == list(SETS)
    for sets, message in [
        ({"s": ["x", "y", "z"]}, "No set has 3 genes"),
        ({"s": "g1"}, "is text"),
        ({}, "no set"),
        ({"s": {"g1": np.nan}}, "must be a number"),
        (ns.Network(GENES), "no regulons"),
    ]:
        with pytest.raises(ns.InputError, match=message):
            ns.score_activity(study[0], sets)


def test_the_command_scores_stored_modules_and_gmt_files(study, run):
    X, sheet, _ = study
    sheet.join(X).rename_axis("cell").to_csv("x.csv")
    Path("sets.gmt").write_text("".join("\t".join([k, "", *x]) + "\n" for k, x in SETS.items()))
    assert "Specific y: a" in run("activity", "x.csv", "--sets", "sets.gmt", "-o", "out").text
    pd.testing.assert_frame_equal(ns.load("out").activity, ns.score_activity(X, SETS))
    assert "Activity by type" in Path("out/report.html").read_text("utf-8")
    run("modules", "x.csv", "-o", "modules")
    run("activity", "x.csv", "--sets", "modules", "--by", "type", "-o", "out")
    scores, eigengenes = ns.load("out").activity, ns.load("modules").eigengenes
    assert scores["module_1"].corr(eigengenes[1]) > 0.98
    assert "would replace" in run("activity", "x.csv", "--sets", "out", "-o", "out", status=1).text


@pytest.mark.parametrize("workflow", ["modules", "regulators", "compare"])
def test_an_annotated_anndata_can_be_written(workflow, cells, anndata, tmp_path):
    some = cells[:, 110::-1].copy()
    result = {
        "modules": lambda: ns.find_modules(some),
        "regulators": lambda: ns.find_regulators(some, ["g0", "g15"], n_resamples=2),
        "compare": lambda: ns.compare(some, "type", n_resamples=0, n_permutations=20),
    }[workflow]()
    for _ in range(2):
        result.annotate(cells)
    cells.write_h5ad(tmp_path / "out.h5ad")
    read = anndata.read_h5ad(tmp_path / "out.h5ad")
    if workflow == "modules":
        assert set(read.var_names[read.var["netsift_module"] == 1]) == set(result[0])
        np.testing.assert_array_equal(read.obs["netsift_module_1"], result.eigengenes[1])
    elif workflow == "regulators":
        source, target, weight = result.edges.iloc[0, :3]
        assert read.varp["netsift_edges"][GENES.index(source), GENES.index(target)] == weight
        np.testing.assert_array_equal(read.obsm["netsift_activity"], result.activity)
    else:
        assert read.varp["netsift_edges_y"].shape == (120, 120)
    with pytest.raises(ns.InputError, match="cannot be matched"):
        result.annotate(anndata.AnnData(np.ones((2, 2))))


def test_the_commands_write_an_h5ad_and_replace_no_other_file(study, cells, anndata, run):
    cells.obs["id"] = pd.array(list(cells.obs_names), dtype="string")
    with anndata.settings.override(allow_write_nullable_strings=True):
        cells.write_h5ad("cells.h5ad")
    study[1].join(study[0]).rename_axis("cell").to_csv("x.csv")
    for name in "cells.h5ad", "x.csv":
        run("modules", name, "--write-h5ad", "-o", "out")
        read = anndata.read_h5ad("out/annotated.h5ad")
        assert read.X.sum() == cells.X.sum() and {"type", "netsift_module_1"} <= set(read.obs)
    run("activity", "cells.h5ad", "--sets", "out", "--write-h5ad", "new.h5ad")
    assert "netsift_activity" in anndata.read_h5ad("new.h5ad").obsm
    assert "exists" in run("infer", "cells.h5ad", "--write-h5ad", "cells.h5ad", status=1).text


def test_a_later_result_takes_the_place_of_an_earlier_one(cells):
    ns.find_modules(cells).annotate(cells)
    ns.find_modules(cells, min_size=100).annotate(cells)
    assert list(cells.obs) == ["type"] and not cells.obsm and not cells.var["netsift_module"].any()

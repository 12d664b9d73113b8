import base64

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.decomposition import PCA

import netsift as ns
from netsift.expression._steps import subset
from netsift.expression._values import Values
from netsift.report._page import format_report

from .cases import inferred, over_time, page_data, texts, with_sheet


def decoded(values):
    codes = np.frombuffer(base64.b64decode(values["bytes"]), np.uint8)
    codes = codes.reshape(len(values["genes"]), -1).T
    levels = np.array(values["low"], dtype=float) + codes * np.array(values["step"])
    return pd.DataFrame(np.where(codes == 255, np.nan, levels), columns=values["genes"])


def test_the_components_are_those_of_the_standardised_table():
    network, X = inferred()
    check = page_data(network, X)["check"]
    z = (X.data - X.data.mean()) / X.data.std()
    reference = PCA(4, svd_solver="full").fit(z)
    assert check["shares"][:4] == pytest.approx(reference.explained_variance_ratio_, rel=1e-3)
    assert np.abs(check["scores"]) == pytest.approx(np.abs(reference.transform(z).T), abs=0.02)


def test_the_data_check_shows_the_batch_the_outlier_and_the_factor(opened):
    page = opened(*inferred())
    assert texts(page, "#samples h3") == ["Samples by <em>lot"]
    assert texts(page, "#samples .legend text") == ["<img src=y>", "b"]
    assert texts(page, "#samples .label") == ["<em>7"]
    assert texts(page, "#variance .tick")[0] == "Factor 1 (<em>lot)"
    assert page.inner_text("#diagnostic-0 h3") == "Test statistics"
    page.select_option("#colour-by", "age")
    page.select_option("#components", "2 and 3")
    assert texts(page, "#samples .legend text")[::4] == ["0 to 14", "60 to 74"]
    assert "Component 3" in page.text_content("#samples svg")


def test_without_the_table_the_adjustments_are_still_told(opened):
    page = opened(inferred()[0])
    assert "hidden factor" in page.inner_text("#data-check")
    assert page.locator("#samples, #edge-plot").count() == 0


def test_a_time_course_is_plotted_against_its_next_step():
    network, X = over_time()
    order = np.random.default_rng(0).permutation(len(X.data))
    values = page_data(network, subset(X, samples=order))["values"]
    sheet = X.metadata.iloc[order].reset_index(drop=True)
    before, after = (sheet.iloc[values[rows]].to_numpy() for rows in ("x_rows", "y_rows"))
    assert len(before) == network.info["n_steps"]
    assert (before[:, 1] == after[:, 1]).all()
    assert (after[:, 0].astype(float) - before[:, 0].astype(float) == 1).all()


def test_a_large_sparse_table_is_sampled_and_never_filled_in(monkeypatch):
    shapes, dense = [], Values.to_numpy
    monkeypatch.setattr(Values, "to_numpy", lambda self: shapes.append(self.shape) or dense(self))
    rng = np.random.default_rng(0)
    cells = rng.integers(0, 10_000, 200_000), rng.integers(0, 20_000, 200_000)
    X = sparse.csr_array((np.ones(200_000), cells), shape=(10_000, 20_000))
    genes = list(ns.prepare(X).genes)
    network = ns.Network(genes, zip(genes[:2000:2], genes[1:2000:2], strict=True))
    shapes.clear()
    assert len(format_report(network, X)) < 500_000
    assert 0 < max(map(np.prod, shapes)) <= 2_000_000


def test_gaps_constant_genes_and_a_sheet_among_the_genes(opened):
    X = pd.DataFrame(np.random.default_rng(0).normal(1e6, 1, (30, 4)), columns=list("abcd"))
    X = X.assign(c=1.0, d=np.nan, sex=["f", "m", None] * 10)
    X.loc[:4, "a"] = np.nan
    network = ns.Network("abcd", [("a", "b"), ("b", "c"), ("c", "d")])
    values = decoded(page_data(network, X)["values"])
    np.testing.assert_allclose(values, X[values.columns], rtol=0, atol=0.06)
    page = opened(network, X)
    assert page.locator("#edge-plot .points circle").count() == 25
    assert texts(page, "#samples .legend text") == ["f", "m", "not given"]
    for row, n_points in (1, 30), (2, 0):
        page.locator("#table-0 tbody button").nth(row).click()
        assert page.locator("#edge-plot .points circle").count() == n_points


def test_a_table_with_nothing_to_show_leaves_those_views_out():
    network = ns.Network("ab", [("a", "b")])
    for X in np.ones((2, 3)), with_sheet(pd.DataFrame(np.ones((9, 3))), group=range(9)):
        data = page_data(network, X)
        assert data["check"] is data["values"] is None


def test_conditions_that_were_left_out_are_not_called_averaged():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(90, 12))).add_prefix("g")
    y = np.repeat(["a", "b", "c"], 30)
    some = ns.compare(X, y, conditions=["a", "b"], relation="coexpression")
    assert "Averaging" not in page_data(some, X)["check"]["caption"]
    averaged = ns.infer(X, subject=np.arange(90) // 2, method="edge-test")
    assert "left 45" in page_data(averaged, X)["check"]["caption"]

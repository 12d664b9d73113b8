import numpy as np
import pandas as pd

import netsift as ns

from .cases import ODD, overlapping_labels, page_data, texts


def regulated(targets):
    pairs = [(source, target) for source, genes in targets.items() for target in genes]
    edges = pd.DataFrame(pairs, columns=["source", "target"])
    edges = edges.assign(weight=np.resize([0.5, -0.4], len(edges)), score=0.9, q_value=0.01)
    info = {"command": "regulators", "method": "Lasso <em>", "reason": "Why.", "fdr": 0.05}
    return ns.Network(pd.unique(np.ravel(pairs)), edges, directed=True, info=info)


def test_each_regulator_has_its_star_and_table(opened):
    many = [f"a_long_name_of_a_target_{k}" for k in range(30)]
    page = opened(regulated({ODD[6]: ODD[3:6], "crp": many, ODD[7]: ["crp"]}), width=360)
    assert texts(page, "#regulator-list option") == ["crp (30)", f"{ODD[6]} (3)", f"{ODD[7]} (1)"]
    assert page.locator("#targets tbody tr").count() == 30
    assert "The first 24 of 30 targets" in page.inner_text("#star")
    assert overlapping_labels(page, "#star") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.press("#regulator-list", "ArrowDown")
    assert (
        texts(page, "#star .label")
        == texts(page, "#targets td:first-child")
        == [ODD[3], ODD[5], ODD[4]]
    )
    colours = [ray.get_attribute("fill") for ray in page.locator("#star .ray").all()]
    assert colours[0] == colours[1] != colours[2]
    page.fill("#regulator-search", "PROTO")
    assert texts(page, "#star .label") == ["crp"]
    page.fill("#regulator-search", "absent")
    assert "No such regulator" in page.inner_text("#regulator-count")
    assert "next level" not in page.inner_text("main")
    assert "the method Lasso <em>. Why." in page.inner_text("#methods")


def test_only_the_longest_lists_of_targets_are_cut():
    view = page_data(regulated({"a": list(map(str, range(11_000))), "b": "xyz"}))["regulators"]
    assert view["counts"] == [["a", 11_000], ["b", 3]]
    sources = view["targets"]["columns"][0]["cells"]
    assert (len(sources), sources.count("b")) == (10_000, 3)

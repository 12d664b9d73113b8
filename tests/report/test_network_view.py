import networkx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

import netsift as ns

from .cases import CASES, ODD, in_modules, inferred, overlapping_labels, page_data, texts

WEIGHTS = [0.1, -0.5, 0.3, 0.2, 0.4, 0.15, 0.25]
STAR = ns.Network(ODD, pd.DataFrame({"source": ODD[0], "target": ODD[1:], "weight": WEIGHTS}))


def test_communities_are_found_coloured_and_kept_apart():
    graph = networkx.connected_caveman_graph(6, 7)
    drawing = page_data(ns.Network(map(str, graph), np.array(graph.edges).astype(str)))["network"]
    caves = [{int(drawing["genes"][k]) // 7 for k in each["genes"]} for each in drawing["groups"]]
    assert sorted(map(list, caves)) == [[k] for k in range(6)]
    assert len({each["colour"] for each in drawing["groups"]}) == 6
    points = np.array(drawing["positions"])
    assert pdist(points).min() > 0.7
    middles = [points[each["genes"]].mean(axis=0) for each in drawing["groups"]]
    for k, each in enumerate(drawing["groups"]):
        assert (cdist(points[each["genes"]], middles).argmin(axis=1) == k).all()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_labels_stay_apart_and_the_page_fits_the_screen(opened, case):
    page = opened(*case())
    assert overlapping_labels(page, "#network") == []
    page.set_viewport_size({"width": 360, "height": 800})
    page.wait_for_function("() => document.querySelector('#network svg').clientWidth < 360")
    assert page.locator("#network .label").count() >= 8
    assert overlapping_labels(page, "#network") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#edge-plot circle").count() >= 40
    assert page.locator("#samples .points circle").count() >= 40


def test_hubs_and_modules_are_named_at_first_sight(opened):
    network, _ = inferred()
    hubs = network.nodes.nlargest(5, "degree")["gene"]
    assert set(hubs) - set(ODD) <= set(texts(opened(network), "#network .label"))
    modules, _ = in_modules()
    labels = texts(opened(modules), "#network .label")
    assert [sum(x.startswith(f"{k}: ") for x in labels) for k in (1, 2)] == [1, 1]


def test_clicking_an_edge_plots_its_genes(opened):
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(50, len(ODD))), columns=ODD)
    page = opened(STAR, X)
    box = page.locator("#network .edge line").first.bounding_box()  # the weakest
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert texts(page, "#edge-plot h3") == [f"{ODD[0]} \N{EN DASH} {ODD[1]}"]
    assert page.inner_text("#edge-facts") == "weight = 0.1"
    dots = page.locator("#edge-plot .points circle").evaluate_all(
        "dots => dots.map(dot => [dot.cx.baseVal.value, -dot.cy.baseVal.value])"
    )
    for drawn, gene in zip(np.transpose(dots), ODD[:2], strict=True):
        assert np.corrcoef(drawn, X[gene])[0, 1] > 0.999
    assert texts(page, "#edge-plot .legend text") == [f"r = {X[ODD[0]].corr(X[ODD[1]]):.2f}"]


def test_search_and_slider_work_on_odd_names(opened):
    page = opened(STAR)
    page.fill("#search", "=1+1")
    assert page.inner_text("#status") == f"=1+1 is joined to {ODD[0]}."
    page.fill("#search", "absent")
    assert "No gene" in page.inner_text("#status")
    page.fill("#evidence", "1")
    assert page.inner_text("#shown") == "1"
    assert page.locator("#network .edge").count() == 1


def test_the_keyboard_moves_the_view_and_reaches_an_edge(opened):
    page = opened(STAR)
    press, dot = page.keyboard.press, page.locator("#network .gene").first
    start = dot.bounding_box()
    page.focus("#zoom-fit")
    press("Tab")
    press("ArrowLeft")
    assert dot.bounding_box()["x"] == pytest.approx(start["x"] + 60, abs=0.1)
    press("+")
    assert dot.bounding_box()["width"] > start["width"]
    press("0")
    assert dot.bounding_box() == start
    page.focus("#search")
    page.keyboard.type("script")
    page.focus("#network")
    for key in "Tab", "Tab", "Enter":  # to the second neighbour
        press(key)
    assert page.inner_text("#edge-facts").endswith("é & ü: weight = 0.4.")


@pytest.mark.slow
def test_a_large_network_opens_on_its_strongest_edges(opened):
    source, target = np.array(np.triu_indices(320, 1))[:, :50_000]
    weight = np.random.default_rng(0).random(50_000) * (np.abs(source - target) < 5)
    edges = pd.DataFrame({"source": source, "target": target, "weight": weight})
    page = opened(ns.Network(map(str, range(320)), edges))
    assert 300 < page.locator("#network .edge").count() <= 640
    assert overlapping_labels(page, "#network") == []
    page.fill("#evidence", "1000")
    assert "the strongest 1,000 of 50,000" in page.inner_text("#network-figure .controls")
    assert "the first 5,000 of 50,000 rows" in page.inner_text("#table-0 output")
    assert page.locator("#table-0 tbody tr").count() == 100
    page.click("#table-0 .more")
    assert page.locator("#table-0 tbody tr").count() == 200

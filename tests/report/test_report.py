import re
import shutil
from pathlib import Path

import igraph
import networkx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import netsift as ns

ODD = ["</script><script>document.title='run'</script>", "=1+1", 'a\t"b', "$x_$", "<!--", "é & ü"]


@pytest.fixture(scope="module")
def results(medium):
    def renamed(X):
        return X.set_axis([*ODD, *X.columns[len(ODD) :]], axis=1)

    rewired = ns.simulate_conditions(20, (300, 300), rewired=0.2)
    series = ns.simulate_timecourse(12, 10, 10)
    return {
        "binco": ns.infer(renamed(medium.data), estimator="neighborhood"),
        "edge-test": ns.infer(renamed(medium.data.iloc[:, :20])),
        "ebic": ns.infer(renamed(medium.data), method="ebic"),
        "compare": ns.compare(renamed(rewired.data), np.repeat(["<i>", "$b"], 300)),
        "timecourse": ns.timecourse(renamed(series.data), *series.metadata.T.to_numpy()),
        "modules": ns.find_modules(renamed(ns.simulate_modules(60, 40, 1).data), n_modules=1),
    }


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's report, and afterwards checks that nothing went wrong or was fetched."""
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))

    def opened(result):
        ns.save(result, tmp_path)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    assert page.title() == "netsift"
    page.close()
    assert faults == []


def test_every_kind_of_result_has_its_network_tables_and_diagnostic(opened, results):
    for result in results.values():
        page = opened(result)
        assert page.locator("#network canvas").count() == 1
        assert page.locator("tbody tr").count() > 0
        assert page.locator("figure img").first.evaluate("image => image.naturalWidth") > 0
    assert opened(ns.Network("ab")).inner_text("h1") == "No edges."


def test_search_slider_and_sorting_work_on_odd_names(opened):
    edges = pd.DataFrame(
        {"source": ODD[0], "target": ODD[1:], "weight": [0.1, -0.5, 0.3, 0.2, 0.4]}
    )
    page = opened(ns.Network(ODD, edges))
    page.fill("#search", "=1+1")
    assert page.inner_text("#status") == f"=1+1 is joined to {ODD[0]}."
    page.fill("#search", "absent")
    assert "No gene" in page.inner_text("#status")
    page.fill("#search", "")
    before = page.locator("#network").screenshot()
    page.fill("#evidence", "1")
    assert page.inner_text("#shown") == "1"
    assert page.locator("#network").screenshot() != before
    page.click("th:text('weight')")
    targets = page.locator("table").first.locator("td:nth-child(2)").all_text_contents()
    assert targets == list(edges.sort_values("weight")["target"])


def test_a_large_network_shows_its_strongest_edges(opened):
    source, target = np.array(np.triu_indices(320, 1))[:, :50_000].astype(str)
    weight = np.random.default_rng(0).random(50_000) * (
        np.abs(source.astype(int) - target.astype(int)) < 5
    )
    edges = pd.DataFrame({"source": source, "target": target, "weight": weight})
    page = opened(ns.Network(map(str, range(320)), edges))
    assert "the strongest 1000 of 50,000" in page.inner_text(".controls")
    assert page.locator("tbody tr").count() <= 510


def test_graphml_comes_back_whole_in_networkx_and_igraph(results, tmp_path):
    for result in results.values():
        ns.save(result, tmp_path, report=False)
        source = getattr(result, "network", result)
        graph = networkx.read_graphml(tmp_path / "network.graphml")
        assert list(graph) == source.genes
        assert graph.is_directed() == getattr(source, "directed", False)
        assert sorted(w for *_, w in graph.edges(data="weight")) == sorted(source.edges["weight"])
        other = igraph.Graph.Read_GraphML(str(tmp_path / "network.graphml"))
        assert other.vs["name"] == source.genes
        assert sorted(other.es["weight"]) == pytest.approx(sorted(source.edges["weight"]))


def test_figures_and_the_notebook_view_keep_names_as_text(results):
    for result in results.values():
        figure = Figure()
        left, right = figure.subplots(1, 2)
        assert ns.plot_network(result, left, n_labels=500).collections
        assert ns.plot_diagnostic(result, right).get_xlabel()
        figure.draw_without_rendering()
        assert "<table>" in result._repr_html_()
        assert "<script>" not in result._repr_html_()


def test_hubs_go_by_their_rank_across_resamples(run):
    ns.simulate_network("hub", 100, random_state=1).data.to_csv("data.csv")
    printed = run("infer", "data.csv", "--method", "binco").text.split("Hubs")[1]
    network = ns.load("netsift-results")
    ranked = list(network.nodes.query("degree > 2").sort_values("hub_rank")["gene"][:5])
    assert ranked != list(network.nodes.nlargest(5, "degree")["gene"])
    assert re.findall(r"(g\d+) \(", printed) == ranked
    labels = ns.plot_network(network, Figure().subplots(), n_labels=3).texts
    assert [label.get_text().strip() for label in labels] == ranked[:3]
    page = Path("netsift-results/report.html").read_text("utf-8").split("<h2>Hubs")[1]
    assert re.findall(r"<td>(g\d+)", page)[:3] == ranked[:3]

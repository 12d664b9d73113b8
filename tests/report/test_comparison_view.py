import numpy as np
import pandas as pd
import pytest

import netsift as ns
from netsift.expression._steps import subset

from .cases import CONDITIONS, ODD, compared, page_data, texts


def hand_made(q_value, edge_q_value=0.01):
    """Three edges pass the FDR, of which one differs. The penalised networks have more."""
    first, second = CONDITIONS

    def network(rows):
        columns = ["source", "target", "partial_correlation", "status"]
        passing = pd.DataFrame(rows, columns=columns).assign(q_value=edge_q_value)
        rest = pd.DataFrame([(ODD[0], gene, 0.1, "shared") for gene in ODD[2:]], columns=columns)
        return ns.Network(ODD, pd.concat([passing, rest.assign(q_value=0.5)]))

    shared = (ODD[0], ODD[1], 0.3, "shared")
    differential = pd.DataFrame([{"source": ODD[3], "target": ODD[5], "q_value": 0.01}])
    for label, partial in (first, 0.05), (second, -0.6):
        columns = {"weight": 0.0, "partial": partial, "low": partial - 0.1, "high": partial + 0.1}
        differential = differential.assign(**{f"{k}_{label}": x for k, x in columns.items()})
    networks = {
        first: network([shared, (ODD[1], ODD[2], 0.2, "undecided")]),
        second: network([shared, (ODD[3], ODD[5], -0.6, "differential")]),
    }
    result = ns.Comparison(networks, differential, 0.01, {"fdr": 0.1})
    evidence = {"statistic": 1.0, "p_value": 0.01, "q_value": [0.9, q_value]}
    result.rewired_genes = pd.DataFrame({"gene": [ODD[6], ODD[3]], **evidence})
    result.rewired_sets = pd.DataFrame({"gene_set": ["x", "<em>set"], "n_genes": 5, **evidence})
    return result


def test_the_first_screen_tells_what_differs(opened):
    page = opened(hand_made(0.08))
    box = page.locator("#differences").bounding_box()
    assert box["y"] + box["height"] < 800
    assert texts(page, "#intervals .legend text") == CONDITIONS
    assert texts(page, "#intervals .tick") == ["$x_$ \N{EN DASH} é & ü"]
    assert page.locator("#intervals .interval").count() == 2
    assert texts(page, ".rewired h3")[0] == "1 rewired gene at an FDR of 0.1"
    assert texts(page, ".rewired li") == ["$x_$ q = 0.08", "<em>set q = 0.08"]
    series = page_data(hand_made(0.08))["differences"]["chart"]["series"][-1]
    assert [series[key] for key in ("low", "x", "high")] == [[-0.7], [-0.6], [-0.5]]


def test_without_a_rewired_gene_the_nearest_are_leads(opened):
    page = opened(hand_made(0.2))
    assert texts(page, ".rewired h3")[1] == "No rewired gene set at an FDR of 0.1"
    assert "only leads" in page.inner_text(".rewired")
    assert texts(page, ".rewired li")[0] == "$x_$ q = 0.2"


def test_the_significant_networks_are_drawn_and_differences_stand_out(opened):
    page = opened(hand_made(0.08))

    def widths():
        return page.locator("#network .edge line").evaluate_all(
            "lines => lines.map(line => +line.getAttribute('stroke-width'))"
        )

    keys = ["shared", "undecided", "differs, strongest in $b", "rewired gene"]
    assert texts(page, "#network .legend text") == keys
    undecided, shared, differing = widths()
    assert differing > 1.5 * max(undecided, shared)
    page.select_option("#condition", index=1)
    assert widths() == [undecided, shared]


def test_a_scatter_plot_has_a_correlation_for_each_condition(opened):
    result, X = compared()
    X = subset(X, samples=np.r_[0:100, 300:400])
    source, target = result.differential.iloc[0, :2]
    legend = texts(opened(result, X), "#edge-plot .legend text")
    for label, text in zip(result.networks, legend, strict=True):
        own = X.data[X.metadata["group"] == label]
        assert text.startswith(f"{label} (r = ")
        drawn = float(text.split("= ")[1][:-1])
        assert drawn == pytest.approx(own[source].corr(own[target]), abs=0.01)


def test_the_paired_estimates_follow_the_qq_line_but_for_true_edges(opened):
    made = ns.simulate_pairs(60, 150)
    design = made.metadata["condition"], made.metadata["subject"]
    noise = np.random.default_rng(0).normal(size=(len(made.data), 120))
    null = ns.PairedGraphicalLasso(0.01).fit(noise, *design).qq_.query("abs(expected) < 2.5")
    for column in "joint", "differential":
        assert list(null[column]) == pytest.approx(list(null["expected"]), abs=0.25)
    model = ns.PairedGraphicalLasso(0.01).fit(made.data, *design)
    assert model.qq_["joint"].abs().max() > 2 * model.qq_["expected"].max()
    page = opened(ns.compare(made.data, *design, n_resamples=0))
    assert "Normal QQ plot" in texts(page, "#diagnostics h3")
    assert page.locator("#diagnostics .points circle").count() == 2 * len(model.qq_)


def test_a_comparison_in_which_nothing_passes_still_gives_leads(opened):
    result = hand_made(0.2, edge_q_value=0.5)
    result.differential = result.differential.head(0)
    page = opened(result)
    assert page.locator("#network, #intervals").count() == 0
    assert page.locator(".rewired li").count() == 4

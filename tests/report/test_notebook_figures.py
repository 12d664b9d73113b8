"""Each figure of the report on Matplotlib axes."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import netsift as ns


@pytest.fixture(scope="module")
def results():
    X, made = ns.load_example(), ns.simulate_conditions(15, (300, 300), rewired=0.4)
    modules, cca = ns.find_modules(X), ns.simulate_modules(40, n_modules=1)
    return X, {
        "modules": modules,
        "broad": modules.broad,
        "cca": ns.find_modules(cca.data, cca.metadata["experiment"], n_modules=1),
        "regulators": ns.find_regulators(X, X.genes[:30], n_resamples=2),
        "comparison": ns.compare(made.data, made.metadata["condition"], n_permutations=40),
    }


def drawn(result, *arguments, **options):
    figure = Figure()
    ax = ns.plot_figure(result, *arguments, ax=figure.subplots(), **options)
    figure.savefig(io.BytesIO(), format="svg")
    return ax


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("modules", ["network"]),
        ("modules", ["diagnostic"]),
        ("broad", ["module", 1]),
        ("cca", ["edge_weights"]),
        ("comparison", ["differences"]),
        ("regulators", ["activity", "lineage"]),
        ("regulators", ["samples", "lineage"]),
        ("regulators", ["variance"]),
        ("regulators", ["edge", "38319_at", "38147_at"]),
    ],
)
def test_every_figure_has_marks(results, name, arguments):
    ax = drawn(results[1][name], *arguments, X=results[0])
    assert ax.images or ax.collections


def test_the_figures_show_the_results_numbers(results):
    found, network = results[1]["modules"], results[1]["regulators"]
    ax, best = drawn(found, "traits"), found.trait_levels.iloc[0]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["lineage: B", "lineage: T"]
    size = abs(best["correlation"])
    assert sorted(ax.images[0].get_array()[0]) == pytest.approx([-size, size])
    points = drawn(found, "membership", 1, "lineage: T").collections[0].get_offsets()
    expected = found.gene_traits.set_index("gene").loc[found[0], "r_lineage: T"]
    np.testing.assert_allclose(points[:, 1], expected)
    source, target = network.edges.iloc[0, :2]
    assert target in {text.get_text().strip() for text in drawn(network, "targets", source).texts}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pie"], "must be one of"),
        (["differences"], "is of a Comparison"),
        (["module"], "missing a required argument"),
        (["module", 99], "nothing to show"),
        (["samples"], "Give the table"),
    ],
)
def test_refusals(results, arguments, message):
    with pytest.raises(ns.InputError, match=message):
        drawn(results[1]["modules"], *arguments)

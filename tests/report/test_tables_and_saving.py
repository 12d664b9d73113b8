from xml.etree import ElementTree

import numpy as np
import pandas as pd
from PIL import Image

import netsift as ns

from .cases import ODD, in_modules, inferred, texts


def test_tables_filter_and_sort_by_keyboard(opened):
    weights = np.linspace(-0.3, 0.4, 7)
    edges = pd.DataFrame({"source": ODD[0], "target": ODD[1:], "weight": weights, "<em>": np.nan})
    page = opened(ns.Network(ODD, edges))

    def targets():
        return texts(page, "#table-0 td:nth-child(2)")

    page.focus("#table-0 th:nth-child(3) button")
    page.keyboard.press("Enter")
    assert targets() == ODD[1:]
    page.keyboard.press("Space")
    assert targets() == ODD[:0:-1]
    page.fill("#table-0 input", "É &")
    assert targets() == ["é & ü"]
    assert page.inner_text("#table-0 output") == "1 of 7 rows"
    page.fill("#table-0 input", "script weight < -0.1")
    assert targets() == [ODD[2], ODD[1]]


def test_a_row_opens_its_scatter_plot(opened):
    network, X = inferred()
    page = opened(network, X)
    page.locator("#table-0 tbody button").nth(3).press("Enter")
    source, target = network.edges.iloc[3, :2]
    assert texts(page, "#edge-plot h3") == [f"{source} \N{EN DASH} {target}"]
    assert page.evaluate("document.activeElement.id") == "edge-plot"


def saved(page, figure, button):
    with page.expect_download() as waiting:
        page.locator(f"#{figure} .save button", has_text=button).press("Enter")
    assert waiting.value.suggested_filename.endswith(button.lower())
    return waiting.value.path()


def test_figures_save_as_svg_and_png(opened):
    page = opened(*in_modules())
    assert page.locator("figure").count() == page.locator("figure .save").count() > 6
    for figure in "network-figure", "trait-grid", "module-1":
        drawing = ElementTree.parse(saved(page, figure, "SVG")).getroot()
        words = [each.text for each in drawing.iter("{http://www.w3.org/2000/svg}text")]
        assert words == texts(page, f"#{figure} svg text")
        with Image.open(saved(page, figure, "PNG")) as image:
            assert image.width == 4 * int(drawing.get("width"))
            assert (
                np.ptp(np.asarray(image.convert("RGB").reduce(4)), axis=2).max() > 50
            )  # it has colour


def test_a_control_character_does_not_spoil_a_saved_figure(opened):
    page = opened(ns.Network(["a\x01", "b"], [("a\x01", "b")]))
    drawing = ElementTree.parse(saved(page, "network-figure", "SVG")).getroot()
    assert "a\ufffd" in drawing.itertext()

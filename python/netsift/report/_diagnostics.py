"""The evidence behind a result, as a chart for each kind in its `info["diagnostics"]`."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from netsift.report._chart import Chart, Series
from netsift.report._colours import BLUE, GREY, INK, VERMILION
from netsift.results._modules import STABLE, Modules


def diagnostic_charts(info: dict[str, Any]) -> list[Chart]:
    """That of the method used comes first."""
    found = dict(info.get("diagnostics", {}))
    if not found.get("binco", {}).get("histogram"):  # it was not tried
        found.pop("binco", None)
    if "lagged_test" in found:  # which shows the same permutations, by the statistic that decides
        found.pop("scores", None)
    return [chart(found[kind], info) for kind, chart in _CHARTS.items() if found.get(kind)]


def stability_chart(modules: Modules) -> Chart:
    sizes = [len(genes) for genes in modules]
    series = [Series("points", modules.stability, sizes), _rule(STABLE, "worth trusting")]
    caption = "Noise gives groups with a stability near 0."
    return Chart("Stability of the modules", "Stability", "Genes", series, caption)


def _rule(position: float, label: str) -> Series:
    return Series("rule", position, colour=VERMILION, label=label)


def _binco(found: Any, info: dict[str, Any]) -> Chart:
    counts = np.array(found["histogram"])
    frequency = np.linspace(0, 1, len(counts))
    series = [Series("bars", frequency + frequency[1] / 2, counts[1:], GREY, "edges")]
    if found["null_counts"] is not None:
        fitted = frequency >= found["fit_range"][0]
        null = np.array(found["null_counts"])
        series.append(
            Series("line", frequency[fitted], null[fitted], BLUE, "estimated false edges")
        )
    if info["method"] == "Binco" and info.get("threshold") is not None:
        series.append(_rule(info["threshold"], "cut-off"))
    caption = (
        "Resamples select false edges seldom and true ones nearly always, so the bars should form "
        "a U. BINCO trusts its estimate only if their lowest point is at 0.8 or below."
    )
    return Chart(
        "Selection frequencies", "Selection frequency", "Edges", series, caption, log_floor=0.5
    )


def _along_path(alphas: Any, values: Any, chosen: float) -> list[Series]:
    path = [Series("line", alphas, values), Series("points", alphas, values)]
    return [*path, _rule(chosen, "penalty used")]


def _edge_test(found: Any, info: dict[str, Any]) -> Chart:
    if "histogram" not in found:
        return _edge_test_path(found, info)
    counts = np.array(found["histogram"])
    borders = np.arange(len(counts) + 1) / 4
    null = 2 * found["n_tests"] * -np.diff(special.ndtr(-borders))
    series = [
        Series("bars", borders, counts, GREY, "pairs of genes"),
        Series(
            "line",
            (borders[1:] - 1 / 8)[null > 0.01],
            null[null > 0.01],
            BLUE,
            "expected without any edge",
        ),
    ]
    caption = (
        "Most pairs have no edge, and follow the line. The edges are the surplus on the right. The "
        "last bar holds all statistics above 10."
    )
    return Chart(
        "Test statistics", "Size of the test statistic", "Pairs", series, caption, log_floor=0.5
    )


def _edge_test_path(found: Any, info: dict[str, Any]) -> Chart:
    """For results of the first release, whose edge test searched for its penalty."""
    path = pd.DataFrame(found["calibration"])
    caption = (
        "The test statistics fit their null distribution where the excess is near zero. They were "
        f"divided by {found['inflation']:.2f} to allow for what remains."
    )
    series = _along_path(path["alpha"], 100 * path["excess"], info["alpha"])
    return Chart(
        "Calibration", "Penalty", "Excess over the normal distribution (%)", series, caption
    )


def _criterion(found: Any, info: dict[str, Any]) -> Chart:
    path = pd.DataFrame(found)
    series = _along_path(path["alpha"], path.iloc[:, -1], info["alpha"])
    caption = "The criterion along the path of penalties."
    return Chart("Choice of penalty", "Penalty", str(path.columns[-1]).upper(), series, caption)


def _permutation(found: Any, info: dict[str, Any]) -> Chart:
    counts, borders = np.histogram(found["permuted"], 30)
    series = [
        Series("bars", borders, counts, GREY, "labels shuffled"),
        _rule(found["observed"], "the data"),
    ]
    caption = (
        "How much the networks differ, beside how much they differ by chance. The p-value also "
        "weighs the largest single difference."
    )
    return Chart("Permutation test", "Summed squared differences", "Permutations", series, caption)


def _beside_permutations(found: Any, largest: float) -> list[Series]:
    borders = np.linspace(0, largest, len(found["observed"]) + 1)
    steps = np.repeat(borders, 2)[1:-1], np.repeat(found["permuted"], 2)
    return [
        Series("bars", borders, found["observed"], GREY, "the data"),
        Series("line", *steps, BLUE, "false edges in permutations"),
    ]


def _lagged_test(found: Any, info: dict[str, Any]) -> Chart:
    caption = (
        "Edges are kept from the size at which the data have many more than the permutations. The "
        "last bar holds all larger statistics."
    )
    series = _beside_permutations(found, found["largest"])
    return Chart(
        "Test of the edges", "Size of the statistic", "Edges", series, caption, log_floor=0.04
    )


def _scores(found: Any, info: dict[str, Any]) -> Chart:
    """For time courses of the first release, whose FDR came from the scores."""
    caption = (
        "Edges are kept from the score at which the data have many more than the permutations."
    )
    return Chart(
        "Scores", "Score", "Edges", _beside_permutations(found, 1), caption, log_floor=0.04
    )


def _entropy(found: Any, info: dict[str, Any]) -> Chart:
    grid = pd.DataFrame(found).query("stage == stage.min()")
    shares = (grid["entropy"] - grid["entropy"].min()) / (np.ptp(grid["entropy"]) or 1)
    shades = [f"#{int(220 * s):02x}{int(70 + 165 * s):02x}{int(130 + 115 * s):02x}" for s in shares]
    voters = grid[grid["voted"]]
    series = [
        Series("squares", grid["alpha_x"], grid["alpha_y"], shades),
        Series("points", voters["alpha_x"], voters["alpha_y"], VERMILION, "voted"),
    ]
    caption = (
        "The first stage's edge weights are sharpest where their entropy is low, shown dark. The "
        "ten sharpest voted."
    )
    return Chart("Choice of penalties", "Smaller penalty", "Larger penalty", series, caption)


def _qq(found: Any, info: dict[str, Any]) -> Chart:
    ends = [min(found["expected"]), max(found["expected"])]
    series = [
        Series("points", found["expected"], found["joint"], BLUE, "mean of the conditions"),
        Series("points", found["expected"], found["differential"], VERMILION, "difference"),
        Series("line", ends, ends, INK),
    ]
    caption = (
        "The paired method sets its penalties as if the estimates for pairs without an edge were "
        "normal. The middle should follow the line. True edges and differences bend the ends away."
    )
    return Chart("Normal QQ plot", "Normal quantile", "Standardised estimate", series, caption)


_CHARTS = {
    "edge_test": _edge_test,
    "binco": _binco,
    "criterion_path": _criterion,
    "permutation": _permutation,
    "qq": _qq,
    "lagged_test": _lagged_test,
    "scores": _scores,
    "entropy": _entropy,
}

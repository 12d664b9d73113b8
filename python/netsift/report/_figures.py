"""Matplotlib figures of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from netsift._checks import check_count
from netsift._errors import InputError
from netsift.report._picture import BLUE, GREY, INK, MOST_EDGES_DRAWN, VERMILION, picture_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def plot_network(
    result: Any, ax: Axes | None = None, *, max_edges: int = MOST_EDGES_DRAWN, n_labels: int = 15
) -> Axes:
    """Draw the strongest edges of a Network, Comparison or Modules, and name the hubs."""
    from matplotlib.collections import LineCollection

    picture, ax = picture_of(result, check_count("max_edges", max_edges)), _axes(ax)
    at, degrees = picture.positions, picture.degrees
    for kind, colour in picture.colours.items():
        chosen = picture.edges[picture.edges["kind"] == kind]
        lines = np.array(
            [(at[a], at[b]) for a, b in zip(chosen["source"], chosen["target"], strict=True)]
        )
        label = kind.replace("$", r"\$")
        ax.add_collection(LineCollection(list(lines), colors=colour, linewidths=0.8, label=label))
        for start, end in lines if picture.directed else ():
            ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 0})
    if at:
        x, y = np.transpose([at[gene] for gene in degrees.index])
        ax.scatter(x, y, 6 + 3 * degrees.to_numpy(), INK, linewidths=0, zorder=2)
        ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    for gene in degrees.index[: check_count("n_labels", n_labels, at_least=0)]:
        ax.text(
            at[gene][0],
            at[gene][1],
            " " + " ".join(gene.split()),
            fontsize="x-small",
            parse_math=False,
        )
    ax.set(aspect="equal")
    ax.set_axis_off()
    return ax


def plot_diagnostic(result: Any, ax: Axes | None = None) -> Axes:
    """Draw the evidence behind a result of `infer`, `compare`, `timecourse` or `find_modules`."""
    if not (kinds := diagnostic_kinds(result.info)):
        raise InputError(
            "This result has no diagnostic to draw. Those of the one-call functions do."
        )
    draw_diagnostic(result.info, kinds[0], ax := _axes(ax))
    return ax


def diagnostic_kinds(info: dict[str, Any]) -> list[str]:
    """That of the method used comes first."""
    return [kind for kind in _DRAWERS if info.get("diagnostics", {}).get(kind)]


def draw_diagnostic(info: dict[str, Any], kind: str, ax: Axes) -> str:
    """Returns a caption."""
    ax.spines[["top", "right"]].set_visible(False)
    caption = _DRAWERS[kind](info["diagnostics"][kind], info, ax)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return caption


def _binco(found: Any, info: dict[str, Any], ax: Axes) -> str:
    counts = np.array(found["histogram"])
    frequency = np.linspace(0, 1, len(counts))
    ax.bar(frequency[1:], counts[1:], frequency[1], color=GREY, label="edges")
    if found["null_counts"] is not None:
        fitted = frequency >= found["fit_range"][0]
        ax.plot(
            frequency[fitted],
            np.array(found["null_counts"])[fitted],
            color=BLUE,
            label="fitted null",
        )
    if info["method"] == "Binco" and info.get("threshold") is not None:
        ax.axvline(info["threshold"], color=VERMILION, label="cut-off")
    ax.set(xlabel="Selection frequency", ylabel="Edges", ylim=(0.5, 2 * max(1, counts[1:].max())))
    ax.set_yscale("log")
    return (
        "BINCO needs a U shape: null edges on the left, true ones on the right, and a valley at "
        "0.8 or below."
    )


def _edge_test(found: Any, info: dict[str, Any], ax: Axes) -> str:
    path = pd.DataFrame(found["calibration"])
    ax.plot(path["alpha"], 100 * path["excess"], "o-", color=BLUE)
    ax.axhline(0, color=GREY)
    ax.axvline(info["alpha"], color=VERMILION, label="penalty used")
    ax.set(xlabel="Penalty", ylabel="Excess over the normal law (%)")
    return (
        "The test statistics fit their null law where the excess is near zero. They were divided "
        f"by {found['inflation']:.2f} to allow for what remains."
    )


def _criterion(found: Any, info: dict[str, Any], ax: Axes) -> str:
    path = pd.DataFrame(found)
    ax.plot(path["alpha"], path.iloc[:, -1], "o-", color=BLUE)
    ax.axvline(info["alpha"], color=VERMILION, label="penalty chosen")
    ax.set(xlabel="Penalty", ylabel=str(path.columns[-1]).upper())
    return "The criterion along the path of penalties."


def _permutation(found: Any, info: dict[str, Any], ax: Axes) -> str:
    ax.hist(found["permuted"], 30, color=GREY, label="labels shuffled")
    ax.margins(y=0.3)  # room for the legend
    ax.axvline(found["observed"], ymax=0.75, color=VERMILION, label="the data")
    ax.set(xlabel="Summed squared differences", ylabel="Permutations")
    return (
        "How much the networks differ, beside how much they differ by chance. The p-value also "
        "weighs the largest single difference."
    )


def _scores(found: Any, info: dict[str, Any], ax: Axes) -> str:
    bins = np.linspace(0, 1, len(found["observed"]) + 1)
    ax.stairs(found["observed"], bins, fill=True, color=GREY, label="the data")
    ax.stairs(found["permuted"], bins, color=BLUE, label="false edges in permutations")
    ax.set(xlabel="Score", ylabel="Edges", ylim=(0.04, 2 * max(1, *found["observed"])))
    ax.set_yscale("log")
    return "Edges are kept from the score at which the data have many more than the permutations."


def _entropy(found: Any, info: dict[str, Any], ax: Axes) -> str:
    grid = pd.DataFrame(found).query("stage == stage.min()")
    cells = ax.scatter(
        grid["alpha_x"], grid["alpha_y"], 420, grid["entropy"], marker="s", cmap="cividis"
    )
    voters = grid[grid["voted"]]
    ax.scatter(voters["alpha_x"], voters["alpha_y"], 30, "white", edgecolors=INK, label="voted")
    ax.figure.colorbar(cells, ax=ax, label="Entropy")
    ax.set(xlabel="Smaller penalty", ylabel="Larger penalty")
    ax.margins(0.1)
    return (
        "The first stage's edge weights are sharpest where entropy is low. The ten sharpest voted."
    )


_DRAWERS = {
    "edge_test": _edge_test,
    "binco": _binco,
    "criterion_path": _criterion,
    "permutation": _permutation,
    "scores": _scores,
    "entropy": _entropy,
}

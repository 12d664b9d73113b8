"""The activity of gene sets by group of samples."""

import pandas as pd

from netsift.report._heat_map import HeatMap
from netsift.results._activity import SPECIFIC

_MOST_SETS = 60
_MOST_PER_GROUP = 6
_FULL_COLOUR_AT = 3  # standard deviations
_MOST_MAPS = 4


def activity_maps(by_group: pd.DataFrame | None) -> list[HeatMap]:
    """One for each column of labels, that with the most specific set first."""
    if by_group is None:
        return []
    return [activity_map(by_group, column) for column in by_group["column"].unique()[:_MOST_MAPS]]


def activity_map(by_group: pd.DataFrame, column: str) -> HeatMap:
    table = by_group[by_group["column"] == column]
    best, groups = table.drop_duplicates("set"), sorted(table["group"].unique())
    caption = (
        "Each group's mean activity, in standard deviations of all samples: red is high, and blue "
        f"low. A number marks a set that is specific to the group, with an AUROC of {SPECIFIC} or "
        "more."
    )
    if (n_sets := len(best)) > _MOST_SETS:
        best = best.groupby("group").head(max(1, min(_MOST_PER_GROUP, _MOST_SETS // len(groups))))
        caption += f" Of the {n_sets:,} sets, each group's most specific are shown."
    sets = best.sort_values("group", kind="stable")["set"]
    means, areas = (
        table.pivot(index="set", columns="group", values=name).loc[sets, groups].to_numpy()
        for name in ("mean", "auroc")
    )
    title, unit = f"Activity by {column}", "Mean activity (standard deviations)"
    return HeatMap(
        title, caption, means, _FULL_COLOUR_AT, unit, list(sets), groups, areas >= SPECIFIC
    )

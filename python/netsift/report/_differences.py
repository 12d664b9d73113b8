"""What differs between conditions: the strongest edges, and the genes and sets that are rewired."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.errors import counted
from netsift.report._chart import Chart, Series
from netsift.report._colours import SLATE, category_colour
from netsift.results._comparison import Comparison
from netsift.results._network import Network

_MOST_EDGES = 12
_MOST_LISTED = 8
_N_LEADS = 3


def drawn_networks(result: Comparison) -> Mapping[Any, Network]:
    """Those with an error rate, which the results of earlier versions lack."""
    return result.significant or result.networks


def weights_by_condition(result: Comparison) -> pd.DataFrame:
    """Of the differential edges: partial correlations, or without them the fitted weights."""
    prefix = "partial" if _has_intervals(result) and not result._is_coexpression else "weight"
    return result.differential[[f"{prefix}_{label}" for label in result.networks]]


def rewired_genes(result: Comparison) -> list[str]:
    table = result.rewired_genes
    return [] if table is None else list(_passing(table, result)["gene"])


def differences(result: Comparison) -> dict[str, Any]:
    tables = (("rewired_genes", "gene", "gene"), ("rewired_sets", "gene_set", "gene set"))
    return {
        "chart": None if result.differential.empty else interval_chart(result),
        "fdr": result._fdr,
        "lists": [
            _rewired_list(table, column, noun, result)
            for name, column, noun in tables
            if (table := getattr(result, name)) is not None
        ],
    }


def _has_intervals(result: Comparison) -> bool:
    return all(f"low_{label}" in result.differential for label in result.networks)


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values(["q_value", "p_value", "statistic"], ascending=[True, True, False])


def _passing(table: pd.DataFrame, result: Comparison) -> pd.DataFrame:
    return _ranked(table[table["q_value"] <= result._fdr])


def _rewired_list(
    table: pd.DataFrame, column: str, noun: str, result: Comparison
) -> dict[str, Any]:
    passing = _passing(table, result)
    shown = passing.head(_MOST_LISTED) if len(passing) else _ranked(table).head(_N_LEADS)
    return {
        "title": counted(len(passing), f"rewired {noun}") if len(passing) else f"No rewired {noun}",
        "are_leads": passing.empty,
        "rows": list(zip(shown[column], shown["q_value"], strict=True)),
        "n_more": max(len(passing) - len(shown), 0),
    }


def interval_chart(result: Comparison) -> Chart:
    top, weights = result.differential.head(_MOST_EDGES), weights_by_condition(result)
    n_conditions = len(result.networks)
    series = [Series("rule", 0, colour=SLATE)]
    for k, label in enumerate(result.networks):
        rows = np.arange(len(top)) + 0.7 * ((k + 0.5) / n_conditions - 0.5)
        low, high = (np.asarray(top.get(f"{end}_{label}", ())) for end in ("low", "high"))
        values = weights.iloc[: len(top), k].to_numpy()
        series.append(Series("points", values, rows, category_colour(k), str(label), low, high))
    which = counted(len(weights), "differential edge")
    if len(top) < len(weights):
        which = f"The first {len(top)} of {which}"
    if _has_intervals(result):
        x_label = "Correlation" if result._is_coexpression else "Partial correlation"
        caption = (
            f"{which}, with 95% intervals. Picking edges for their differences tends to "
            "overstate the gaps."
        )
    else:
        x_label, caption = "Weight", f"{which}. The penalty shrinks the weights towards zero."
    names = [
        f"{_short(a)} \N{EN DASH} {_short(b)}" for a, b in top[["source", "target"]].to_numpy()
    ]
    return Chart("Edges that differ", x_label, "", series, caption, rows=names)


def _short(gene: str, length: int = 18) -> str:
    """So that one long name does not crowd out its partner."""
    return gene if len(gene) <= length else gene[: length - 1] + "…"

"""A directed network, regulator by regulator."""

from typing import Any

import numpy as np

from netsift.report._tables import table_of
from netsift.results._network import Network

_MOST_TARGETS = 10_000  # of all regulators together


def regulator_view(network: Network) -> dict[str, Any]:
    """The regulators by their number of targets, and one table with the targets of all."""
    edges = network.edges
    counts = edges.groupby("source", sort=False).size().sort_values(ascending=False, kind="stable")
    # Every regulator keeps its strongest targets, so only the longest lists are cut.
    places = edges.groupby("source").cumcount().to_numpy()
    longest = max(int((np.bincount(places).cumsum() <= _MOST_TARGETS).sum()), 1)
    kept = edges[places < longest]
    first = ["source", "target", "weight"]
    return {
        "counts": list(counts.items()),
        "targets": table_of(kept[[*first, *kept.columns.drop(first)]], len(kept)),
    }

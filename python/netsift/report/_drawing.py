"""A picture as the data from which the page draws the network."""

from typing import Any

import numpy as np
import pandas as pd

from netsift.report._differences import drawn_networks, rewired_genes, weights_by_condition
from netsift.report._picture import Picture
from netsift.results._comparison import Comparison

_EVIDENCE = ("weight", "score", "frequency", "q_value")


def drawing_of(picture: Picture, result: Any) -> dict[str, Any]:
    """Genes go by their place among the hubs, so that no name can be mistaken for anything else."""
    number = {gene: k for k, gene in enumerate(picture.hubs)}
    edges, kinds = picture.edges, picture.kinds
    drawing = {
        "genes": picture.hubs,
        "positions": np.round([picture.positions[gene] for gene in picture.hubs], 2),
        "groups": [
            {**vars(group), "genes": [number[gene] for gene in group.genes]}
            for group in picture.groups
        ],
        "kinds": [{"label": kind, **vars(style)} for kind, style in kinds.items()],
        "edges": [
            (number[source], number[target], list(kinds).index(kind))
            for source, target, kind in edges[["source", "target", "kind"]].to_numpy()
        ],
        "n_edges": picture.n_edges,
        "directed": picture.directed,
        "evidence": [(name, edges[name]) for name in _EVIDENCE if name in edges],
        "conditions": [],
        "rewired": [],
    }
    if isinstance(result, Comparison):
        conditions = _by_condition(edges, result)
        weights = [(f"weight in {each['label']}", each.pop("weights")) for each in conditions]
        drawing |= {
            "evidence": [*weights, ("q_value of the difference", edges["q_value"])],
            "conditions": conditions,
            "rewired": [number[gene] for gene in rewired_genes(result) if gene in number],
        }
    return drawing


def _by_condition(edges: pd.DataFrame, result: Comparison) -> list[dict[str, Any]]:
    """Which of the drawn edges each condition has, and their weights there."""
    ends = ["source", "target"]
    pairs, networks = pd.MultiIndex.from_frame(edges[ends]), drawn_networks(result)
    differing = weights_by_condition(result).set_axis(
        pd.MultiIndex.from_frame(result.differential[ends])
    )
    conditions = []
    for label, (_, where_differing) in zip(result.networks, differing.items(), strict=True):
        own = networks[label].edges.set_index(ends)["weight"].reindex(pairs)
        conditions.append(
            {
                "label": str(label),
                "edges": np.flatnonzero(own.notna()),
                "weights": where_differing.reindex(pairs).astype(float).fillna(own),
            }
        )
    return conditions

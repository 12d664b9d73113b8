"""Joins the networks of `compare` with what its tests say of each edge."""

from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.typing import Integers
from netsift.results._network import Network
from netsift.significance._evidence import Evidence
from netsift.tables._conditions import Conditions


def significant_edges(evidence: Evidence, fdr: float) -> "list[pd.Series[float]]":
    """Return each condition's edges that pass, with their correlations."""
    return [
        pd.Series(own, _tested(evidence))[rates <= fdr]
        for own, rates in zip(evidence.correlations, evidence.edge_q_values, strict=True)
    ]


def networks_and_differences(
    data: Conditions,
    fitted: "list[pd.Series[float]]",
    frequencies: "list[pd.Series[float]]",
    evidence: Evidence,
    fdr: float,
    direct: Evidence | None = None,
) -> tuple[dict[Any, Network], pd.DataFrame]:
    """The weights are by condition, and indexed by the positions of two genes.

    With the evidence on `direct` edges beside it, `evidence` is on co-expression.
    """
    tested, differs = _tested(evidence), np.flatnonzero(evidence.differential_q_values <= fdr)
    changed, correlations = tested[differs], evidence.correlations[:, differs]
    strongest = np.abs(evidence.statistics)[:, differs].argmax(axis=0)
    weights = np.array([each.reindex(changed, fill_value=0.0) for each in fitted])
    # Where the penalty hid the difference, the networks take the edge's partial correlations.
    is_hidden = (np.ptp(weights, axis=0) == 0) | (weights[strongest, np.arange(len(differs))] == 0)
    weights = np.where(is_hidden | (direct is not None), correlations, weights)
    is_edge = weights != 0 if direct is None else evidence.edge_q_values[:, differs] <= fdr
    edges = [
        pd.concat([each.drop(changed, errors="ignore"), pd.Series(own, changed)[kept]])
        for each, own, kept in zip(fitted, weights, is_edge, strict=True)
    ]
    n_networks = pd.concat(edges).groupby(level=[0, 1]).size()
    direct_edges = [] if direct is None else [x.index for x in significant_edges(direct, fdr)]
    networks = []
    for c, own in enumerate(edges):
        columns: dict[str, Any] = {}
        if frequencies:
            columns["frequency"] = frequencies[c].reindex(own.index, fill_value=0.0).to_numpy()
        is_shared = n_networks.reindex(own.index).to_numpy() == len(edges)
        status = np.where(is_shared, "shared", "undecided")
        columns["status"] = np.where(own.index.isin(changed), "differential", status)
        if direct is None:
            columns["partial_correlation"] = evidence.correlations_in(c, *_ends(own))
        else:
            columns["direct"] = own.index.isin(direct_edges[c])
        places = tested.get_indexer(own.index)  # -1 for a pair that was no candidate
        columns["q_value"] = np.append(evidence.edge_q_values[c], 1)[places]
        networks.append(_network(data.genes, own, columns))

    columns = {"q_value": evidence.differential_q_values[differs]}
    columns |= {f"weight_{label}": own for label, own in zip(data.labels, weights, strict=True)}
    for c, label in enumerate(data.labels):
        columns |= {f"partial_{label}": correlations[c]} if direct is None else {}
        columns |= {
            f"low_{label}": evidence.low[c, differs],
            f"high_{label}": evidence.high[c, differs],
        }
    if direct is not None:
        signs = np.where(is_edge, np.where(correlations > 0, "+", "-"), "0")
        columns |= {name: x[differs] for name, x in evidence.further.items()}
        columns["classes"] = np.array(["/".join(each) for each in signs.T], dtype=object)
        columns["direct"] = np.any([changed.isin(each) for each in direct_edges], axis=0)
    differential = _network(data.genes, pd.Series(np.ptp(weights, axis=0), changed), columns).edges
    differential = differential.astype(dict.fromkeys(columns.keys() & {"classes"}, str))
    return data.by_label(networks), differential.rename(columns={"weight": "difference"})


def _tested(evidence: Evidence) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([evidence.source, evidence.target])


def _ends(edges: "pd.Series[float]") -> tuple[Integers, Integers]:
    source, target = (edges.index.get_level_values(k).to_numpy(int) for k in (0, 1))
    return source, target


def _network(genes: list[str], weights: "pd.Series[float]", evidence: dict[str, Any]) -> Network:
    edges = *_ends(weights), np.asarray(weights, dtype=float)
    return Network._from_positions(genes, edges, evidence=evidence)

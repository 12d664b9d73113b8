"""Joins the fitted networks of `compare` with what its tests say of each edge."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.typing import Floats, Integers
from netsift.results._network import Network
from netsift.significance._candidate_pairs import CandidatePairs
from netsift.significance._condition_edges import edge_q_values

_CONFIDENCE = 0.95


def networks_and_differences(
    fitted: list[pd.DataFrame],
    frequencies: "list[pd.Series[float]]",
    pairs: CandidatePairs,
    differential_q_values: Floats,
    fdr: float,
    n_jobs: int | None,
) -> tuple[dict[Any, Network], pd.DataFrame]:
    """The tables are by condition, and indexed by the positions of two genes."""
    data, tested = pairs.data, pd.MultiIndex.from_arrays([pairs.source, pairs.target])
    differs = np.flatnonzero(differential_q_values <= fdr)
    changed, partials = tested[differs], pairs.correlations[:, differs]
    q_values = edge_q_values(pairs)
    strongest = np.abs(pairs.fisher_z / np.sqrt(pairs.variances))[:, differs].argmax(axis=0)

    weights = np.array([each["weight"].reindex(changed, fill_value=0.0) for each in fitted])
    # Where the penalty hid the difference, the networks take the edge's partial correlations.
    is_hidden = (np.ptp(weights, axis=0) == 0) | (weights[strongest, np.arange(len(differs))] == 0)
    weights[:, is_hidden] = partials[:, is_hidden]
    edges = [
        pd.concat(
            [each["weight"].drop(changed, errors="ignore"), pd.Series(own, changed)[own != 0]]
        )
        for each, own in zip(fitted, weights, strict=True)
    ]
    n_networks = pd.concat(edges).groupby(level=[0, 1]).size()

    networks = []
    for c, own in enumerate(edges):
        evidence = {}
        if frequencies:
            evidence["frequency"] = frequencies[c].reindex(own.index, fill_value=0.0).to_numpy()
        is_shared = n_networks.reindex(own.index).to_numpy() == len(edges)
        status = np.where(is_shared, "shared", "undecided")
        evidence["status"] = np.where(own.index.isin(changed), "differential", status)
        places = tested.get_indexer(own.index)  # -1 for a pair that was no candidate
        evidence["partial_correlation"] = pairs.correlations_in(c, *_ends(own), n_jobs)
        evidence["q_value"] = np.append(q_values[c], 1)[places]
        networks.append(_network(data.genes, own, evidence))

    columns = {"q_value": differential_q_values[differs]}
    columns |= {f"weight_{label}": own for label, own in zip(data.labels, weights, strict=True)}
    margins = special.ndtri((1 + _CONFIDENCE) / 2) * np.sqrt(pairs.variances[:, differs])
    for label, centre, margin in zip(data.labels, pairs.fisher_z[:, differs], margins, strict=True):
        for name, shift in ("partial", 0), ("low", -margin), ("high", margin):
            columns[f"{name}_{label}"] = np.tanh(centre + shift)
    differential = _network(data.genes, pd.Series(np.ptp(weights, axis=0), changed), columns).edges
    return data.by_label(networks), differential.rename(columns={"weight": "difference"})


def _ends(edges: "pd.Series[float]") -> tuple[Integers, Integers]:
    source, target = (edges.index.get_level_values(k).to_numpy(int) for k in (0, 1))
    return source, target


def _network(genes: list[str], weights: "pd.Series[float]", evidence: dict[str, Any]) -> Network:
    edges = *_ends(weights), np.asarray(weights, dtype=float)
    return Network._from_positions(genes, edges, evidence=evidence)

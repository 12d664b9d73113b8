import pandas as pd
import pytest

import netsift as ns

EDGES = pd.DataFrame(
    {"source": list("cab"), "target": list("abc"), "weight": [0.1, 0.2, -0.3], "q_value": [0, 1, 1]}
)


def test_edges_are_ranked_by_evidence_then_by_size():
    edges = ns.Network("abcd", EDGES).edges
    assert list(edges["source"] + edges["target"]) == ["ac", "bc", "ab"]


@pytest.mark.parametrize("directed", [False, True])
def test_conversions_keep_direction_and_unconnected_genes(directed):
    network = ns.Network("abcd", EDGES, directed=directed)
    matrix, graph = network.to_scipy(), network.to_networkx()
    assert (matrix[2, 0], matrix[0, 2]) == (0.1, 0 if directed else 0.1)
    assert graph.has_edge("a", "c") != directed
    assert graph["b"]["c"] == {"weight": -0.3, "q_value": 1}
    assert dict(graph.nodes(data="degree")) == {"a": 2, "b": 2, "c": 2, "d": 0}


@pytest.mark.parametrize(
    ("genes", "edges", "words"),
    [("aa", [], "distinct"), ("ab", ["ax"], "'x'"), ("ab", ["ab", "ba"], "twice")],
)
def test_inconsistent_networks_are_refused(genes, edges, words):
    with pytest.raises(ns.InputError, match=words):
        ns.Network(genes, map(tuple, edges))

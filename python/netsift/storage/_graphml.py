"""GraphML, for Cytoscape, igraph and NetworkX."""

import io
import re

import pandas as pd

# XML has no way to write these, not even escaped.
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


MOST_EDGES_OF_COEXPRESSION = 20_000  # at 300 bytes each; viewers cannot lay out more


def format_graphml(nodes: pd.DataFrame, edges: pd.DataFrame, directed: bool) -> str:
    """Every column becomes an attribute. A comparison has an edge for each condition."""
    import networkx

    def records(table: pd.DataFrame) -> list[dict[str, object]]:
        def legal(value: object) -> object:
            return (
                _ILLEGAL.sub(lambda c: repr(c[0])[1:-1], value) if isinstance(value, str) else value
            )

        return [
            {str(legal(k)): legal(x) for k, x in row.items()} for row in table.to_dict("records")
        ]

    graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
    graph.add_nodes_from((row["gene"], {"name": row.pop("gene"), **row}) for row in records(nodes))
    graph.add_edges_from(
        (row.pop("source"), row.pop("target"), f"e{number}", row)
        for number, row in enumerate(records(edges))
    )
    networkx.write_graphml_xml(graph, buffer := io.BytesIO())
    return buffer.getvalue().decode("utf-8")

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

    graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
    graph.add_nodes_from((row["gene"], {"name": row.pop("gene"), **row}) for row in _records(nodes))
    graph.add_edges_from(
        (row.pop("source"), row.pop("target"), f"e{number}", row)
        for number, row in enumerate(_records(edges))
    )
    networkx.write_graphml_xml(graph, buffer := io.BytesIO())
    return buffer.getvalue().decode("utf-8")


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    titles = [str(_legal(title)) for title in table.columns]
    columns = (
        column.tolist() if column.dtype.kind in "biuf" else map(_legal, column.tolist())
        for _, column in table.items()
    )
    return [dict(zip(titles, row, strict=True)) for row in zip(*columns, strict=True)]


def _legal(value: object) -> object:
    return _ILLEGAL.sub(lambda c: repr(c[0])[1:-1], value) if isinstance(value, str) else value

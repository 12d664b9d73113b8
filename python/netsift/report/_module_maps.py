"""The heat maps of a search for modules: traits, expression and edge weights."""

import base64
import io
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.typing import Floats
from netsift.results._modules import SIGNIFICANT, Modules

_BLUE_WHITE_RED = np.array([[33, 102, 172], [255, 255, 255], [202, 48, 48]])
_FULL_COLOUR_AT = 2.5  # standard deviations
_MOST_MODULES = 300
_MOST_TRAITS = 40
_MOST_WEIGHED_GENES = 150
_N_FACTS = 3


def module_maps(result: Modules) -> dict[str, Any]:
    return {
        "n_modules": len(result),
        "traits": _trait_grid(result),
        "cards": _cards(result),
        "edge_weights": _edge_weights(result),
    }


def _colours(values: Floats) -> np.ndarray:
    """From -1 to 1."""
    channels = [np.interp(values, [-1, 0, 1], channel) for channel in _BLUE_WHITE_RED.T]
    return np.stack(channels, axis=-1).round().astype(np.uint8)


def _png(values: Floats) -> str:
    from PIL import Image  # other reports do without it

    Image.fromarray(_colours(values)).save(file := io.BytesIO(), "PNG")
    return base64.b64encode(file.getvalue()).decode()


def _significant(table: pd.DataFrame | None) -> pd.DataFrame:
    if table is None:
        return pd.DataFrame(columns=["module", "trait"])
    return table[table["q_value"] <= SIGNIFICANT].sort_values("p_value", kind="stable")


def _strongest_rows(table: pd.DataFrame | None) -> defaultdict[Any, list[Any]]:
    """The first few that are significant, by module."""
    rows = defaultdict(list)
    for row in _significant(table).groupby("module").head(_N_FACTS).itertuples():
        rows[row.module].append(row)
    return rows


def _trait_grid(result: Modules) -> dict[str, Any] | None:
    """The strongest modules and traits come first."""
    if result.traits is None or (strong := _significant(result.traits)).empty:
        return None
    numbers = strong["module"].unique()[:_MOST_MODULES]
    titles = strong["trait"].unique()[:_MOST_TRAITS]
    by_pair = result.traits.set_index(["module", "trait"])
    # Many groups give a large correlation by chance, which must not stand out.
    by_pair.loc[(by_pair["highest"] != "") & (by_pair["q_value"] > SIGNIFICANT), "correlation"] = 0
    correlations, q_values = (
        by_pair[name].unstack().reindex(index=numbers, columns=titles).fillna(absent).to_numpy()
        for name, absent in (("correlation", 0), ("q_value", 1))
    )
    rows = []
    for number, own, q in zip(numbers, correlations, q_values, strict=True):
        colours = ["#" + bytes(colour).hex() for colour in _colours(0.8 * own)]
        texts = [
            f"{r:.2f}".replace("0.", ".") if x <= SIGNIFICANT else ""
            for r, x in zip(own, q, strict=True)
        ]
        rows.append((number, result[number - 1][0], list(zip(colours, texts, strict=True))))
    return {"titles": list(titles), "rows": rows}


def _cards(result: Modules) -> list[dict[str, Any]]:
    if result.profiles is None:
        return []
    traits, sets = _strongest_rows(result.traits), _strongest_rows(result.enrichment)
    names, owners = (result.profiles[column].to_numpy() for column in ("gene", "module"))
    levels = result.profiles.iloc[:, 2:].to_numpy(dtype=float) / _FULL_COLOUR_AT
    cards = []
    for number, genes in enumerate(result.modules[:_MOST_MODULES], 1):
        if not (rows := owners == number).any():
            continue
        facts = [("Stability", f"{result.stability[number - 1]:.2f}")]
        if own := traits[number]:
            facts.append(("Traits", "; ".join(map(trait_in_words, own))))
        if result.preservation is not None:
            facts.append(("Second table", _preserved(result.preservation, number)))
        for row in sets[number]:
            facts.append((f"{row.overlap} in", f"{row.gene_set} (q = {row.q_value:.1g})"))
        cards.append(
            {
                "number": number,
                "size": len(genes),
                "is_broad": number in result.info.get("broad_modules", ()),
                "genes": list(names[rows]),
                "png": _png(levels[rows]),
                "facts": facts,
            }
        )
    return cards


def trait_in_words(row: Any) -> str:
    detail = f"highest in {row.highest}" if row.highest else f"r = {row.correlation:.2f}"
    return f"{row.trait} ({detail})"


def _preserved(preservation: pd.DataFrame, number: int) -> str:
    for row in preservation[preservation["module"] == number].to_dict("records"):
        verdict = "preserved" if row["q_value"] <= SIGNIFICANT else "not shown to be preserved"
        return f"{verdict} (z = {row['z_score']:.1f})"
    return "too few of its genes"


def _edge_weights(result: Modules) -> dict[str, Any] | None:
    if (edges := result.edge_weights) is None or edges.empty:
        return None
    named = [
        *(gene for genes in result for gene in genes),
        *edges[["source", "target"]].to_numpy().ravel(),
    ]
    genes = pd.Index(named).unique()[:_MOST_WEIGHED_GENES]
    i, j = (genes.get_indexer(pd.Index(edges[end])) for end in ("source", "target"))
    matrix = np.zeros((len(genes) + 1,) * 2)  # the last row takes the other genes
    matrix[i, j] = matrix[j, i] = edges["weight"] / edges["weight"].max()
    return {"n_genes": len(genes), "png": _png(np.sqrt(matrix[:-1, :-1]))}

"""The figures of a search for modules: traits, expression, membership and edge weights."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from netsift.report._chart import Chart, Series
from netsift.report._colouring import Colouring
from netsift.report._colours import GREY, INK, category_colour
from netsift.report._heat_map import HeatMap
from netsift.report._samples import some_of
from netsift.results._modules import SIGNIFICANT, Modules

_FULL_COLOUR_AT = 2.5  # standard deviations
_MOST_MODULES = 300
_MOST_TRAITS = 40
_MOST_WEIGHED_GENES = 150
_MOST_POINTS = 500
_N_FACTS = 3
_N_CHARTS = 6


def module_maps(result: Modules) -> dict[str, Any]:
    """The broad modules come first."""
    levels = [
        {"id": _id(level), "noun": level._noun, "traits": trait_map(level), "cards": _cards(level)}
        for level in reversed(result._levels)
    ]
    return {"levels": levels, "edge_weights": edge_weight_map(result)}


def membership_charts(result: Modules) -> list[Chart]:
    """Those of the strongest associations, at the broadest level that has any."""
    for level in reversed(result._levels):
        strong = _significant(_with_genes(level)).drop_duplicates("module").head(_N_CHARTS)
        if charts := [membership_chart(level, x.module, x.name) for x in strong.itertuples()]:
            return list(filter(None, charts))
    return []


def _id(result: Modules) -> str:
    """What the names of a level's figures start with."""
    return result._noun.removesuffix("module").replace(" ", "-")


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


def trait_map(result: Modules) -> HeatMap | None:
    """The strongest modules and traits come first, and a trait's levels stay together."""
    tests = result._signed_traits()
    if (strong := _significant(tests)).empty:
        return None
    numbers = strong["module"].unique()[:_MOST_MODULES]
    shown = strong.drop_duplicates("name").head(_MOST_TRAITS)
    order = np.lexsort(
        [pd.factorize(shown["level"], sort=True)[0], pd.factorize(shown["trait"])[0]]
    )
    names, by_pair = list(shown["name"].iloc[order]), tests.drop_duplicates(["module", "name"])
    correlations, q_values = (
        by_pair.pivot(index="module", columns="name", values=name)
        .reindex(index=numbers, columns=names)
        .fillna(absent)
        .to_numpy(float)
        for name, absent in (("correlation", 0), ("q_value", 1))
    )
    caption = (
        f"The correlation of each {result._noun}'s eigengene with each trait: red is positive, and "
        "blue negative. A level of a categorical trait stands against the others. A number marks "
        "an FDR of at most 0.05. Modules and traits without any such association are left out."
    )
    return HeatMap(
        f"Correlations of the {result._noun}s with traits",
        caption,
        correlations,
        1,
        "Correlation",
        [f"{number}: {result[number - 1][0]}" for number in numbers],
        names,
        q_values <= SIGNIFICANT,
        [f"{_id(result)}module-{number}" for number in numbers],
    )


def module_map(result: Modules, number: int) -> HeatMap | None:
    if (
        result.profiles is None
        or (rows := result.profiles[result.profiles["module"] == number]).empty
    ):
        return None
    of_factors = result._noun == "module" and number in result.info.get("broad_modules", ())
    title = f"{result._noun.capitalize()} {number}: {len(result[number - 1]):,} genes"
    title += ", with the factors" * of_factors
    values, strip = rows.iloc[:, 2:].to_numpy(dtype=float), _strip(result.profile_groups, number)
    unit = "Standard deviations"
    return HeatMap(title, "", values, _FULL_COLOUR_AT, unit, list(rows["gene"]), strip=strip)


def _strip(groups: pd.DataFrame | None, number: int) -> Colouring | None:
    """A level has one colour in all modules."""
    if groups is None or not (is_own := groups["module"].to_numpy() == number).any():
        return None
    cells = groups.to_numpy()
    _, trait, *labels = cells[is_own][0]
    every = sorted(set(cells[cells[:, 1] == trait, 2:].ravel()) - {""})
    names, codes = np.unique(labels, return_inverse=True)
    levels = [
        (x, category_colour(every.index(x))) if x else ("not given", GREY) for x in names.tolist()
    ]
    return Colouring(trait, levels, codes)


def _cards(result: Modules) -> list[dict[str, Any]]:
    traits, sets = _strongest_rows(result.traits), _strongest_rows(result.enrichment)
    inside, cards = _inside(result), []
    for number in range(1, min(len(result), _MOST_MODULES) + 1):
        if (heat_map := module_map(result, number)) is None:
            continue
        facts = [("Stability", f"{result.stability[number - 1]:.2f}")]
        if number in inside:
            facts.append(("Holds the modules", inside[number]))
        if own := traits[number]:
            facts.append(("Traits", "; ".join(map(trait_in_words, own))))
        if result.preservation is not None:
            facts.append(("Second table", _preserved(result.preservation, number)))
        for row in sets[number]:
            facts.append((f"{row.overlap} in", f"{row.gene_set} (q = {row.q_value:.1g})"))
        cards.append({"id": f"{_id(result)}module-{number}", "map": heat_map, "facts": facts})
    return cards


def _inside(result: Modules) -> dict[Any, str]:
    """The modules within each broad one."""
    if result._noun == "module":
        return {}
    nodes = result.network.nodes.query("module > 0").sort_values("module")
    return {
        x: ", ".join(map(str, rows["module"].unique())) for x, rows in nodes.groupby("broad_module")
    }


def _with_genes(result: Modules) -> pd.DataFrame:
    """The tests of those traits whose correlations with the genes are known."""
    tests, known = result._signed_traits(), getattr(result.gene_traits, "columns", [])
    return tests[tests["name"].isin([title.removeprefix("r_") for title in known[1:]])]


def membership_chart(result: Modules, number: Any, name: Any = None) -> Chart | None:
    """By default for the module's strongest trait."""
    tests = _with_genes(result)
    tests = tests[tests["module"] == number]
    if name is not None:  # a categorical trait stands for its strongest level
        tests = tests[(tests["name"] == name) | (tests["trait"] == name)]
    if tests.empty:
        return None
    assert result.membership is not None and result.gene_traits is not None
    name, genes = tests["name"].iloc[0], np.array(result[number - 1])
    x = result.membership.set_index("gene").loc[genes, "membership"].to_numpy()
    y = result.gene_traits.set_index("gene").loc[genes, f"r_{name}"].to_numpy()
    shown = some_of(np.arange(len(genes)), _MOST_POINTS)
    caption = (
        "Each point is a gene. Where the central genes go most with the trait, the module as a "
        "whole does. The genes are not independent, so this is no test."
    )
    series = [Series("points", x[shown], y[shown]), Series("line", [x.min(), x.max()], [0, 0], INK)]
    title = f"{result._noun.capitalize()} {number} and {name}"
    return Chart(title, "Membership", f"Correlation with {name}", series, caption)


def trait_in_words(row: Any) -> str:
    detail = f"highest in {row.highest}" if row.highest else f"r = {row.correlation:.2f}"
    return f"{row.trait} ({detail})"


def _preserved(preservation: pd.DataFrame, number: int) -> str:
    for row in preservation[preservation["module"] == number].to_dict("records"):
        verdict = "preserved" if row["q_value"] <= SIGNIFICANT else "not shown to be preserved"
        return f"{verdict} (z = {row['z_score']:.1f})"
    return "too few of its genes"


def edge_weight_map(result: Modules) -> HeatMap | None:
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
    caption = (
        f"Sparse CCA's weights among {len(genes)} genes: those of the modules in turn, and then "
        "the heaviest others. Darker is heavier."
    )
    return HeatMap("Edge weights", caption, np.sqrt(matrix[:-1, :-1]), 1, "Root of the weight")

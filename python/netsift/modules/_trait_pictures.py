"""The numbers behind two pictures of traits: by gene, and along a module's heat map."""

from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.columns import standardized
from netsift._utils.typing import Floats, Singles
from netsift.expression._expression import Expression
from netsift.expression._metadata import is_blank
from netsift.modules._eigengenes import profile_bounds
from netsift.modules._traits import trait_text
from netsift.results._modules import SIGNIFICANT, Modules

_MOST_TRAITS = 60


def gene_trait_table(modules: Modules, table: Expression, values: Floats | Singles) -> pd.DataFrame:
    """The correlation of each module's genes with each trait or level, which WGCNA calls GS."""
    genes = pd.Index([gene for own in modules for gene in own], dtype=str).unique()
    own, sheet = values[:, table.genes.get_indexer(genes)].astype(float), _sheet(table)
    found: dict[str, Any] = {"gene": genes}
    whole = standardized(own)
    tested = modules._signed_traits().drop_duplicates("name").head(_MOST_TRAITS)
    for name, trait, level in tested[["name", "trait", "level"]].to_numpy():
        known = ~is_blank(text := sheet[trait])
        column = (text[known] == level) if level else pd.to_numeric(text[known])
        if known.any():
            given = table.design.take(known).given_covariates(column.to_numpy(float)[:, None])
            z = whole if known.all() else standardized(own[known])
            found[f"r_{name}"] = (given[:, 0] @ z).round(3)
    return pd.DataFrame(found)


def profile_group_table(
    modules: Modules, eigengenes: pd.DataFrame, table: Expression
) -> pd.DataFrame:
    """The commonest level in each column of a module's heat map, of its best categorical trait."""
    assert modules.trait_levels is not None
    best = modules.trait_levels.query(f"q_value <= {SIGNIFICANT}").drop_duplicates("module")
    bounds, sheet, rows = profile_bounds(len(eigengenes)), _sheet(table), []
    columns = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    for number, trait in best.sort_values("module")[["module", "trait"]].to_numpy():
        codes, levels = pd.factorize(sheet[trait].mask(is_blank(sheet[trait]), ""))
        counts = np.zeros((len(bounds) - 1, len(levels)))
        np.add.at(
            counts, (columns, codes[np.argsort(eigengenes[number].to_numpy(), kind="stable")]), 1
        )
        rows.append((number, trait, *levels[counts.argmax(axis=1)]))
    titles = ["trait", *(f"group_{k}" for k in range(1, len(bounds)))]
    found = pd.DataFrame(rows, columns=["module", *titles])
    return found.astype({"module": int} | dict.fromkeys(titles, str))


def _sheet(table: Expression) -> dict[str, "pd.Series[str]"]:
    return {str(title): trait_text(column) for title, column in table.metadata.items()}

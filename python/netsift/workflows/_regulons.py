"""Each regulator's rising targets and its falling ones, as gene sets with an activity."""

import numpy as np
import pandas as pd

from netsift._utils.statistics import q_values
from netsift.expression._expression import Expression
from netsift.expression._held import held_samples
from netsift.expression._steps import subset
from netsift.modules._activity import FEWEST_GENES, activity_of, by_sheet, set_members
from netsift.results._network import Network
from netsift.workflows._relations import Relations

# As in pySCENIC: a regulator's best 50 targets, of which ten make a regulon.
_MOST_ADDED, _ENOUGH_TARGETS = 50, 10
_ENDS = ["source", "target"]


def regulon_table(
    direct: Network, ranking: pd.DataFrame, table: Expression, fdr: float, n_jobs: int | None
) -> pd.DataFrame:
    """Return the direct targets, and for a regulator with few its best co-expressed ones too."""
    own = direct.edges[[*_ENDS, "weight", "q_value"]].assign(direct=True)
    sizes = own["source"].value_counts()
    needy = ranking[~ranking["source"].isin(sizes.index[sizes >= _ENOUGH_TARGETS])]
    n_tests = ranking["source"].nunique() * (table.shape[1] - 1)
    added = _coexpressed(needy.groupby("source").head(_MOST_ADDED), n_tests, table, fdr, n_jobs)
    found = pd.concat([own, added.assign(direct=False)]).drop_duplicates(_ENDS)
    found = found.merge(ranking[[*_ENDS, "score"]], how="left").fillna({"score": 0})
    found.insert(0, "regulon", found["source"] + np.where(found["weight"] > 0, "(+)", "(-)"))
    is_enough = found.groupby("regulon")["target"].transform("size") >= _ENOUGH_TARGETS
    found = found[found["direct"] | is_enough]
    sizes = found.groupby("regulon")["target"].transform("size")
    names = pd.factorize(found["regulon"], sort=True)[0]
    order = np.lexsort([-found["score"].to_numpy(), names, -sizes.to_numpy()])
    columns = ["regulon", *_ENDS, "weight", "score", "q_value", "direct"]
    kinds = dict.fromkeys(["regulon", *_ENDS], str) | {"direct": bool}
    return found.iloc[order][columns].astype(kinds).reset_index(drop=True)


def _coexpressed(
    pairs: pd.DataFrame, n_tests: int, table: Expression, fdr: float, n_jobs: int | None
) -> pd.DataFrame:
    """The pairs were chosen from the data, so each is charged for all `n_tests`."""
    found = pairs[_ENDS].head(0).assign(weight=0.0, q_value=0.0)
    if len(pairs) < _ENOUGH_TARGETS:
        return found
    some = subset(table, genes=table.genes.isin(pairs[_ENDS].to_numpy().ravel()))
    relations = Relations(some, some, some.genes.isin(pairs["source"]), fdr, n_jobs)
    found = relations.of_pairs(pairs[_ENDS])
    found["q_value"] = q_values(found.pop("p_value").to_numpy() * n_tests)
    return found[found["q_value"] <= fdr]


def add_activity(network: Network, table: Expression, n_jobs: int | None) -> None:
    """Of many cells, those that are held give the activity of each group."""
    assert network.regulons is not None
    if (network.regulons["regulon"].value_counts() < FEWEST_GENES).all():
        return
    rows = held_samples(table.shape[0])
    some = table if len(rows) == table.shape[0] else subset(table, samples=rows)
    has_sheet = table.metadata.shape[1] > 0
    if some is table or has_sheet:
        activity = activity_of(some, set_members(network), FEWEST_GENES, n_jobs)
        network.activity = activity if some is table else None
        network.activity_by_group = by_sheet(activity, some.metadata)

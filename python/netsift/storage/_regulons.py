"""A regulator network in the forms that pySCENIC and gene-set tools read."""

import re

import pandas as pd

from netsift.results._network import Network
from netsift.storage._tsv import guard

_REGULATORS_PER_TARGET = 50  # the most that `pyscenic ctx` takes by default


def adjacencies(network: Network) -> pd.DataFrame:
    """What `pyscenic grn` writes: each target's best regulators, by falling importance."""
    assert network.ranking is not None
    # pySCENIC keeps only the first column of a repeated name.
    is_repeat = network.ranking[["source", "target"]].isin(network.info.get("repeated_genes", []))
    ranking = network.ranking[~is_repeat.any(axis=1)]
    best = ranking.groupby("target", sort=False).head(_REGULATORS_PER_TARGET)
    return best[["source", "target", "score"]].set_axis(["TF", "target", "importance"], axis=1)


def format_regulons(network: Network) -> str:
    """A GMT line for each regulator's rising targets and each one's falling ones, largest first."""
    edges = network.edges if network.regulons is None else network.regulons
    lines = []
    for (regulator, rises), own in edges.groupby(["source", edges["weight"] > 0], sort=False):
        about = f"targets that {'rise' if rises else 'fall'} with the regulator"
        about += f", {own['direct'].sum()} of them directly" if "direct" in own else ""
        lines.append([f"{regulator}({'+' if rises else '-'})", about, *own["target"]])
    lines.sort(key=len, reverse=True)
    # GMT has no quoting, so a tab or a line break in a name can only be replaced.
    return "".join(
        "\t".join(guard(re.sub(r"[\t\r\n]", " ", cell)) for cell in line) + "\n" for line in lines
    )

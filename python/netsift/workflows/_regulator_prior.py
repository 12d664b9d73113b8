"""What is known of the regulators' targets beforehand, and what a result says of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.errors import InputError, counted, listing
from netsift._utils.typing import Flags
from netsift.significance._prior_targets import PriorFit
from netsift.tables._edge_lists import edge_table
from netsift.tables._gene_lists import gene_positions

_ENDS = ["source", "target"]
_POOR = 0.6  # an AUROC; it decides only what is said


@dataclass(frozen=True)
class Prior:
    edges: pd.DataFrame  # among the table's genes, by their names there
    n_given: int

    @classmethod
    def of(cls, given: Any, genes: pd.Index) -> "Prior":
        edges = edge_table(given, "prior")
        places = gene_positions(edges[_ENDS].to_numpy().ravel(), genes, "prior").reshape(-1, 2)
        is_used = (places >= 0).all(axis=1) & (places[:, 0] != places[:, 1])
        if not is_used.any():
            raise InputError(
                f"No edge of the prior joins two genes of the table. It names "
                f"{listing(edges[_ENDS].to_numpy().ravel(), 3) or 'none'}, and the table "
                f"{listing(genes, 3)}. Use the same identifiers in both."
            )
        source, target = places[is_used].T
        used = edges[is_used].assign(source=genes[source], target=genes[target])
        return cls(used.drop_duplicates(_ENDS), len(edges))

    def among(self, genes: pd.Index, is_regulator: Flags) -> "Prior":
        edges = self.edges
        edges = edges[edges["source"].isin(genes[is_regulator]) & edges["target"].isin(genes)]
        if edges.empty:
            raise InputError(
                "No edge of the prior leads from a regulator to a gene that is analysed. Check "
                "that its first column has the regulators."
            )
        return Prior(edges, self.n_given)

    def matrix(self, genes: pd.Index, is_regulator: Flags) -> sparse.csc_array:
        """Regulators x genes, with the sizes of the weights as shares of the largest."""
        sizes = np.abs(self.edges.get("weight", np.ones(len(self.edges))))
        source = genes[is_regulator].get_indexer(pd.Index(self.edges["source"]))
        target = genes.get_indexer(pd.Index(self.edges["target"]))
        shape = int(is_regulator.sum()), len(genes)
        return sparse.csc_array((sizes / sizes.max(), (source, target)), shape)

    def marked(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """Add whether each pair was `known`, and with what weight if the prior has any."""
        known, asked = (pd.MultiIndex.from_frame(x[_ENDS]) for x in (self.edges, pairs))
        places = known.get_indexer(asked)
        pairs = pairs.assign(known=places >= 0)
        if "weight" in self.edges:
            pairs["prior_weight"] = np.append(self.edges["weight"], 0.0)[places]
        return pairs

    def described(self, fit: PriorFit) -> dict[str, Any]:
        n_regulators = self.edges["source"].nunique()
        note = (
            f"The ranking also learnt from {counted(len(self.edges), 'known edge')} of "
            f"{counted(n_regulators, 'regulator')}, out of {self.n_given:,} in the prior. With "
            "each gene left out in turn, the others tell a regulator's known targets with an AUROC "
            f"of {fit.auroc:.2f}, where chance gives up to 0.5."
        )
        if fit.auroc < _POOR:
            note += " That is poor, so the prior has little weight and says little of new targets."
        counts = {"n_given": self.n_given, "n_edges": len(self.edges), "n_regulators": n_regulators}
        return counts | {"auroc": fit.auroc, "note": note}

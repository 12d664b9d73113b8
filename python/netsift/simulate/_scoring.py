"""How well a network recovers a known one."""

from dataclasses import dataclass

import pandas as pd

from netsift._utils.errors import InputError, listing
from netsift.results._network import Network


@dataclass(frozen=True)
class Score:
    """Counts of edges, and the rates that follow from them.

    A network without edges makes no false claim: its precision is 1 and its FDR 0. Likewise recall
    is 1 where there was nothing to find.

    Examples
    --------
    >>> netsift.Score(true_positives=9, false_positives=1, false_negatives=3).fdr
    0.1
    """

    true_positives: int
    false_positives: int
    false_negatives: int

    @property
    def fdr(self) -> float:
        """The share of found edges that are false."""
        return self.false_positives / max(1, self.true_positives + self.false_positives)

    @property
    def precision(self) -> float:
        """The share of found edges that are true."""
        return 1 - self.fdr

    @property
    def recall(self) -> float:
        """The share of true edges that were found: the power."""
        return 1 - self.false_negatives / max(1, self.true_positives + self.false_negatives)

    @property
    def f_score(self) -> float:
        """The harmonic mean of precision and recall."""
        n_errors = self.false_positives + self.false_negatives
        return 1 - n_errors / max(1, 2 * self.true_positives + n_errors)


def score_network(network: Network, truth: Network | pd.DataFrame) -> Score:
    """Compare edges by their genes' names. Direction counts only if both networks have one.

    Parameters
    ----------
    network : Network
    truth : Network, or DataFrame with the columns ``source`` and ``target``

    Examples
    --------
    >>> truth = netsift.Network("abc", [("a", "b"), ("b", "c")])
    >>> netsift.score_network(netsift.Network("abc", [("a", "b")]), truth).recall
    0.5
    """
    if isinstance(truth, pd.DataFrame):
        ends = truth.filter(["source", "target"]).astype(str).to_numpy().ravel()
        truth = Network(dict.fromkeys(ends), truth, directed=network.directed)
    if truth.n_edges and not set(network.genes) & set(truth.genes):
        raise InputError(
            f"The network and the truth share no gene: one has {listing(network.genes, 3)}, the "
            f"other {listing(truth.genes, 3)}. Fit a table that carries the gene names."
        )
    directed = network.directed and truth.directed
    found, true = (_pairs(each, directed) for each in (network, truth))
    return Score(len(found & true), len(found - true), len(true - found))


def _pairs(network: Network, directed: bool) -> set[tuple[str, ...]]:
    pairs = zip(network.edges["source"], network.edges["target"], strict=True)
    return {pair if directed else tuple(sorted(pair)) for pair in pairs}

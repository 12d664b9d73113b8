"""The activity of some gene sets in each sample, and in groups of samples."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from netsift._utils.errors import counted
from netsift.results._annotation import add_record, add_scores
from netsift.results._summary import Summarized

SPECIFIC = 0.75  # an AUROC, at which a group's mean lies about one deviation above the rest


@dataclass(eq=False, repr=False)
class Activity(Summarized):
    """What `summarize_activity` returns, and `netsift activity` stores.

    Attributes
    ----------
    activity : DataFrame of shape (n_samples, n_sets)
        As from `score_activity`.
    activity_by_group : DataFrame or None
        For each ``column`` of labels, ``group`` and ``set``: ``n_samples``, their ``mean`` in
        standard deviations of all samples, and ``auroc``, which is how often one of them scores
        above another sample. The most specific come first.
    info : dict

    Examples
    --------
    >>> import pandas as pd
    >>> netsift.Activity(pd.DataFrame({"repair": [-1.0, 1.0]}))
    <Activity: 1 set in 2 samples>
    """

    activity: pd.DataFrame
    activity_by_group: pd.DataFrame | None = None
    info: dict[str, Any] = field(default_factory=dict)

    def annotate(self, adata: Any) -> None:
        """Put the scores into an AnnData, as docs/python.md describes."""
        add_scores(adata, "activity", self.activity)
        add_record(adata, "activity", self.info, by_group=self.activity_by_group)

    def _finding(self) -> str:
        n_samples, n_sets = self.activity.shape
        found = f"The activity of {counted(n_sets, 'set')} in {counted(n_samples, 'sample')}."
        if (specific := specific_sets(self.activity_by_group)) is None:
            return found
        return f"{found} Specific to a group: {specific['set'].nunique():,}."

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        return {"Sets that are specific to a group": specific_sets(self.activity_by_group)}

    def __repr__(self) -> str:
        n_samples, n_sets = self.activity.shape
        return f"<Activity: {counted(n_sets, 'set')} in {counted(n_samples, 'sample')}>"


def specific_sets(by_group: pd.DataFrame | None) -> pd.DataFrame | None:
    return None if by_group is None else by_group[by_group["auroc"] >= SPECIFIC]

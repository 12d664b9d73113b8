"""What a method of `infer` is given, and what it returns."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from netsift._utils.typing import FolderPath
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.tables._table import Table

Found: TypeAlias = tuple[Network, Record]


@dataclass(frozen=True)
class Job:
    """The checked arguments of `infer`."""

    table: Table  # with any factors taken out already
    method: str
    estimator: Any
    fdr: float
    n_resamples: int
    draws: dict[str, Any]  # `weakness` and `resampling`, where they were given
    seed: int
    n_jobs: int | None
    verbose: bool
    client: Any
    checkpoint: FolderPath | None

    @property
    def independence(self) -> str:
        """The assumption that all methods share."""
        if self.table.adjustments.factors is None:
            return "Samples are independent, and no hidden factor such as batch drives many genes."
        return (
            "Samples are independent. An unmeasured regulator of only a few genes is not taken for "
            "a hidden factor, and joins those genes."
        )

    @property
    def scheduling(self) -> dict[str, Any]:
        """The arguments that say where and how an estimator runs."""
        return {name: getattr(self, name) for name in ("n_jobs", "verbose", "client", "checkpoint")}

    @property
    def resampling(self) -> dict[str, Any]:
        """The arguments of an estimator that resamples `estimator`."""
        own = {"fdr": self.fdr, "n_resamples": self.n_resamples, "random_state": self.seed}
        return {"estimator": self.estimator, **own, **self.draws, **self.scheduling}


def plain_rows(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """A table as JSON can hold it."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")

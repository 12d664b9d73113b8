"""What a method of `infer` is given, and what it returns."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from netsift._utils.typing import FolderPath
from netsift.engine._layouts import layout_for
from netsift.engine._resampling import Resampler, threads_for
from netsift.expression._expression import Expression
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._runner import Runner
from netsift.significance._examined_edges import with_third_genes

Found: TypeAlias = tuple[Network, Record]


@dataclass(frozen=True)
class Job:
    """The checked arguments of `infer`."""

    table: Expression  # with any factors taken out already
    method: str
    estimator: Any
    fdr: float
    n_resamples: int
    weakness: float | str
    resampling: str
    seed: int
    n_jobs: int | None
    verbose: bool
    client: Any
    checkpoint: FolderPath | None

    @property
    def independence(self) -> str:
        if self.table.design.factors is None:
            return "Samples are independent, and no hidden factor such as batch drives many genes."
        return (
            "Samples are independent. An unmeasured regulator of only a few genes is not taken for "
            "a hidden factor, and joins those genes."
        )

    @property
    def assumptions(self) -> list[str]:
        """Those that all methods with an error rate share."""
        return [
            self.independence,
            "The rate is about the measured values. Noise in a gene joins its neighbours, and an "
            "edge that this could explain names that gene.",
        ]

    def examined(self, network: Network) -> Network:
        """Say on each edge whether noise in a third gene could explain it."""
        return with_third_genes(network, self.table.values, self.n_jobs)

    def runner(self, n_jobs: int | None) -> Runner:
        return Runner(n_jobs, self.verbose, self.client, self.checkpoint)

    def resampler(self) -> Resampler:
        return Resampler(
            self.estimator,
            layout_for(self.estimator, self.table),
            self.runner(threads_for(self.estimator, self.n_jobs)),
            n_resamples=self.n_resamples,
            resampling=self.resampling,
            random_state=self.seed,
        )


def plain_rows(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """A table as JSON can hold it."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")

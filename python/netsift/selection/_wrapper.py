"""What the estimators that resample another one share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from netsift._utils.typing import RandomState, TableLike
from netsift.engine._counts import Counts
from netsift.engine._layouts import layout_for, table_to_resample
from netsift.engine._resampling import Resampler, threads_for
from netsift.estimators._base import ScheduledEstimator
from netsift.expression._expression import Expression
from netsift.results._network import Network
from netsift.scheduling._runner import Runner
from netsift.tables._conditions import Conditions

if TYPE_CHECKING:
    from typing_extensions import Self


class ResamplingEstimator(ScheduledEstimator):
    estimator: Any
    n_resamples: int
    random_state: RandomState

    network_: Network
    networks_: dict[Any, Network]
    frequencies_: Any

    def fit(
        self,
        X: TableLike,
        y: Any = None,
        pairs: Any = None,
        *,
        time: Any = None,
        replicate: Any = None,
    ) -> Self:
        """Refit the estimator on each resample, and choose the edges.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y, pairs : arrays of shape (n_samples,), or names of columns, optional
            For an estimator of several conditions: each sample's condition, and its subject if they
            are paired. Resamples are drawn within conditions, or by subject. `networks_` then takes
            the place of `network_`, and it and `frequencies_` are dicts by condition.
        time, replicate
            For `TimeCourseLasso`, whose steps from one time point to the next are resampled.
        """
        estimator = self._estimator()
        self._fit(estimator, table_to_resample(estimator, X, y, pairs, time, replicate))
        return self

    def _fit(self, estimator: Any, table: Expression) -> None:
        raise NotImplementedError

    def _keep(self, counts: Counts, networks: list[Network]) -> None:
        """Set `frequencies_` and `network_`, or for conditions dicts of them and `networks_`."""
        data, frequencies = counts.data, list(map(counts.frequencies, counts.parts))
        self._remember_input(data)
        for name in "network_", "networks_":
            self.__dict__.pop(name, None)
        if isinstance(data, Conditions):
            self.frequencies_, self.networks_ = data.by_label(frequencies), data.by_label(networks)
        else:
            (self.frequencies_,), (self.network_,) = frequencies, networks

    def _estimator(self) -> Any:
        return self.estimator

    def _resampler(self, estimator: Any, table: Expression, **draws: Any) -> Resampler:
        n_jobs = threads_for(estimator, self.n_jobs)
        return Resampler(
            estimator,
            layout_for(estimator, table),
            Runner(n_jobs, self.verbose, self.client, self.checkpoint),
            n_resamples=self.n_resamples,
            random_state=self.random_state,
            **draws,
        )

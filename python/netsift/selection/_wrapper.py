"""What the estimators that resample another one share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from netsift._utils.typing import Floats, RandomState, TableLike
from netsift.engine._capabilities import capabilities
from netsift.engine._counts import Counts
from netsift.engine._resampling import Resampler, resampling_data
from netsift.estimators._base import NetworkEstimator
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._scheduled import Scheduled
from netsift.tables._conditions import Conditions, Data

if TYPE_CHECKING:
    from typing_extensions import Self


class ResamplingEstimator(Scheduled, NetworkEstimator):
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
        self._fit(estimator, resampling_data(estimator, X, y, pairs, time, replicate))
        return self

    def _fit(self, estimator: Any, data: Data) -> None:
        raise NotImplementedError

    def _keep(
        self, counts: Counts, threshold: float | None, record: Record, **by_times: Floats
    ) -> None:
        """Set `frequencies_` and `network_`, or for conditions dicts of them and `networks_`."""
        data, networks = counts.data, counts.networks(threshold, record, **by_times)
        frequencies = list(map(counts.frequencies, counts.parts))
        self._remember_input(data)
        for name in "network_", "networks_":
            self.__dict__.pop(name, None)
        if isinstance(data, Conditions):
            self.frequencies_, self.networks_ = data.by_label(frequencies), data.by_label(networks)
        else:
            (self.frequencies_,), (self.network_,) = frequencies, networks

    def _estimator(self) -> Any:
        return self.estimator

    def _resampler(self, estimator: Any, data: Data, **draws: Any) -> Resampler:
        runner = self._runner(estimator if capabilities(estimator).runs_in_core else None)
        return Resampler(
            estimator,
            data,
            runner,
            n_resamples=self.n_resamples,
            random_state=self.random_state,
            **draws,
        )

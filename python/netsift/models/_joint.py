"""What the penalised models of several conditions share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netsift._utils.checks import check_choice, check_number
from netsift._utils.errors import InputError, listing
from netsift._utils.typing import Floats, TableLike
from netsift.engine._capabilities import Capabilities
from netsift.models._base import PenalizedModel
from netsift.results._network import Network
from netsift.tables._conditions import Conditions, as_conditions

if TYPE_CHECKING:
    from typing_extensions import Self


class JointNetworks(PenalizedModel):
    _capabilities = Capabilities("conditions", runs_in_core=True)

    networks_: dict[Any, Network]

    def fit(self, X: TableLike, y: Any = None, pairs: Any = None) -> Self:
        """Fit a network for each condition.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : array of shape (n_samples,), or the name of a column
            The condition of each sample.
        pairs : array of shape (n_samples,), or the name of a column, optional
            The subject of each sample. It matters only to resampling, as in StARS.
        """
        return self._fit(as_conditions(X, y, pairs))

    def path(self, X: TableLike, y: Any, alphas: ArrayLike | None = None) -> list[Self]:
        """Fit several penalties, each starting from the solution of the next larger one.

        Parameters
        ----------
        X, y : as for `fit`
        alphas : list of float, optional
            By default, 20 penalties that fall geometrically to the level of chance correlation.

        Returns
        -------
        list of fitted copies of this estimator, one per penalty and in the order given
        """
        return self._path(as_conditions(X, y), alphas)

    def _networks(self) -> list[Network]:
        return list(self.networks_.values())


def per_condition(name: str, value: object, data: Conditions, by_size: Floats) -> list[float]:
    """A positive number for each condition, from "equal", "size" or a mapping by label."""
    if not isinstance(value, Mapping):
        rule = check_choice(f"{name}, unless it is a dict,", value, ("equal", "size"))
        return list((by_size if rule == "size" else np.ones(len(by_size))).tolist())
    if missing := [label for label in data.labels if label not in value]:
        raise InputError(f"{name} has no entry for the conditions {listing(missing)}.")
    return [check_number(f"{name}[{label!r}]", value[label], above=0) for label in data.labels]

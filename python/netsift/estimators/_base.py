"""What makes a model a scikit-learn estimator.

scikit-learn takes longer to import than many jobs take to run, so the workflows use the models
themselves and never import this.
"""

import copy
from typing import Any

from sklearn.base import BaseEstimator

from netsift._utils.typing import FolderPath
from netsift.models._base import Model


class NetworkEstimator(Model, BaseEstimator):
    """An estimator that takes any kind of table, sparse ones too."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class JointEstimator(NetworkEstimator):
    """An estimator that needs the condition of each sample as ``y``."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


class ScheduledEstimator(NetworkEstimator):
    """An estimator with a `client`. Clones share that live connection, and pickles leave it out."""

    n_jobs: int | None
    verbose: bool
    client: Any = None
    checkpoint: FolderPath | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "client": None}

    def __sklearn_clone__(self) -> Any:
        twin = BaseEstimator.__sklearn_clone__(copy.copy(self))
        twin.client = self.client
        return twin

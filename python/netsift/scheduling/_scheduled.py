"""What estimators with a `client` share."""

import copy
from typing import Any

from netsift._utils.sklearn import BaseEstimator
from netsift._utils.typing import FolderPath
from netsift.scheduling._runner import Runner


class Scheduled(BaseEstimator):
    """A client is a live connection: clones share it, and a pickle leaves it out."""

    n_jobs: int | None
    verbose: bool
    client: Any = None
    checkpoint: FolderPath | None = None

    def _runner(self, estimator: object = None) -> Runner:
        """Without threads of its own, it takes those of the estimator that it wraps."""
        n_jobs = getattr(estimator, "n_jobs", None) if self.n_jobs is None else self.n_jobs
        return Runner(n_jobs, self.verbose, self.client, self.checkpoint)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "client": None}

    def __sklearn_clone__(self) -> Any:
        twin = BaseEstimator.__sklearn_clone__(copy.copy(self))
        twin.client = self.client
        return twin

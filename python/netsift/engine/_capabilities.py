"""What an estimator declares to the engine."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

from netsift import _core
from netsift.engine._problem import Problem
from netsift.results._network import Network


@dataclass(frozen=True)
class Capabilities:
    # The form of data that it fits. None is for a user's own: conditions if `y` is given.
    data: Literal["table", "conditions", "transitions"] | None = None
    # Whether it is `Penalized`, so that resamples can be fitted without returning to Python.
    runs_in_core: bool = False


def capabilities(estimator: object) -> Capabilities:
    return getattr(type(estimator), "_capabilities", Capabilities())


class Penalized(Protocol):
    """An estimator with a model in the core. `PenalizedModel` documents the methods."""

    alpha: float | str
    n_jobs: int | None
    random_state: Any

    def _unfitted(self, **parameters: Any) -> Any: ...
    def _problem(self, data: Any) -> Problem: ...
    def _fitted(self, alpha: float, result: Any, data: Any, problem: Problem) -> Any: ...
    def _convergence(self, result: Any) -> _core.Convergence: ...
    def _networks(self) -> list[Network]: ...
    def _criterion_terms(self, data: Any) -> tuple[float, float, float]: ...
    def _score(self, data: Any, criterion: str) -> float: ...

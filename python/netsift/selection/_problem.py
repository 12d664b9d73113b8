"""A model and its tables as the core's loops take them, wherever a block of those runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from netsift import _core
from netsift._conditions import Data
from netsift._typing import Arrays, Floats
from netsift.estimators._model import Model


class Step(NamedTuple):
    """A penalty, or None for the estimator as it stands, and the randomised lasso's `l`."""

    alpha: float | None
    weakness: float = 1.0


@dataclass(frozen=True)
class Draws:
    """One endless series of resamples."""

    replace: bool
    fraction: float
    seed: int

    def plan(self, numbers: range, pooled: bool = False) -> _core.ResamplePlan:
        return _core.ResamplePlan(
            len(numbers), self.replace, self.fraction, self.seed, numbers.start, pooled
        )


@dataclass(frozen=True)
class Problem:
    parts: list[Floats]
    paired: bool
    build: Callable[[], Any]
    weights: Floats | None

    @classmethod
    def of(cls, model: Model, data: Data) -> "Problem":
        return cls(data.parts, data.paired, model.build, model.weights)

    def inputs(self, steps: Sequence[Step]) -> tuple[_core.Tables, _core.Penalties]:
        penalties = _core.Penalties([(a or 0.0, w) for a, w in steps], self.weights)
        return _core.Tables(self.parts, self.paired), penalties

    def count(
        self,
        numbers: range,
        run: _core.Execution,
        *,
        draws: Draws,
        steps: Sequence[Step],
        max_edges: int | None = None,
        pooled: bool = False,
    ) -> Arrays:
        """The tally of these resamples."""
        model = self.build() if max_edges is None else _core.EdgeBudget(self.build(), max_edges)
        plan = draws.plan(numbers, pooled)
        return _core.count_selections(model, *self.inputs(steps), plan, run).to_arrays()

"""One of netsift's estimators, ready to be refitted many times on versions of its data."""

from collections.abc import Iterable, Iterator

from netsift import _core
from netsift._conditions import Data
from netsift._runtime import warn_unless_converged
from netsift._typing import Arrays
from netsift.estimators._base import PenalizedEstimator
from netsift.estimators._model import fit_bytes
from netsift.scheduling._runner import Batch, Runner, Work
from netsift.selection._problem import Problem


class Refits:
    def __init__(self, estimator: PenalizedEstimator, data: Data, runner: Runner) -> None:
        self.estimator = estimator
        self.data = data
        self.model = estimator._model(data)
        self.problem = Problem.of(self.model, data)
        self.runner = runner

    def run(
        self, work: Work, numbers: range, label: str, result_bytes: float = 0
    ) -> Iterator[Arrays]:
        """`work` is given the Problem, and fits once for each number."""
        batch = Batch(work, self.problem, numbers, label, fit_bytes(self.data), result_bytes)
        return self.runner.run(batch)

    def check_convergence(self, permutations: Iterable[Arrays]) -> None:
        """Each block's "worst" is its largest KKT residual, and the iterations that left it."""
        residual, iterations = max(block["worst"].tolist() for block in permutations)
        what, tol = f"{type(self.estimator).__name__}, on a permutation,", self.estimator.tol
        warn_unless_converged(
            what, _core.Convergence(residual, int(iterations), residual <= tol), tol
        )

"""The consensus lasso."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from scipy import sparse

from netsift import _core
from netsift._utils.checks import check_choice, check_number
from netsift._utils.edges import matrix_edges
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.models._joint import per_condition
from netsift.models._joint_regression import JointRegression
from netsift.models._neighborhood import coefficient_matrix, edge_rule
from netsift.models._prior import prior_coefficients
from netsift.results._network import Network
from netsift.tables._conditions import Conditions


@dataclass(frozen=True, kw_only=True)
class _ConsensusProblem(Problem):
    prior: sparse.csc_array | None


@dataclass(eq=False, repr=False)
class ConsensusLasso(JointRegression):
    """The consensus lasso. `netsift.ConsensusLasso` documents it."""

    alpha: float | str = "ebic"
    mu: float = 1.0
    consensus: Any = "average"
    _: KW_ONLY
    condition_penalties: Any = "equal"
    rule: str = "or"
    penalty_weights: Any = None
    ebic_gamma: float = 0.5
    tol: float = 1e-6
    max_iter: int = 100_000
    n_jobs: int | None = None
    random_state: RandomState = 0

    def _factors(self, data: Conditions) -> list[float]:
        by_size = data.sizes.mean() / data.sizes
        return per_condition("condition_penalties", self.condition_penalties, data, by_size)

    def _problem(self, data: Conditions) -> Problem:
        kind, prior = "prior", None
        if isinstance(self.consensus, str):
            name = "consensus, unless it is a prior network,"
            kind = check_choice(name, self.consensus, ("average", "two-step"))
        else:
            prior = prior_coefficients(self.consensus, data)
        build = partial(
            _core.ConsensusModel,
            _core.Consensus.__members__[kind],
            check_number("mu", self.mu, at_least=0),
            prior,
            self._factors(data),
            edge_rule(self.rule),
            solver_options(self.tol, self.max_iter),
        )
        scale = 1 / min(self._factors(data))
        return _ConsensusProblem(
            data.parts, data.paired, build, self._weights(data), scale, prior=prior
        )

    def _set_solution(
        self, result: list[_core.Coefficients], data: Conditions, problem: Problem
    ) -> None:
        assert isinstance(problem, _ConsensusProblem)
        super()._set_solution(result, data, problem)
        # The two-step model puts its separate fits after the final ones.
        separate = [coefficient_matrix(part, data.n_genes) for part in result[len(self.coefs_) :]]
        terms = zip(data.sizes / data.n_samples, separate or self.coefs_.values(), strict=True)
        self._consensus_terms_ = list(terms) if problem.prior is None else [(1, problem.prior)]

    @property
    def consensus_(self) -> sparse.csc_array:
        """Added up on demand, which keeps long paths cheap."""
        return sparse.csc_array(sum(share * coef for share, coef in self._consensus_terms_))

    @property
    def consensus_network_(self) -> Network:
        """An edge's weight is the mean of its two coefficients in `consensus_`."""
        genes = self._networks()[0].genes
        return Network._from_positions(genes, matrix_edges(self.consensus_))

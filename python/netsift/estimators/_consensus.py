"""The consensus lasso."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from scipy import sparse

from netsift import _core
from netsift._utils.checks import check_choice, check_number
from netsift._utils.edges import matrix_edges
from netsift._utils.typing import RandomState
from netsift.engine._problem import Problem, solver_options
from netsift.estimators._joint import per_condition
from netsift.estimators._joint_regression import JointRegression
from netsift.estimators._neighborhood import coefficient_matrix, edge_rule
from netsift.estimators._prior import prior_coefficients
from netsift.results._network import Network
from netsift.tables._conditions import Conditions


@dataclass(frozen=True, kw_only=True)
class _ConsensusProblem(Problem):
    prior: sparse.csc_array | None


class ConsensusLasso(JointRegression):
    """Regressions that are drawn towards a consensus (Villa-Vialaneix et al. 2014).

    With ``S_c`` the correlation matrix of condition c, for each target ``j``::

        minimise  sum_c  1/2 b_c'S_c b_c - b_c'S_c[:, j] + alpha |b_c|_1 + mu |b_c - consensus|^2

    Coefficients have the sign of an ordinary regression, which is minus the paper's beta.

    Parameters
    ----------
    alpha : float or {"ebic", "bic", "stars"}
        The sparsity penalty (the paper's lambda), or the criterion that chooses it.
    mu : float
    consensus : {"average", "two-step"}, matrix or edge list
        "average" is the mean of the ``b_c``, weighted by their samples, and "two-step" the same
        mean of separate fits. Anything else is a fixed prior: a genes x genes matrix of
        coefficients indexed ``[source, target]``, or a `Network`, a DataFrame with ``source`` and
        ``target``, or a list of pairs. An undirected edge's ``weight`` is its coefficient in both
        directions. Edges without weights, or a boolean matrix, get theirs from a regression on
        those edges alone, in all samples.
    condition_penalties : {"equal", "size"} or dict by condition
        A factor on each condition's ``alpha``. "size" is the mean size over the condition's own.
    rule : {"or", "and"}
        Whether an edge needs one of its two regressions to select it, or both.
    penalty_weights, ebic_gamma, tol, max_iter, n_jobs, random_state
        As for `NeighborhoodSelection`.

    Attributes
    ----------
    coefs_ : dict of sparse arrays of shape (n_genes, n_genes), by condition
        Entry ``[i, j]`` is the coefficient of gene i in the regression of gene j.
    networks_ : dict of Network
    consensus_ : sparse array of shape (n_genes, n_genes)
        The consensus in the objective.
    consensus_network_ : Network
    conditions_ : list
    alpha_, criterion_path_, kkt_residual_, n_iter_, converged_

    Examples
    --------
    >>> made = netsift.simulate_conditions(20, (100, 100))
    >>> y = made.metadata["condition"]
    >>> fit = netsift.ConsensusLasso(0.3, mu=1).fit(made.data, y)
    >>> fit.consensus_.shape
    (20, 20)
    """

    def __init__(
        self,
        alpha: float | str = "ebic",
        mu: float = 1.0,
        consensus: Any = "average",
        *,
        condition_penalties: Any = "equal",
        rule: str = "or",
        penalty_weights: Any = None,
        ebic_gamma: float = 0.5,
        tol: float = 1e-6,
        max_iter: int = 100_000,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self.alpha = alpha
        self.mu = mu
        self.consensus = consensus
        self.condition_penalties = condition_penalties
        self.rule = rule
        self.penalty_weights = penalty_weights
        self.ebic_gamma = ebic_gamma
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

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

"""Gene modules from sparse CCA."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift import _core
from netsift._utils.checks import (
    check_choice,
    check_count,
    check_flag,
    check_number,
    check_penalties,
    check_seed,
)
from netsift._utils.choices import MODULE_CLUSTERINGS
from netsift._utils.columns import is_constant, standardized, winsorized
from netsift._utils.errors import InputError, counted, listing, warn, warn_of_convergence
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats, FolderPath, Integers, RandomState, TableLike
from netsift.models._base import Model
from netsift.modules._communities import block_model_groups, majority_groups, ward_groups
from netsift.modules._eigengenes import eigengene
from netsift.modules._ensemble import N_VOTERS, EdgeWeights, Ensemble, Experiments
from netsift.modules._found import SAME_MODULE, WORTH_REPORTING, Found, describe, mean_edges
from netsift.modules._stability import StabilityScorer
from netsift.scheduling._runner import Runner
from netsift.tables._conditions import rows_by_label
from netsift.tables._gene_lists import gene_flags
from netsift.tables._input import checked_table
from netsift.tables._layout import Layout

if TYPE_CHECKING:
    from typing_extensions import Self

_MOST_WEAK_IN_A_ROW = 3
_LIGHTEST_EDGE_KEPT = 0.01
_FEWEST_EXPERIMENTS = 5
_FEWEST_GENES = 6
_ENTROPY_COLUMNS = ["stage", "alpha_x", "alpha_y", "entropy", "voted"]


@dataclass
class _Outcome:
    groups: list[Found]
    entropies: list[tuple[Any, ...]]  # rows of `entropy_`
    voters: list[EdgeWeights]  # of the first stage, which weighs all genes


@dataclass(eq=False, repr=False)
class SCCASearch(Model):
    """The search for modules by sparse CCA. `netsift.SCCAModules` documents it."""

    n_modules: int = 10
    _: KW_ONLY
    staged: bool = True
    alphas: Any = None
    clustering: str = "ward"
    max_size: int = 25
    level: float = 0.4
    knorm: bool | None = None
    known_genes: Iterable[Any] | None = None
    known_penalty: float = 0.5
    n_subsamples: int = 50
    n_partitions: int = 10
    gene_fraction: float = 0.7
    n_jobs: int | None = None
    random_state: RandomState = 0
    verbose: bool = False
    client: Any = None
    checkpoint: FolderPath | None = None

    def fit(self, X: TableLike, y: object = None, *, experiment: Any = None) -> Self:
        """Search for modules.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        experiment : array of shape (n_samples,), or the name of a column, optional
            Samples with the same value are replicates. By default each is its own experiment.
        """
        return self._fit(Layout.of(checked_table(X, experiment=experiment)))

    def _fit(self, data: Layout) -> Self:
        n_modules = check_count("n_modules", self.n_modules)
        staged = check_flag("staged", self.staged)
        check_choice("clustering", self.clustering, MODULE_CLUSTERINGS)
        check_count("max_size", self.max_size, at_least=4)
        check_number("level", self.level, above=0, at_most=1)
        with execution(self.n_jobs) as run:
            ensemble = self._ensemble(data, run)
            profiles = ensemble.experiments.profiles()
            lost_dof = data.design.covariate_dof * len(profiles) // data.n_samples
            donors = data.design.donor_numbers() if len(profiles) == data.n_samples else None
            scorer = StabilityScorer(
                winsorized(profiles), ensemble.seed, lost_dof, donors, self.n_jobs
            )
            if staged:
                outcome = self._search(ensemble, n_modules, scorer, profiles)
            else:
                outcome = self._stage(ensemble, 1, n_modules, scorer, profiles)

        self._remember_input(data)
        self.whitening_ = ensemble.experiments.whitening
        self.entropy_ = pd.DataFrame(outcome.entropies, columns=_ENTROPY_COLUMNS)
        self.edge_weights_ = _whole_matrix(outcome.voters)
        self.stability_ = np.array([module.stability for module in outcome.groups])
        self.modules_, self.network_ = describe(outcome.groups, profiles, data.genes)
        return self

    def _ensemble(self, data: Layout, run: _core.Execution) -> Ensemble:
        (given,), experiment = data.parts, data.design.experiments
        labels = pd.Series(range(data.n_samples)) if experiment is None else experiment
        replicates = [rows.tolist() for rows in rows_by_label(given, labels)]
        constant = is_constant(given)
        if len(replicates) < _FEWEST_EXPERIMENTS or (~constant).sum() < _FEWEST_GENES:
            raise InputError(
                f"Modules need at least {_FEWEST_EXPERIMENTS} experiments and {_FEWEST_GENES} "
                f"genes that vary, but the table has {counted(len(replicates), 'experiment')} and "
                f"{counted((~constant).sum(), 'such gene')}. Samples must be in rows."
            )
        if constant.any():
            warn(
                "Genes that never change join no module: "
                f"{listing(np.array(data.genes)[constant])}."
            )
        factors = np.ones(data.n_genes)
        if self.known_genes is not None:
            known = gene_flags("known_genes", self.known_genes, data.genes)
            factors[known] = check_number("known_penalty", self.known_penalty, at_least=0)
        values, seed, whitening = standardized(given), check_seed(self.random_state), None
        if experiment is not None if self.knorm is None else check_flag("knorm", self.knorm):
            plain = _core.Experiments(values[:, ~constant], replicates, None)
            whitening = _core.knorm_whitening(plain, seed, run)
        return Ensemble(
            Experiments(values, replicates, whitening, factors),
            np.flatnonzero(~constant),
            check_count("n_subsamples", self.n_subsamples),
            check_count("n_partitions", self.n_partitions),
            check_number("gene_fraction", self.gene_fraction, above=0, at_most=1),
            seed,
            Runner(self.n_jobs, self.verbose, self.client, self.checkpoint),
        )

    def _search(
        self, ensemble: Ensemble, n_modules: int, scorer: StabilityScorer, profiles: Floats
    ) -> _Outcome:
        """Groups like noise are passed over. If all are, the first is reported."""
        found: list[Found] = []
        stages: list[_Outcome] = []
        n_weak = 0
        while (
            len(stages) < 2 * n_modules + _MOST_WEAK_IN_A_ROW * (len(found) < n_modules)
            and n_weak < _MOST_WEAK_IN_A_ROW
        ):
            stages.append(self._stage(ensemble, len(stages) + 1, 1, scorer, profiles))
            if not stages[-1].groups:
                break
            (group,) = stages[-1].groups
            n_weak = n_weak + 1 if group.stability < WORTH_REPORTING else 0
            axis = eigengene(profiles, group.genes)
            likeness = [abs(axis @ eigengene(profiles, module.genes)) for module in found]
            # A stage often finds the rest of an earlier module, whose eigengene it then shares.
            if not n_weak and max(likeness, default=0) >= SAME_MODULE:
                module = found[int(np.argmax(likeness))]
                module.genes = np.r_[module.genes, group.genes]
                module.edges += group.edges
                module.stability = scorer.score(module.genes)
            elif len(found) == n_modules:
                break
            elif not n_weak:
                found.append(group)
            ensemble = ensemble.without(group.genes)
            if len(ensemble.genes) < _FEWEST_GENES:
                break
        entropies = [row for stage in stages for row in stage.entropies]
        return _Outcome(found or stages[0].groups, entropies, stages[0].voters)

    def _stage(
        self,
        ensemble: Ensemble,
        stage: int,
        n_groups: int,
        scorer: StabilityScorer,
        profiles: Floats,
    ) -> _Outcome:
        freedom = len(ensemble.experiments.replicates) - 1
        if self.alphas is None:
            penalties = ensemble.default_penalties(self.max_size, f"Stage {stage}, penalties")
        else:
            penalties = np.unique(check_penalties("alphas", self.alphas)) / freedom
        tried, n_unconverged = ensemble.weigh(penalties, f"Stage {stage}")
        if n_unconverged > 0.01 * len(tried) * self.n_subsamples * self.n_partitions:
            warn_of_convergence(
                f"{n_unconverged:,} sparse CCA fits did not converge, so their weights are rough. "
                "Larger alphas converge sooner."
            )
        entropies = [weights.entropy for weights in tried]
        best = np.argsort(entropies, kind="stable")[:N_VOTERS]
        rows = [
            (stage, *np.multiply(weights.penalties, freedom), entropies[k], k in best)
            for k, weights in enumerate(tried)
        ]
        voters = [tried[k] for k in best]
        ballots = [self._ballot(weights, n_groups) for weights in voters]
        # Two equally strong groups can split the vote, and then the lowest entropy decides.
        groups = majority_groups(ballots)[:n_groups] or next(filter(None, ballots), [])
        found = [Found(g, scorer.score(g), mean_edges(voters, g, profiles)) for g in groups]
        return _Outcome(found, rows, voters)

    def _ballot(self, weights: EdgeWeights, n_groups: int) -> list[Integers]:
        if self.clustering == "ward":
            groups = ward_groups(weights.matrix, n_groups, self.max_size)
        else:
            corrected = self.clustering == "degree-corrected-sbm"
            groups = block_model_groups(weights.matrix, n_groups, self.level, corrected)
        return [weights.genes[group] for group in groups]


def _whole_matrix(voters: list[EdgeWeights]) -> sparse.csr_array:
    factor = sparse.vstack([voter.factor for voter in voters], "csc") / np.sqrt(len(voters))
    blocks = []
    for first in range(0, factor.shape[1], 256):  # nearly all products are slight, and go at once
        block = sparse.coo_array(factor[:, first : first + 256].T @ factor)
        block.data[(block.data < _LIGHTEST_EDGE_KEPT) | (block.row + first == block.col)] = 0
        block.eliminate_zeros()
        blocks.append(block)
    return sparse.csr_array(sparse.vstack(blocks))

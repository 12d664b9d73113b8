"""Gene modules from sparse CCA."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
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
from netsift._utils.errors import InputError, counted, listing, warn
from netsift._utils.runtime import execution
from netsift._utils.sklearn import convergence_warning
from netsift._utils.typing import Floats, FolderPath, Integers, RandomState, TableLike
from netsift.estimators._base import NetworkEstimator
from netsift.modules._communities import block_model_groups, majority_groups, ward_groups
from netsift.modules._eigengenes import eigengene
from netsift.modules._ensemble import N_VOTERS, EdgeWeights, Ensemble, Experiments
from netsift.modules._found import SAME_MODULE, WORTH_REPORTING, Found, describe, mean_edges
from netsift.modules._stability import StabilityScorer
from netsift.scheduling._scheduled import Scheduled
from netsift.tables._annotation import annotated_table
from netsift.tables._conditions import rows_by_label
from netsift.tables._gene_lists import gene_flags
from netsift.tables._table import Table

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


class SCCAModules(Scheduled, NetworkEstimator):
    """Small groups of genes in a strong linear relation (Wang, Jiang, Feldman, Bickel, Huang 2015).

    Subsamples of the genes are cut into random halves, and sparse CCA weighs the genes of each. The
    products of those weights, averaged, are edge weights. The ten pairs of penalties whose edge
    weights have the lowest entropy are each clustered, and a majority vote gives the modules.

    Parameters
    ----------
    n_modules : int
        The most to report.
    staged : bool
        Find one group at a time and remove it, until three in a row are like noise. A group
        whose eigengene correlates with an earlier module's by 0.8 joins that module. Otherwise one
        pass looks for exactly `n_modules`, as in the paper's simulations.
    alphas : list of float, optional
        All pairs of these are tried, on the scale of `SparseCCA`. By default seven are chosen from
        the data, such that a fit selects between 6 and ``2 max_size`` genes.
    clustering : {"ward", "sbm", "degree-corrected-sbm"}
    max_size : int
        Ward's tree is cut until clusters smaller than this appear.
    level : float
        For the block models, edge weights from this share of the largest upwards are edges.
    knorm : bool, optional
        Whiten the dependence between experiments. By default it is done if `experiment` is given.
    known_genes : list of genes, optional
        Genes known to be in the pathway of interest.
    known_penalty : float
        The factor on their penalties.
    n_subsamples, n_partitions : int
        Each subsample takes one replicate of each experiment, and is cut `n_partitions` times.
    gene_fraction : float
        The share of the genes in a subsample.
    n_jobs, random_state, verbose, client, checkpoint
        As for `Bootstrap`.

    Attributes
    ----------
    modules_ : list of lists of str
        In the order found, each with its most central gene first.
    stability_ : array of shape (n_modules,)
        The share of subsamples of the experiments in which a module is tighter than the tightest
        group of its size in shuffled data. Noise scores near 0; trust those from 0.5.
    network_ : Network
        The edges within modules: their weights relative to the largest of their stage, with the
        sign of the genes' correlation. ``nodes`` has ``module``, from 1, or 0 for none.
    edge_weights_ : sparse array of shape (n_genes, n_genes)
        The paper's matrix for all genes, averaged over the ten pairs of penalties that voted in the
        first stage, each scaled to a largest weight of 1. Weights under 0.01 are stored as zero.
    entropy_ : DataFrame
        ``stage``, ``alpha_x``, ``alpha_y``, ``entropy``, and whether the pair ``voted``.
    whitening_ : array of shape (n_experiments, n_experiments), or None

    Examples
    --------
    >>> made = netsift.simulate_modules(60, n_modules=1)
    >>> fit = netsift.SCCAModules(1).fit(made.data, experiment=made.metadata["experiment"])
    >>> len(fit.modules_)
    1
    """

    def __init__(
        self,
        n_modules: int = 10,
        *,
        staged: bool = True,
        alphas: Any = None,
        clustering: str = "ward",
        max_size: int = 25,
        level: float = 0.4,
        knorm: bool | None = None,
        known_genes: Iterable[Any] | None = None,
        known_penalty: float = 0.5,
        n_subsamples: int = 50,
        n_partitions: int = 10,
        gene_fraction: float = 0.7,
        n_jobs: int | None = None,
        random_state: RandomState = 0,
        verbose: bool = False,
        client: Any = None,
        checkpoint: FolderPath | None = None,
    ) -> None:
        self.n_modules = n_modules
        self.staged = staged
        self.alphas = alphas
        self.clustering = clustering
        self.max_size = max_size
        self.level = level
        self.knorm = knorm
        self.known_genes = known_genes
        self.known_penalty = known_penalty
        self.n_subsamples = n_subsamples
        self.n_partitions = n_partitions
        self.gene_fraction = gene_fraction
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.client = client
        self.checkpoint = checkpoint

    def fit(self, X: TableLike, y: object = None, *, experiment: Any = None) -> Self:
        """Search for modules.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : ignored
        experiment : array of shape (n_samples,), or the name of a column, optional
            Samples with the same value are replicates. By default each is its own experiment.
        """
        n_modules = check_count("n_modules", self.n_modules)
        staged = check_flag("staged", self.staged)
        check_choice("clustering", self.clustering, MODULE_CLUSTERINGS)
        check_count("max_size", self.max_size, at_least=4)
        check_number("level", self.level, above=0, at_most=1)
        table, (experiment,) = annotated_table(X, experiment=experiment)
        with execution(self.n_jobs) as run:
            ensemble = self._ensemble(table, experiment, run)
            profiles = ensemble.experiments.profiles()
            scorer = StabilityScorer(profiles, ensemble.seed)
            if staged:
                outcome = self._search(ensemble, n_modules, scorer, profiles)
            else:
                outcome = self._stage(ensemble, 1, n_modules, scorer)

        self._remember_input(table)
        self.whitening_ = ensemble.experiments.whitening
        self.entropy_ = pd.DataFrame(outcome.entropies, columns=_ENTROPY_COLUMNS)
        self.edge_weights_ = _whole_matrix(outcome.voters)
        self.stability_ = np.array([module.stability for module in outcome.groups])
        self.modules_, self.network_ = describe(outcome.groups, profiles, table.genes)
        return self

    def _ensemble(self, table: Table, experiment: Any, run: _core.Execution) -> Ensemble:
        labels = pd.Series(range(table.n_samples)) if experiment is None else experiment
        replicates = [rows.tolist() for rows in rows_by_label(table, labels)]
        constant = table.constant_genes()
        if len(replicates) < _FEWEST_EXPERIMENTS or (~constant).sum() < _FEWEST_GENES:
            raise InputError(
                f"Modules need at least {_FEWEST_EXPERIMENTS} experiments and {_FEWEST_GENES} "
                f"genes that vary, but the table has {counted(len(replicates), 'experiment')} and "
                f"{counted((~constant).sum(), 'such gene')}. Samples must be in rows."
            )
        if constant.any():
            warn(
                "Genes that never change join no module: "
                f"{listing(np.array(table.genes)[constant])}."
            )
        factors = np.ones(table.n_genes)
        if self.known_genes is not None:
            known = gene_flags("known_genes", self.known_genes, table.genes)
            factors[known] = check_number("known_penalty", self.known_penalty, at_least=0)
        values, seed, whitening = table.standardized(), check_seed(self.random_state), None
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
            self._runner(),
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
            stages.append(self._stage(ensemble, len(stages) + 1, 1, scorer))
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
        self, ensemble: Ensemble, stage: int, n_groups: int, scorer: StabilityScorer
    ) -> _Outcome:
        freedom = len(ensemble.experiments.replicates) - 1
        if self.alphas is None:
            penalties = ensemble.default_penalties(self.max_size, f"Stage {stage}, penalties")
        else:
            penalties = np.unique(check_penalties("alphas", self.alphas)) / freedom
        tried, n_unconverged = ensemble.weigh(penalties, f"Stage {stage}")
        if n_unconverged > 0.01 * len(tried) * self.n_subsamples * self.n_partitions:
            warn(
                f"{n_unconverged:,} sparse CCA fits did not converge, so their weights are rough. "
                "Larger alphas converge sooner.",
                convergence_warning(),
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
        profiles = ensemble.experiments.profiles()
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

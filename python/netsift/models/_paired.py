"""The weighted fused graphical lasso for two paired conditions."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse, special

from netsift import _core
from netsift._utils.checks import (
    check_count,
    check_flag,
    check_member,
    check_number,
    check_seed,
)
from netsift._utils.columns import exchangeable, standardized
from netsift._utils.edges import edge_matrix, matrix_edges
from netsift._utils.errors import InputError, listing, warn_of_convergence
from netsift._utils.runtime import execution, warn_unless_converged
from netsift._utils.statistics import permutation_p_value
from netsift._utils.typing import Floats, FolderPath, Integers, RandomState, TableLike
from netsift.engine._permutation import permuted_differences
from netsift.engine._problem import Problem
from netsift.models._base import Model
from netsift.models._graphical_lasso import precision_matrix
from netsift.models._joint_graphical_lasso import JointGraphicalLasso
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._runner import Runner
from netsift.tables._conditions import Conditions, as_conditions

if TYPE_CHECKING:
    from typing_extensions import Self

_FEWEST_PAIRS = 6  # a triangle's test has n - 5 degrees of freedom
_FEWEST_GENES_TO_TUNE = 5
_MOST_CLASSES, _FEWEST_IN_CLASS = 8, 300  # of pairs with similar weights, as in the core's tuning
_MOST_QUANTILES = 101


@dataclass(eq=False, repr=False)
class PairedGraphicalLasso(Model):
    """The paired graphical lasso. `netsift.PairedGraphicalLasso` documents it."""

    edge_fpr: float = 0.01
    differential_fpr: float = 0.05
    _: KW_ONLY
    alpha: float | None = None
    fusion: float | None = None
    psi: str = "simplified"
    scale: str = "sn"
    prune_triangles: bool = False
    n_permutations: int = 0
    n_clusters: int = 1
    solver: str = "auto"
    tol: float = 1e-6
    max_iter: int = 5000
    n_jobs: int | None = None
    random_state: RandomState = 0
    verbose: bool = False
    client: Any = None
    checkpoint: FolderPath | None = None

    def fit(self, X: TableLike, y: Any = None, pairs: Any = None) -> Self:
        """Fit both networks.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        y : array of shape (n_samples,), or the name of a column
            The condition of each sample. There must be two.
        pairs : array of shape (n_samples,), or the name of a column
            The subject of each sample. One without a partner is left out, with a warning.
        """
        data = as_conditions(X, y, pairs, fewest_samples=_FEWEST_PAIRS)
        if not data.paired:
            raise InputError(
                "pairs must give the subject of each sample. For unpaired samples, use "
                "JointGraphicalLasso."
            )
        if len(data.labels) != 2:
            raise InputError(
                f"The paired method compares two conditions, but there are {len(data.labels)}: "
                f"{listing(data.labels)}. Keep two."
            )
        seed = check_seed(self.random_state)
        self.clusters_ = _cluster(data, check_count("n_clusters", self.n_clusters))
        members = [np.flatnonzero(self.clusters_ == k) for k in range(self.clusters_.max() + 1)]
        parts = [self._fit_cluster(data.with_genes(genes), seed) for genes in members]

        order = np.argsort(np.concatenate(members))

        def joined(blocks: list[Any]) -> sparse.csr_array:
            return sparse.csr_array(sparse.block_diag(blocks, format="csr"))[order][:, order]

        def network(matrix: sparse.csr_array) -> Network:
            record = Record(method=type(self).__name__)
            return Network._from_positions(data.genes, matrix_edges(matrix), record=record)

        self._remember_input(data)
        first, second = (joined([part.precisions[c] for part in parts]) for c in (0, 1))
        self.precisions_ = data.by_label([first, second])
        self.networks_ = data.by_label(network(joined([p.edges[c] for p in parts])) for c in (0, 1))
        self.differential_ = network(first - second)
        self.fusion_weights_ = joined([part.weights for part in parts])
        self.penalties_ = pd.DataFrame(
            [{"n_genes": len(p.weights), "alpha": p.alpha, "fusion": p.fusion} for p in parts]
        )
        self.alpha_, self.fusion_ = parts[0].alpha, parts[0].fusion
        self.qq_ = _normal_quantiles(data.with_genes(members[0]), parts[0])
        counts = np.sum([part.counts for part in parts], axis=0)
        self.permuted_counts_ = counts[1:]
        self.p_value_ = permutation_p_value(counts) if len(counts) else None
        self.kkt_residual_ = max(part.convergence.kkt_residual for part in parts)
        self.n_iter_ = max(part.convergence.iterations for part in parts)
        self.converged_ = all(part.convergence.converged for part in parts)
        return self

    def _fit_cluster(self, data: Conditions, seed: int) -> _ClusterFit:
        edge_fpr = check_number("edge_fpr", self.edge_fpr, above=0, below=0.5)
        prune = check_flag("prune_triangles", self.prune_triangles)
        n_permutations = check_count("n_permutations", self.n_permutations, at_least=0)
        dependence = check_member("psi", self.psi, _core.Dependence)
        with execution(self.n_jobs, "Fitting" if self.verbose else None) as run:
            samples = [_core.Sample(values, run) for values in data.parts]
            weights = _core.paired_fusion_weights(samples, dependence, run)
            alpha, fusion = self._penalties(samples, weights, edge_fpr, run)
            fixed = self._as_joint(alpha, fusion, weights)
            model = fixed._problem(data).build()
            (fit,) = model.fit(samples, _core.Penalties([(alpha, 1.0)], None), run)
            edges = [part.edges for part in fit.conditions]
            if prune:
                edges = _core.prune_triangles(samples, fit, edge_fpr, run)
        warn_unless_converged(type(self).__name__, fit.convergence, self.tol)
        permuted = []
        if n_permutations:
            runner = Runner(self.n_jobs, self.verbose, self.client, self.checkpoint)
            ranked = replace(data, parts=exchangeable(data.parts))
            permuted = permuted_differences(fixed, ranked, runner, n_permutations, seed)
        return _ClusterFit(
            alpha,
            fusion,
            weights,
            [precision_matrix(part) for part in fit.conditions],
            [edge_matrix(each, data.n_genes) for each in edges],
            np.array([len(sizes) for _, _, sizes in permuted], dtype=int),
            fit.convergence,
        )

    def _fixed_clusters(self) -> list[tuple[Integers, JointGraphicalLasso]]:
        """Return each cluster's genes, and its model at the penalties that the fit has found."""
        clusters: list[tuple[Integers, JointGraphicalLasso]] = []
        for number, (alpha, fusion) in enumerate(self.penalties_[["alpha", "fusion"]].to_numpy()):
            genes = np.flatnonzero(self.clusters_ == number)
            weights = np.asfortranarray(self.fusion_weights_[genes][:, genes].toarray())
            model = self._as_joint(alpha, fusion, weights)
            if self.prune_triangles:
                model = _PrunedGraphicalLasso(**model._parameters(), level=self.edge_fpr)
            clusters.append((genes, model))
        return clusters

    def _as_joint(self, alpha: float, fusion: float, weights: Any) -> JointGraphicalLasso:
        settings = {name: getattr(self, name) for name in ("solver", "tol", "max_iter", "n_jobs")}
        return JointGraphicalLasso(alpha, fusion, fusion_weights=weights, **settings)

    def _penalties(
        self, samples: list[_core.Sample], weights: Floats, edge_fpr: float, run: _core.Execution
    ) -> tuple[float, float]:
        rate = check_number("differential_fpr", self.differential_fpr, above=0, below=1)
        scale = check_member("scale", self.scale, _core.RobustScale)
        alpha, fusion = (
            None if value is None else check_number(name, value, at_least=0)
            for name, value in (("alpha", self.alpha), ("fusion", self.fusion))
        )
        if alpha is not None and fusion is not None:
            return alpha, fusion
        if len(weights) < _FEWEST_GENES_TO_TUNE:
            raise InputError(
                f"Penalties cannot be tuned on only {len(weights)} genes. Give alpha and fusion"
                f"{', or lower n_clusters' if self.n_clusters > 1 else ''}."
            )
        tuned = _core.tune_penalties(samples, weights, edge_fpr, rate, scale, alpha, fusion, run)
        if not tuned.settled:
            warn_of_convergence(
                f"The penalties were still moving after {tuned.iterations} iterations, so the "
                "error rates may be off. Try another scale, or give alpha and fusion."
            )
        return tuned.alpha, tuned.fusion


@dataclass(eq=False, repr=False, kw_only=True)
class _PrunedGraphicalLasso(JointGraphicalLasso):
    """The fused graphical lasso, whose triangles are pruned at this level in every refit."""

    level: float

    def _problem(self, data: Conditions) -> Problem:
        problem = super()._problem(data)
        return replace(problem, build=partial(_pruned, problem.build, self.level))


def _pruned(build: Any, level: float) -> _core.PrunedModel:
    return _core.PrunedModel(build(), level)


@dataclass(frozen=True)
class _ClusterFit:
    alpha: float
    fusion: float
    weights: Floats
    precisions: list[sparse.csr_array]
    edges: list[sparse.csr_array]
    counts: Integers  # of differential edges: in the data, then in each permutation
    convergence: _core.Convergence


def _normal_quantiles(data: Conditions, fit: _ClusterFit) -> pd.DataFrame:
    """The tuning takes the estimates that ADMM thresholds to be normal where there is no edge."""
    pairs = np.triu_indices(data.n_genes, 1)
    dense = []
    for part, precision in zip(data.parts, fit.precisions, strict=True):
        z, matrix = standardized(part), precision.toarray()
        dense.append((matrix + np.linalg.inv(matrix) - z.T @ z)[pairs])  # ADMM's fixed point
    varies = np.abs(dense).sum(axis=0) > 1e-12  # a constant gene's pairs do not
    (first, second), weights = np.array(dense)[:, varies], fit.weights[pairs][varies]
    if not len(weights):
        return pd.DataFrame(columns=["expected", "joint", "differential"], dtype=float)
    n_classes = np.clip(len(weights) // _FEWEST_IN_CLASS, 1, _MOST_CLASSES)
    classes = np.array_split(np.argsort(weights, kind="stable"), n_classes)
    reach = special.ndtri(1 - 0.5 / len(weights))
    expected = np.linspace(-reach, reach, min(len(weights), _MOST_QUANTILES))

    def quantiles(values: Floats) -> Floats:
        units = [values[k] / max(1.4826 * np.median(np.abs(values[k])), 1e-12) for k in classes]
        return np.asarray(np.quantile(np.hstack(units), special.ndtr(expected), method="hazen"))

    joint, differential = quantiles(first + second), quantiles((first - second) / weights)
    return pd.DataFrame({"expected": expected, "joint": joint, "differential": differential})


def _cluster(data: Conditions, n_clusters: int) -> Integers:
    """Both conditions count alike, so that swapping samples would hardly change the clusters."""
    if n_clusters == 1:
        return np.zeros(data.n_genes, dtype=int)
    from scipy.cluster import hierarchy  # slow to load

    profiles = np.vstack([standardized(part) for part in data.parts]).T
    labels = hierarchy.fcluster(hierarchy.ward(profiles), n_clusters, "maxclust") - 1
    by_size: Integers = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    return by_size

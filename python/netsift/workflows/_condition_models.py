"""The penalised model behind `compare`: which one, its networks, and how stable they are."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.checks import check_choice
from netsift._utils.choices import COMPARE_METHODS
from netsift._utils.errors import InputError, listing
from netsift._utils.statistics import chance_correlation
from netsift._utils.typing import Edges, Integers
from netsift.engine._path import whole_path
from netsift.engine._permutation import permuted_differences
from netsift.engine._problem import Step
from netsift.engine._resampling import Resampler
from netsift.models._consensus import ConsensusLasso
from netsift.models._joint import JointNetworks
from netsift.models._joint_graphical_lasso import JointGraphicalLasso
from netsift.models._joint_regression import JointNeighborhoodSelection
from netsift.models._paired import PairedGraphicalLasso
from netsift.models._prior import prior_coefficients
from netsift.scheduling._runner import Runner
from netsift.tables._conditions import Conditions

# Default penalties let in about this many edges per gene by chance correlation alone.
_CHANCE_EDGES_PER_GENE = 0.05
# Each of the refits takes time cubic in the genes, for a graphical lasso.
_MOST_GENES_TO_FUSE = 1000
_REFIT_TOL = 2e-3  # a resample moves the correlations some fifty times as far


def choose_model(
    method: Any, prior: Any, settings: Mapping[str, Any], data: Conditions
) -> tuple[Any, str]:
    """An unfitted estimator, and why it is that one."""
    estimator, reason = _choose(method, prior, data)
    if unknown := settings.keys() - estimator._parameters():
        raise InputError(
            f"{type(estimator).__name__} has no setting {listing(sorted(unknown))}. Leave it "
            "out, or choose another method."
        )
    if prior is not None and "consensus" in settings:
        raise InputError("A prior is itself the consensus. Give only one of the two.")
    return estimator._unfitted(**settings), reason


def _choose(method: Any, prior: Any, data: Conditions) -> tuple[Any, str]:
    if isinstance(method, JointNetworks | PairedGraphicalLasso) and prior is None:
        return method, "The estimator was given, with its settings."
    name = check_choice(
        "method, unless it is a joint estimator without prior=,", method, COMPARE_METHODS
    )
    reason = "The method was asked for by name."
    if name == "auto":
        if prior is not None:
            name, reason = "consensus", "The consensus draws each network towards the prior."
        elif data.n_genes > _MOST_GENES_TO_FUSE:
            name, reason = (
                "cooperative",
                "Regressions were used, since they scale to this many genes.",
            )
        elif data.paired and len(data.labels) == 2 and data.n_genes >= 10:
            name, reason = "paired", "The penalty allows for the dependence between paired samples."
        else:
            name = "fused"
            reason = "An edge is kept equal across conditions unless the data show a difference."
    if prior is not None and name != "consensus":
        raise InputError(f"Only the method 'consensus' takes a prior, not {name!r}. Leave one out.")
    return _with_default_penalties(name, prior, data), reason


def _with_default_penalties(name: str, prior: Any, data: Conditions) -> Any:
    """docs/compare.md derives these."""
    k, size = len(data.labels), data.sizes.mean()
    chance = 2 * _CHANCE_EDGES_PER_GENE / max(data.n_genes - 1, 10)
    alone, together = chance_correlation(size, chance), chance_correlation(size, chance, k)
    if name == "paired":
        return PairedGraphicalLasso(chance, prune_triangles=True)
    if name == "fused":
        alpha = alone / np.sqrt(k)
        return JointGraphicalLasso(alpha, (alone - alpha) / (k - 1), condition_weights="size")
    if name == "group":
        alpha = 0.5 / np.sqrt(size)
        fusion = together - alpha * np.sqrt(k)
        return JointGraphicalLasso(alpha, fusion, "group", condition_weights="size")
    if name == "cooperative":
        return JointNeighborhoodSelection(
            together * np.sqrt(np.mean(data.sizes.mean() / data.sizes))
        )
    if name == "intertwined":
        return JointNeighborhoodSelection(alone * np.sqrt((1 + 3 / k) / 4), "intertwined")
    consensus = "average" if prior is None else prior_coefficients(prior, data)
    factors = data.by_label(np.sqrt(data.sizes.mean() / data.sizes).tolist())
    return ConsensusLasso(alone, 1.0, consensus, condition_penalties=factors)


@dataclass(frozen=True)
class Fit:
    """The networks before any test. Each Series is indexed by the positions of two genes."""

    method: str
    weights: "list[pd.Series[float]]"
    frequencies: "list[pd.Series[float]]" = field(default_factory=list)
    penalties: dict[str, float] = field(default_factory=dict)
    diagnostics: dict[str, Any] = field(default_factory=dict)
    consensus: pd.DataFrame | None = None
    permutation_counts: pd.DataFrame | None = None

    def including(self, edges: "list[pd.Series[float]]", *, are_surer: bool) -> "Fit":
        """Add the edges that the penalty has missed. If they `are_surer`, their weights count."""
        both = zip(*((edges, self.weights) if are_surer else (self.weights, edges)), strict=True)
        return replace(self, weights=[pd.concat([a, b[~b.index.isin(a.index)]]) for a, b in both])


def fit_networks(
    estimator: Any,
    data: Conditions,
    runner: Runner,
    seed: int,
    n_resamples: int,
    max_edges: int | None,
    min_count: int | None,
    n_count_permutations: int,
) -> Fit:
    fitted = estimator._unfitted(n_jobs=runner.n_jobs, random_state=seed).fit(data)
    refits = Refits.of(fitted, data, runner, seed)
    edges = [edge_table(network._positioned()) for network in fitted.networks_.values()]
    selected = refits.bootstrap(n_resamples, max_edges) if n_resamples else []
    if min_count is not None:
        edges = [each[each["times"] >= min_count] for each in selected]
    return Fit(
        type(fitted).__name__,
        [each["weight"] for each in edges],
        [each["times"] / n_resamples for each in selected],
        refits.penalties,
        {"qq": fitted.qq_.to_dict("list")} if isinstance(fitted, PairedGraphicalLasso) else {},
        fitted.consensus_network_.edges if isinstance(fitted, ConsensusLasso) else None,
        refits.specific_counts(n_count_permutations) if n_count_permutations else None,
    )


@dataclass(frozen=True)
class Refits:
    """A fitted estimator at the penalties that it found, so that it runs in the core."""

    data: Conditions
    clusters: list[tuple[Integers, JointNetworks]]  # each with its genes
    runner: Runner
    seed: int

    @classmethod
    def of(cls, fitted: Any, data: Conditions, runner: Runner, seed: int) -> "Refits":
        clusters: list[tuple[Integers, JointNetworks]]
        if isinstance(fitted, PairedGraphicalLasso):
            clusters = list(fitted._fixed_clusters())
        else:
            clusters = [(np.arange(data.n_genes), fitted._unfitted(alpha=fitted.alpha_))]
        for _, model in clusters:
            model.tol = max(model.tol, _REFIT_TOL)
        return cls(data, clusters, runner, seed)

    @property
    def penalties(self) -> dict[str, float]:
        """Of the largest cluster."""
        values = {
            name: getattr(self.clusters[0][1], name, None) for name in ("alpha", "fusion", "mu")
        }
        return {name: float(x) for name, x in values.items() if x is not None}

    def bootstrap(self, n_resamples: int, max_edges: int | None) -> list[pd.DataFrame]:
        """For each condition, every edge that was selected, with its mean weight and its times."""
        found: list[list[pd.DataFrame]] = [[] for _ in self.data.labels]
        for genes, model in self.clusters:
            part = self.data.with_genes(genes)
            resampler = Resampler(
                model, part, self.runner, n_resamples=n_resamples, random_state=self.seed
            )
            alphas = [model.alpha] if max_edges is None else whole_path(model, part)
            (counts,), _ = resampler.count([Step(float(a)) for a in alphas], max_edges=max_edges)
            for tables, each in zip(found, counts.parts, strict=True):
                edges = genes[each.source], genes[each.target], each.weight
                tables.append(edge_table(edges).assign(times=each.times))
        return [pd.concat(tables) for tables in found]

    def specific_counts(self, n_permutations: int) -> pd.DataFrame:
        """The edges that only one condition has: in the data, and then in each permutation."""
        counts = np.zeros((n_permutations + 1, len(self.data.labels)), dtype=int)
        for genes, model in self.clusters:
            found = permuted_differences(
                model, self.data.with_genes(genes), self.runner, n_permutations, self.seed, True
            )
            counts += [np.bincount(x.astype(int), minlength=counts.shape[1]) for _, _, x in found]
        table = pd.DataFrame(counts, columns=[f"only_{label}" for label in self.data.labels])
        return table.rename_axis("permutation").reset_index()


def edge_table(edges: Edges) -> pd.DataFrame:
    """Indexed by the positions of the two genes."""
    ends = [end.astype(np.int64) for end in edges[:2]]
    return pd.DataFrame({"weight": edges[2]}, pd.MultiIndex.from_arrays(ends))

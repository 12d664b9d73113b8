"""From several conditions to their networks and differences, with no tuning."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.checks import check_choice, check_count, check_fdr, check_seed
from netsift._utils.choices import COMPARE_METHODS
from netsift._utils.errors import InputError, warn
from netsift._utils.sklearn import clone
from netsift._utils.statistics import (
    chance_correlation,
    n_at_least,
    overall_p_value,
    permutation_q_values,
)
from netsift._utils.typing import Edges, FolderPath, RandomState, TableLike
from netsift.engine._permutation import permuted_differences
from netsift.engine._problem import Step
from netsift.engine._resampling import COUNTING_TOL, FEWEST_SAMPLES_TO_RESAMPLE, Resampler
from netsift.estimators._consensus import ConsensusLasso
from netsift.estimators._joint import JointNetworks
from netsift.estimators._joint_graphical_lasso import JointGraphicalLasso
from netsift.estimators._joint_regression import JointNeighborhoodSelection
from netsift.estimators._paired import PairedGraphicalLasso
from netsift.estimators._prior import prior_coefficients
from netsift.results._comparison import Comparison
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._runner import Runner
from netsift.tables._conditions import Conditions, as_conditions

# Default penalties let in about this many edges per gene by chance correlation alone.
_CHANCE_EDGES_PER_GENE = 0.05
# Each of the hundreds of refits takes time cubic in the genes, for a graphical lasso.
_MOST_GENES_TO_FUSE = 1000


def compare(
    X: TableLike,
    y: Any,
    pairs: Any = None,
    *,
    fdr: float = 0.05,
    method: Any = "auto",
    prior: Any = None,
    conditions: Iterable[Any] | None = None,
    n_permutations: int = 200,
    n_resamples: int = 50,
    n_jobs: int | None = None,
    random_state: RandomState = 0,
    verbose: bool = False,
    client: Any = None,
    checkpoint: FolderPath | None = None,
) -> Comparison:
    """A network for each condition, the edges that they share, and the edges that differ.

    Differences in a gene's mean or variance do not count. The differential edges have a false
    discovery rate, estimated from permutations. The networks themselves have none: their penalties
    sit just above chance correlation, and each edge has a bootstrap frequency.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    y : array of shape (n_samples,), or the name of a column
        The condition of each sample.
    pairs : array of shape (n_samples,), or the name of a column, optional
        The subject of each sample, where every subject was measured in every condition.
    fdr : float
        The share of the differential edges that may be false.
    method : str or estimator
        "fused" or "group" (`JointGraphicalLasso`), "paired" (`PairedGraphicalLasso`), "consensus"
        (`ConsensusLasso`), "cooperative" or "intertwined" (`JointNeighborhoodSelection`), or one
        of those estimators with your own settings. "auto" is "consensus" if there is a prior,
        "cooperative" above 1,000 genes, "paired" for two paired conditions, and otherwise "fused".
    prior : matrix or edge list, optional
        A known network, as `ConsensusLasso` takes it.
    conditions : list, optional
        Compare only these.
    n_permutations : int
        The smallest possible p-value or q-value is ``1 / (n_permutations + 1)``.
    n_resamples : int
        For the bootstrap frequencies; 0 leaves them out.
    n_jobs, random_state, verbose, client, checkpoint
        As for `infer`.

    Examples
    --------
    >>> made = netsift.simulate_conditions(20, (100, 100))
    >>> result = netsift.compare(made.data, made.metadata["condition"], n_permutations=40)
    >>> list(result.networks)
    ['c1', 'c2']
    """
    fdr, seed = check_fdr(fdr), check_seed(random_state)
    n_permutations = check_count("n_permutations", n_permutations)
    n_resamples = check_count("n_resamples", n_resamples, at_least=0)
    data = as_conditions(X, y, pairs, only=conditions, fewest_samples=FEWEST_SAMPLES_TO_RESAMPLE)
    if fdr * (n_permutations + 1) < 1:
        warn(
            f"{n_permutations:,} permutations cannot show a difference at an FDR of {fdr:g}. "
            f"Use at least {int(np.ceil(1 / fdr)):,}."
        )
    runner = Runner(n_jobs, verbose, client, checkpoint)
    estimator, reason = _choose(method, prior, data)
    fitted = estimator.set_params(n_jobs=n_jobs, random_state=seed).fit(data)
    settled = _settled(fitted)

    resampler = Resampler(settled, data, runner, n_resamples=n_resamples or 1, random_state=seed)
    observed, *permuted = permuted_differences(settled, data, runner, n_permutations, seed)
    null_sizes = [sizes for _, _, sizes in permuted]
    p_value = overall_p_value([observed[2], *null_sizes])
    # No single edge is more certain to differ than the networks as a whole.
    n_permuted = n_at_least(np.concatenate(null_sizes), observed[2])
    q_values = np.maximum(permutation_q_values(observed[2], n_permuted, n_permutations), p_value)
    keep = q_values <= fdr
    changed = observed[0][keep], observed[1][keep], observed[2][keep]
    frequencies = None
    if n_resamples:
        (counts,), _ = resampler.count([Step(float(settled.alpha))])
        frequencies = data.by_label(map(counts.frequencies, counts.parts))

    penalties = {name: getattr(settled, name, None) for name in ("alpha", "fusion", "mu")}
    record = Record(
        method=type(fitted).__name__,
        reason=reason,
        fdr=fdr,
        assumptions=[
            "Subjects are independent, and the conditions differ in nothing else, such as batch.",
            "Without a difference in the network, standardised samples could have come from any "
            "condition.",
        ],
        n_samples=data.sizes.tolist(),
        paired=data.paired,
        penalties={name: float(x) for name, x in penalties.items() if x is not None},
        seed=seed,
        parameters={
            "method": method if isinstance(method, str) else type(method).__name__,
            "fdr": fdr,
            "prior": prior is not None,
            "n_permutations": n_permutations,
            "n_resamples": n_resamples,
        },
        diagnostics={
            "permutation": {
                "observed": float(observed[2] @ observed[2]),
                "permuted": [float(sizes @ sizes) for sizes in null_sizes],
            }
        },
    )
    return Comparison(
        _annotated(fitted.networks_, frequencies, changed),
        _differential(fitted.networks_, changed, q_values[keep]),
        p_value,
        record.as_info(),
    )


def _choose(method: Any, prior: Any, data: Conditions) -> tuple[Any, str]:
    """An unfitted estimator, and why it is that one."""
    if isinstance(method, JointNetworks | PairedGraphicalLasso) and prior is None:
        return clone(method), "The estimator was given, with its settings."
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


def _settled(fitted: Any) -> JointNetworks:
    """The model to refit: at the penalties that were found, so that it runs in the core."""
    if isinstance(fitted, PairedGraphicalLasso):
        if len(fitted.penalties_) > 1:
            raise InputError("compare fits all genes together. Leave n_clusters at 1.")
        fixed = fitted._as_joint(fitted.alpha_, fitted.fusion_, fitted.fusion_weights_)
    else:
        fixed = clone(fitted).set_params(alpha=fitted.alpha_)
    fixed.tol = max(fixed.tol, COUNTING_TOL)
    return fixed


def _entries(matrix: sparse.csr_array, edges: Edges) -> Any:
    return matrix[edges[0], edges[1]] if len(edges[0]) else np.zeros(0)


def _annotated(
    networks: dict[Any, Network], frequencies: Any, changed: Edges
) -> dict[Any, Network]:
    genes = next(iter(networks.values())).genes
    own_edges = {label: network._positioned() for label, network in networks.items()}

    def keys(edges: Edges) -> Any:
        return edges[0].astype(np.int64) * len(genes) + edges[1]

    pairs, n_networks = np.unique(
        np.concatenate(list(map(keys, own_edges.values()))), return_counts=True
    )
    annotated = {}
    for label, edges in own_edges.items():
        status = np.where(
            np.isin(keys(edges), pairs[n_networks == len(networks)]), "shared", "undecided"
        )
        evidence = {} if frequencies is None else {"frequency": _entries(frequencies[label], edges)}
        evidence["status"] = np.where(np.isin(keys(edges), keys(changed)), "differential", status)
        annotated[label] = Network._from_positions(genes, edges, evidence=evidence)
    return annotated


def _differential(networks: dict[Any, Network], changed: Edges, q_values: Any) -> pd.DataFrame:
    weights = {f"weight_{c}": _entries(net.to_scipy(), changed) for c, net in networks.items()}
    genes = next(iter(networks.values())).genes
    table = Network._from_positions(genes, changed, evidence={"q_value": q_values, **weights}).edges
    return table.rename(columns={"weight": "difference"})

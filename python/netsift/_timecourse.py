"""From a time course to ranked, directed edges, with no tuning."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._checks import check_count, check_fdr, check_seed
from netsift._errors import warn
from netsift._gene_lists import gene_flags
from netsift._typing import Floats, RandomState, TableLike
from netsift.estimators._time_course import TimeCourseLasso
from netsift.network import Network
from netsift.selection._lagged_null import LaggedNull
from netsift.selection._permutation import permutation_q_values
from netsift.selection._resampling import FEWEST_SAMPLES_TO_RESAMPLE, Resampler, Step

_N_ALPHAS = 16
_LARGEST_ALPHA = 0.9
_FEWEST_STEPS_TO_TRUST = 80


def timecourse(
    X: TableLike,
    time: Any = None,
    replicate: Any = None,
    *,
    fdr: float = 0.05,
    regulators: Iterable[Any] | None = None,
    hubs: Iterable[Any] | None = None,
    rates: bool = False,
    missing: str = "error",
    n_resamples: int = 50,
    n_permutations: int = 20,
    n_jobs: int | None = None,
    random_state: RandomState = 0,
    verbose: bool = False,
) -> Network:
    """The genes whose level predicts another's next level, beyond that gene's own past.

    An edge's score is how often `TimeCourseLasso` selects it, over bootstrap resamples of the time
    steps and along a path of penalties. The FDR comes from the same scores with the residuals
    shuffled.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    time, replicate : arrays of shape (n_samples,), or names of columns, optional
    fdr : float
        The share of the edges that may be false.
    regulators, hubs, rates, missing
        As for `TimeCourseLasso`.
    n_resamples : int
    n_permutations : int
        Each repeats the whole bootstrap.
    n_jobs : int, optional
        Threads; by default every core that the process may use. The result is the same for any.
    random_state : int, RandomState or None
    verbose : bool
        Show progress on standard error.

    Returns
    -------
    Network
        Directed, with each edge's mean coefficient as ``weight``, its score as ``frequency``, and a
        ``q_value``. ``ranking`` lists every pair that was ever selected, significant or not, and
        ``nodes`` has each gene's ``self_effect``.
    """
    fdr, seed = check_fdr(fdr), check_seed(random_state)
    n_permutations = check_count("n_permutations", n_permutations)
    model = TimeCourseLasso(
        penalize_self=False,
        relative=True,
        rates=rates,
        missing=missing,
        n_jobs=n_jobs,
    )
    data = model._transitions(X, time, replicate).require(FEWEST_SAMPLES_TO_RESAMPLE)
    is_regulator = np.ones(data.n_genes, dtype=bool)
    if regulators is not None:
        is_regulator = model.regulators = gene_flags("regulators", regulators, data.genes)
    if hubs is not None:
        model.hubs = gene_flags("hubs", hubs, data.genes)
    resampler = Resampler(
        model,
        data,
        n_resamples=n_resamples,
        resampling="bootstrap",
        random_state=seed,
        n_jobs=n_jobs,
        verbose=verbose,
    )
    chance = float(np.sqrt(2 * np.log(data.n_genes) / data.n_samples))
    alphas = np.geomspace(_LARGEST_ALPHA, min(chance / 2, 0.4), _N_ALPHAS)
    scores, weights = _scores(resampler, alphas, "Resampling")

    rng, null, null_scores = np.random.default_rng(seed), LaggedNull(data, is_regulator), []
    for number in range(n_permutations):
        resampler.data = null.draw(rng)
        label = f"Permutation {number + 1} of {n_permutations}"
        null_scores.append(null.false_scores(_scores(resampler, alphas, label)[0]))
    q_values = permutation_q_values(scores.data, null_scores)

    def edges(keep: Any, **details: Any) -> Network:
        return Network._from_positions(
            data.genes,
            (scores.row[keep], scores.col[keep], weights[keep]),
            directed=True,
            evidence={"frequency": scores.data[keep], "q_value": q_values[keep]},
            **details,
        )

    self_effects = model.set_params(alpha=min(chance, _LARGEST_ALPHA)).fit(data).coef_.diagonal()
    network = edges(q_values <= fdr, nodes={"self_effect": self_effects})
    ranked = edges(slice(None)).edges.rename(columns={"frequency": "score"})
    network.ranking = ranked[["source", "target", "score", "weight", "q_value"]]
    if network.n_edges == 0 and fdr * (n_permutations + 1) < 1:
        warn(f"With {n_permutations} permutations, an FDR of {fdr:g} is hard to reach. Use more.")
    if network.n_edges and data.n_samples < _FEWEST_STEPS_TO_TRUST:
        warn(
            f"With only {data.n_samples} time steps, a regulator is hard to tell from genes that "
            "move with it, and the true FDR can be two or three times the stated one."
        )
    bins = np.linspace(0, 1, 51)
    network.info.update(
        method="TimeCourseLasso",
        reason=(
            f"Edges are ranked by how often {resampler.n_resamples} bootstrap resamples of the "
            f"{data.n_samples:,} time steps select them, along {_N_ALPHAS} penalties. The FDR "
            f"comes from {n_permutations} permutations of the residuals."
        ),
        fdr=fdr,
        assumptions=[
            "One step of history is enough, with the same effects at all times.",
            "No unmeasured factor, such as a stimulus or a daily rhythm, drives several genes with "
            "different delays. If one does, an edge shows prediction and not regulation.",
        ],
        n_steps=data.n_samples,
        n_replicates=data.n_replicates,
        n_times=data.n_times,
        seed=seed,
        parameters={
            "fdr": fdr,
            "regulators": regulators is not None,
            "hubs": hubs is not None,
            "rates": rates,
            "missing": missing,
            "n_resamples": resampler.n_resamples,
            "n_permutations": n_permutations,
        },
        diagnostics={
            "scores": {
                "alphas": alphas.tolist(),
                "observed": np.histogram(scores.data, bins)[0].tolist(),
                "permuted": np.mean([np.histogram(x, bins)[0] for x in null_scores], 0).tolist(),
            }
        },
    )
    return network


def _scores(resampler: Resampler, alphas: Floats, label: str) -> tuple[sparse.coo_array, Floats]:
    """Each edge's share of all fits, and its mean coefficient in those that selected it."""
    steps, _ = resampler.count([Step(alpha) for alpha in alphas], label)
    parts = pd.concat(
        pd.DataFrame(
            {"source": p.source, "target": p.target, "times": p.times, "sum": p.times * p.weight}
        )
        for (p,) in (step.parts for step in steps)
    )
    totals = parts.groupby(["source", "target"], as_index=False).sum()
    shares = totals["times"].to_numpy() / (len(alphas) * resampler.n_resamples)
    shape = (resampler.data.n_genes,) * 2
    scores = sparse.coo_array((shares, (totals["source"], totals["target"])), shape)
    return scores, (totals["sum"] / totals["times"]).to_numpy()

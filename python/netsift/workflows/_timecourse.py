"""From a time course to ranked, directed edges, with no tuning."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from netsift._utils.checks import check_count, check_fdr, check_seed
from netsift._utils.errors import warn
from netsift._utils.statistics import largest_chance_correlation, permutation_q_values
from netsift._utils.typing import FolderPath, RandomState, TableLike
from netsift.engine._problem import Step
from netsift.engine._resampling import FEWEST_SAMPLES_TO_RESAMPLE, Resampler
from netsift.estimators._time_course import TimeCourseLasso
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._runner import Runner
from netsift.significance._lagged_null import null_histogram
from netsift.tables._gene_lists import gene_flags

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
    client: Any = None,
    checkpoint: FolderPath | None = None,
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
    n_jobs, random_state, verbose, client, checkpoint
        As for `infer`.

    Returns
    -------
    Network
        Directed, with each edge's mean coefficient as ``weight``, its score as ``frequency``, and a
        ``q_value``. ``ranking`` lists every pair that was ever selected, significant or not, and
        ``nodes`` has each gene's ``self_effect``.

    Examples
    --------
    >>> made = netsift.simulate_timecourse(10, n_times=100)
    >>> network = netsift.timecourse(made.data, n_permutations=5)
    >>> list(network.ranking)
    ['source', 'target', 'score', 'weight', 'q_value']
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
    runner = Runner(n_jobs, verbose, client, checkpoint)
    resampler = Resampler(model, data, runner, n_resamples=n_resamples, random_state=seed)
    chance = largest_chance_correlation(data.n_samples, data.n_genes)
    alphas = np.geomspace(_LARGEST_ALPHA, min(chance / 2, 0.4), _N_ALPHAS)
    steps = [Step(alpha) for alpha in alphas.tolist()]
    (counts,), _ = resampler.count(steps, pooled=True)
    (found,), n_fits = counts.parts, counts.n_resamples
    permuted = null_histogram(resampler, steps, is_regulator, n_permutations)
    n_permuted = np.cumsum(permuted[::-1])[::-1][found.times]
    q_values = permutation_q_values(found.times, n_permuted, n_permutations)

    def edges(keep: Any, **details: Any) -> Network:
        return Network._from_positions(
            data.genes,
            (found.source[keep], found.target[keep], found.weight[keep]),
            directed=True,
            evidence={"frequency": found.times[keep] / n_fits, "q_value": q_values[keep]},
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
    bins, scores = np.linspace(0, 1, 51), np.arange(n_fits + 1) / n_fits
    mean_permuted, _ = np.histogram(scores, bins, weights=permuted / n_permutations)
    record = Record(
        method="TimeCourseLasso",
        reason=(
            f"Edges are ranked by how often {resampler.n_resamples} bootstrap resamples of the "
            f"{data.n_samples:,} time steps in {data.n_replicates:,} series select them, "
            f"along {_N_ALPHAS} penalties. The FDR "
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
                "observed": np.histogram(found.times / n_fits, bins)[0].tolist(),
                "permuted": mean_permuted.tolist(),
            }
        },
    )
    return network._recorded(record)

"""Accuracy of the time-course methods, on simulated data."""

import warnings

import numpy as np

import netsift
from bench.harness import (
    Settings,
    area_under_precision_recall,
    data_path,
    mean_and_error,
    true_pairs,
    verdict,
)

# Its other figures are only drawn.
_PAPER = {
    (20, "known hubs"): " (paper: recall near 0.5, precision 0.84)",
    (20, "plain"): " (paper: both under 0.2)",
}


def hubs(settings: Settings) -> None:
    """The four penalties, by BIC."""
    for n_genes, n_times, n_sets in (20, 10, 200), (100, 50, 40):
        made = [
            netsift.simulate_timecourse(n_genes, n_times + 1, random_state=seed)
            for seed in settings.seeds(n_sets)
        ]
        failing = np.mean([netsift.irrepresentability(m.data, m.truth) >= 1 for m in made])
        print(f"  {n_genes} genes, {n_times} steps; irrepresentability fails for {failing:.0%}")
        for name in "known hubs", "inferred hubs", "adaptive", "plain":
            scores = []
            for m in made:
                known = m.truth.info["hubs"] if name == "known hubs" else None
                model = netsift.TimeCourseLasso("bic", name.split()[-1], known, n_jobs=1)
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", netsift.DataWarning)  # an empty first estimate
                    scores.append(netsift.score_network(model.fit(m.data).network_, m.truth))
            found = [s.precision for s in scores if s.true_positives + s.false_positives]
            print(
                f"    {name:13} F {mean_and_error([s.f_score for s in scores])}, recall "
                f"{mean_and_error([s.recall for s in scores])}, precision "
                f"{mean_and_error(found or [np.nan])} in the {len(found)} of {len(made)} that are "
                f"not empty{_PAPER.get((n_genes, name), '')}"
            )


def false_discoveries(settings: Settings) -> None:
    """timecourse at FDR 0.05, 50 genes. Without edges, the FDR is the chance of finding any."""
    noisy, pushed = {"measurement_noise": 0.3}, {"perturbation": 2.0}
    for n_times, n_replicates, self_effect, faults, has_edges in [
        (12, 1, 0, {}, True),
        (20, 1, 0, {}, True),
        (50, 1, 0, {}, True),
        (10, 10, 0, {}, True),
        (10, 10, 0.6, {}, True),
        (21, 10, 0.6, noisy, True),
        (21, 10, 0.6, pushed, True),
        (21, 10, 0.6, noisy | pushed, True),
        (20, 1, 0.6, {}, False),
        (10, 10, 0.6, {}, False),
    ]:
        scores, n_warned = [], 0
        for seed in settings.seeds(60 if n_replicates == 1 or not has_edges else 20):
            made = netsift.simulate_timecourse(
                50, n_times, n_replicates, self_effect=self_effect, **faults, random_state=seed
            )
            X, truth = made.data, made.truth
            if not has_edges:
                values = np.random.default_rng(seed).standard_normal((n_replicates, n_times, 50))
                for time in range(1, n_times):
                    values[:, time] += self_effect * values[:, time - 1]
                X, truth = 0 * X + values.reshape(-1, 50), netsift.Network(X.columns, directed=True)
            design = made.metadata["time"], made.metadata["replicate"]
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                network = netsift.timecourse(X, *design, n_jobs=settings.threads)
            scores.append(netsift.score_network(network, truth))
            n_warned += bool(caught)
        power = f"power {np.mean([s.recall for s in scores]):.2f}" if has_edges else "no edges"
        print(
            f"  {n_replicates:2} x {n_times} times, self-effect {self_effect} {faults or ''}: FDR "
            f"{mean_and_error([s.fdr for s in scores])}, {power}, {n_warned} warned",
            flush=True,
        )


def dream4(settings: Settings) -> None:
    """The ranking's area under the precision-recall curve, on two of DREAM4's networks."""
    areas = []
    for name in "series1", "series2":
        table = netsift.read_expression(
            data_path(f"dream4/{name}.csv.gz"), metadata=["time", "series"]
        )
        labels = true_pairs(f"dream4/{name}_truth.tsv", table.data.columns)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            network = netsift.timecourse(table, "time", "series", n_jobs=settings.threads)
        areas.append(area_under_precision_recall(network.ranking, labels))
        n_true = labels[
            list(zip(network.edges["source"], network.edges["target"], strict=True))
        ].sum()
        print(
            f"  {name}: area {areas[-1]:.3f}; {n_true} of {network.n_edges} edges are in the truth"
            + ", with a warning" * bool(caught)
        )
    print(f"  mean {np.mean(areas):.3f} (target 0.26: {verdict(np.mean(areas) >= 0.26)})")

"""Error rates and power of `Binco` and `infer`, on simulated data."""

import numpy as np
import pandas as pd

import netsift
from bench.harness import Settings, data_path, dataset, mean_and_error, verdict

_PAPER_WEAK = "FDR 0.032 ± 0.002, power 0.579 ± 0.005, 94.1% of 0.615"
# The paper's errors are its standard deviations over the root of its 20 data sets.
_BINCO_DESIGNS = [
    ("power-law", "strong", "FDR 0.046 ± 0.002, power 0.810 ± 0.003, 94.6% of 0.856"),
    ("power-law", "weak", _PAPER_WEAK),
    ("power-law", 0.72, _PAPER_WEAK),  # matches its best possible power, not its mean edge size
    ("hub", "strong", "FDR 0.023 ± 0.002, power 0.644 ± 0.005, 87.5% of 0.736"),
    ("hub", "weak", "not covered"),
]


def _ideal_power(fit: netsift.Binco, truth: netsift.Network, fdr: float) -> float:
    """Of the best cut-off on the same frequencies, chosen with the truth in hand."""
    frequencies = fit.frequencies_.toarray()
    true = truth.to_scipy().toarray() != 0
    best = 0
    for cut in np.unique(fit.frequencies_.data):
        kept = frequencies >= cut
        if (kept & true).sum() >= (1 - fdr) * kept.sum():
            best = max(best, (kept & true).sum())
    return best / true.sum()


def binco(settings: Settings) -> None:
    """Binco at FDR 0.05, 500 genes, n = 200."""

    def fits(kind: str, signal: str | float) -> list[tuple[netsift.Binco, netsift.Network]]:
        made = [
            netsift.simulate_network(kind, signal=signal, random_state=seed)
            for seed in settings.seeds()
        ]
        return [(netsift.Binco(n_jobs=settings.threads).fit(m.data), m.truth) for m in made]

    for kind, signal, paper in _BINCO_DESIGNS[:1] if settings.quick else _BINCO_DESIGNS:
        runs = fits(kind, signal)
        scores = [netsift.score_network(fit.network_, truth) for fit, truth in runs]
        fdr, power = [s.fdr for s in scores], [s.recall for s in scores]
        ideal = np.mean([_ideal_power(*run, 0.05) for run in runs])
        share = np.mean(power) / ideal
        print(
            f"  {kind:9} {signal!s:6}  FDR {mean_and_error(fdr)} "
            f"({verdict(np.mean(fdr) <= 0.06)}), power {mean_and_error(power)}, {share:.1%} of the "
            f"best possible {ideal:.3f} ({verdict(share >= 0.92)})\n{'paper':>18}  {paper}",
            flush=True,
        )
    empty = [fit.network_.n_edges == 0 for fit, _ in fits("empty", "strong")]
    print(
        f"  empty: stays empty in {sum(empty)} of {len(empty)} ({verdict(np.mean(empty) >= 0.9)})"
    )


def hub500(settings: Settings) -> None:
    """infer with no options on the table of R's space package. Target: a power of 0.78."""
    network = netsift.infer(dataset("hub500.csv"), n_jobs=settings.threads)
    score = netsift.score_network(network, pd.read_csv(data_path("hub500_truth.csv")))
    print(
        f"  {network.info['method']}: FDR {score.fdr:.3f}, power {score.recall:.3f} "
        f"({verdict(score.recall >= 0.78)})"
    )


def small_and_heavy_tailed(settings: Settings) -> None:
    """infer at FDR 0.05 on few genes, and on multivariate t data. Target: at most 0.07."""
    designs = [
        *((kind, p, 200, None) for kind in ("power-law", "hub") for p in (20, 50, 100)),
        ("power-law", 50, 50, None),
        ("random", 100, 50, None),
        ("empty", 50, 100, None),
        ("power-law", 20, 200, 5),
        ("power-law", 100, 200, 5),
        ("hub", 100, 200, 3),
    ]
    for kind, n_genes, n_samples, tail_df in designs:
        scores, n_binco = [], 0
        for seed in settings.seeds(200 if kind == "empty" else 40):
            made = netsift.simulate_network(
                kind, n_genes, n_samples, tail_df=tail_df, random_state=seed
            )
            network = netsift.infer(made.data, n_jobs=settings.threads)
            scores.append(netsift.score_network(network, made.truth))
            n_binco += network.info["method"] == "Binco"
        fdr = [score.fdr for score in scores]
        print(
            f"  {kind:9} {n_genes:3} genes, {n_samples:3} samples, "
            f"{f't({tail_df})' if tail_df else 'normal':6}  FDR {mean_and_error(fdr)} "
            f"({verdict(np.mean(fdr) <= 0.07)})  power {np.mean([s.recall for s in scores]):.2f}, "
            f"by BINCO in {n_binco} of {len(scores)}",
            flush=True,
        )

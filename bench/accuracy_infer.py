"""Error rates and power of `Binco` and `infer`, on simulated data."""

import numpy as np

import netsift
from bench.harness import Settings, mean_and_error, verdict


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
    """Binco at FDR 0.05, 500 genes, n = 200. The paper (power-law, strong): 0.046, 0.81, 95%."""

    def fits(kind: str, signal: str) -> list[tuple[netsift.Binco, netsift.Network]]:
        made = [
            netsift.simulate_network(kind, signal=signal, random_state=seed)
            for seed in settings.seeds()
        ]
        return [(netsift.Binco(n_jobs=settings.threads).fit(m.data), m.truth) for m in made]

    for kind in "power-law", "hub":
        for signal in "strong", "weak":
            runs = fits(kind, signal)
            scores = [netsift.score_network(fit.network_, truth) for fit, truth in runs]
            fdr, power = [s.fdr for s in scores], [s.recall for s in scores]
            share = np.mean(power) / np.mean([_ideal_power(*run, 0.05) for run in runs])
            print(
                f"  {kind:9} {signal:6}  FDR {mean_and_error(fdr)} "
                f"({verdict(np.mean(fdr) <= 0.06)})  power {mean_and_error(power)}, "
                f"{share:.1%} of the best possible ({verdict(share >= 0.92)})",
                flush=True,
            )
    empty = [fit.network_.n_edges == 0 for fit, _ in fits("empty", "strong")]
    print(
        f"  empty: stays empty in {sum(empty)} of {len(empty)} ({verdict(np.mean(empty) >= 0.9)})"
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

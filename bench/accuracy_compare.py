"""Accuracy of the methods for several conditions, on simulated data."""

import numpy as np
from scipy import optimize

import netsift
from bench.harness import Settings, mean_and_error, verdict


def _upper(matrix) -> np.ndarray:
    dense = matrix.toarray()
    return dense[np.triu_indices(len(dense), 1)]


def _edges(networks: dict) -> np.ndarray:
    """Conditions x pairs."""
    return np.array([_upper(network.to_scipy()) != 0 for network in networks.values()])


def _mean_f(found: np.ndarray, true: np.ndarray) -> float:
    return np.mean(2 * (found & true).sum(axis=1) / (found.sum(axis=1) + true.sum(axis=1)))


def _best_scores(made: netsift.Simulation, threads: int) -> dict[str, float]:
    """Each method's best F, along its path or over the thresholds of a bootstrap."""
    X, y, true = made.data, made.metadata["condition"], _edges(made.truths)
    signs = np.sign(made.truth.to_scipy().toarray())
    models = {
        "separate": netsift.JointGraphicalLasso(fusion=0),
        "two-step": netsift.ConsensusLasso(consensus="two-step"),
        "averaged": netsift.ConsensusLasso(),
        "true prior": netsift.ConsensusLasso(consensus=made.truth),
        "prior of ±0.5": netsift.ConsensusLasso(consensus=signs / 2),
        "fused": netsift.JointGraphicalLasso(fusion=0.1),
    } | {
        name: netsift.JointNeighborhoodSelection(penalty=name)
        for name in ("intertwined", "group", "cooperative")
    }
    best = {}
    for name, model in models.items():
        path = model.set_params(n_jobs=threads).path(X, y, np.geomspace(1, 0.15, 40))
        best[name] = max(_mean_f(_edges(fit.networks_), true) for fit in path)
    fit = netsift.Bootstrap(models["averaged"], max_edges=500).fit(X, y)
    own = np.array([_upper(each) for each in fit.frequencies_.values()])
    for name, shares in ("bootstrapped", own), ("counts pooled", np.array([own.mean(axis=0)] * 2)):
        best[name] = max(_mean_f(shares > t, true) for t in np.arange(100) / 100)
    return best


def consensus(settings: Settings) -> None:
    """Best F; 100 genes, 50 + 50 samples, 5% rewired. Signal 0.9, then 0.95, then the paper's."""
    paper = {
        "separate": 0.36,
        "averaged": 0.43,
        "bootstrapped": 0.49,
        "true prior": 0.88,
        "counts pooled": 0.49,
        "prior of ±0.5": 0.88,
        "two-step": 0.40,
        "intertwined": 0.47,
        "group": 0.48,
        "cooperative": 0.49,
        "fused": 0.47,
    }
    # The paper does not give its edge sizes. The second brings the separate fits to its level.
    by_signal = [
        [
            _best_scores(netsift.simulate_conditions(signal=s, random_state=seed), settings.threads)
            for seed in settings.seeds()
        ]
        for s in (0.9, 0.95)
    ]
    for name, theirs in paper.items():
        ours = (mean_and_error([run[name] for run in runs]) for runs in by_signal)
        print(f"  {name:14}", *ours, f"(paper {theirs:.2f})", sep="  ")


def _youden(precisions: dict, differs: np.ndarray) -> tuple[int, int]:
    """The differential edges found, and the true less the false ones among them."""
    first, second = map(_upper, precisions.values())
    found = first != second
    return int(found.sum()), int((found & differs).sum() - (found & ~differs).sum())


def _unweighted_youden(fit, made, differs: np.ndarray) -> int:
    """Of the plain fused lasso, at the fusion that gives as many differential edges."""

    def score(fusion: float) -> tuple[int, int]:
        plain = netsift.JointGraphicalLasso(fit.alpha_, fusion, tol=1e-4)
        return _youden(plain.fit(made.data, made.metadata["condition"]).precisions_, differs)

    wanted = _youden(fit.precisions_, differs)[0]
    return score(optimize.bisect(lambda f: score(f)[0] - wanted, 0, 4 * fit.fusion_, xtol=1e-4))[1]


def paired(settings: Settings) -> None:
    """Paired fused lasso, 200 genes: observed rates, differential recovery, triangle pruning."""
    # The paper's errors follow from its p-values, of 0.04 and 0.02 in 200 data sets.
    for n_subjects, paper_gain in (100, "0.25 ± 0.12"), (250, "0.26 ± 0.11"):
        for edge_fpr in 0.01, 0.05:
            rows = []
            for seed in settings.seeds():
                made = netsift.simulate_pairs(200, n_subjects, random_state=seed)
                design = made.data, made.metadata["condition"], made.metadata["subject"]
                model = netsift.PairedGraphicalLasso(
                    edge_fpr, 0.05, prune_triangles=True, n_jobs=settings.threads
                )
                fit, true = model.fit(*design), _edges(made.truths)
                K = np.array([_upper(each) for each in fit.precisions_.values()])
                found, differs = K != 0, true[0] != true[1]
                false = found.any(axis=0) & ~true.any(axis=0)
                pruned = found & ~_edges(fit.networks_)
                gain = _youden(fit.precisions_, differs)[1] - _unweighted_youden(fit, made, differs)
                rates = found[~true].mean(), (K[0] != K[1])[false].mean()
                rows.append((*rates, gain, (pruned & ~true).sum(), (pruned & true).sum()))
            edge, differential, gain, false_pruned, true_pruned = np.transpose(rows)
            ratios = np.array([edge.mean() / edge_fpr, differential.mean() / 0.05])
            print(
                f"  n = {n_subjects}, edge_fpr {edge_fpr}: edge rate {edge.mean():.4f}, "
                f"differential rate {mean_and_error(differential)} "
                f"({verdict(np.abs(np.log(ratios)).max() <= np.log(1.5))}); Youden gain "
                f"{mean_and_error(gain)} (paper {paper_gain} at edge_fpr 0.05); pruned "
                f"{false_pruned.mean():.0f} false and {true_pruned.mean():.1f} true edges",
                flush=True,
            )


def defaults(settings: Settings) -> None:
    """At the defaults, 60 genes: the networks' F, and the differential edges at FDR 0.05."""
    studies = {
        "2 x 100, alike": lambda s: netsift.simulate_conditions(
            60, (100, 100), rewired=0, random_state=s
        ),
        "20 + 80, alike": lambda s: netsift.simulate_conditions(
            60, (20, 80), rewired=0, random_state=s
        ),
        "50 pairs, alike": lambda s: netsift.simulate_pairs(60, 50, differential=0, random_state=s),
        "2 x 250, 10% rewired": lambda s: netsift.simulate_conditions(
            60, (250, 250), rewired=0.1, random_state=s
        ),
        "5 x 100, 10% rewired": lambda s: netsift.simulate_conditions(
            60, [100] * 5, rewired=0.1, random_state=s
        ),
        "200 pairs, different": lambda s: netsift.simulate_pairs(
            60, 200, differential=0.2, random_state=s
        ),
    }
    for name, simulate in studies.items():
        rows = []
        for seed in settings.seeds(100 if "alike" in name else 20):
            made = simulate(seed)
            design = made.data, made.metadata["condition"], made.metadata.get("subject")
            result = netsift.compare(*design, n_resamples=0, n_jobs=settings.threads)
            true = _edges(made.truths)
            differs = true.any(axis=0) & ~true.all(axis=0)
            (called,) = _edges({0: netsift.Network(result.genes, result.differential)})
            # Rewiring also changes the sizes of the edges next to it.
            same = np.ptp([_upper(each.to_scipy()) for each in made.truths.values()], axis=0) == 0
            fdr = (called & same).sum() / max(1, called.sum())
            power = (called & differs).sum() / max(1, differs.sum())
            rows.append(
                (result.p_value <= 0.05, _mean_f(_edges(result.networks), true), fdr, power)
            )
        rejected, f_score, fdr, power = np.transpose(rows)
        print(
            f"  {name:21} p <= 0.05 in {rejected.mean():.0%}; F {f_score.mean():.2f}; "
            f"differential FDR {mean_and_error(fdr)}, power {power.mean():.2f}",
            flush=True,
        )

"""Accuracy of the methods for several conditions, on simulated data."""

from collections import defaultdict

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


def consensus(settings: Settings) -> None:
    """Best F along the path; 100 genes, 50 + 50 samples, 5% rewired. The paper's in brackets."""
    paper = {
        "separate": 0.36,
        "two-step": 0.40,
        "averaged": 0.43,
        "bootstrapped": 0.49,
        "true prior": 0.88,
        "intertwined": 0.47,
        "group": 0.48,
        "cooperative": 0.49,
        "fused": 0.47,
    }
    best = defaultdict(list)
    for seed in settings.seeds():
        made = netsift.simulate_conditions(random_state=seed)
        X, y, true = made.data, made.metadata["condition"], _edges(made.truths)
        models = {
            "separate": netsift.JointGraphicalLasso(fusion=0),
            "two-step": netsift.ConsensusLasso(consensus="two-step"),
            "averaged": netsift.ConsensusLasso(),
            "true prior": netsift.ConsensusLasso(consensus=made.truth),
            "fused": netsift.JointGraphicalLasso(fusion=0.1),
        } | {
            name: netsift.JointNeighborhoodSelection(penalty=name)
            for name in ("intertwined", "group", "cooperative")
        }
        for name, model in models.items():
            path = model.set_params(n_jobs=settings.threads).path(X, y, np.geomspace(1, 0.15, 40))
            best[name].append(max(_mean_f(_edges(fit.networks_), true) for fit in path))
        fit = netsift.Bootstrap(models["averaged"], max_edges=500).fit(X, y)
        shares = np.array([_upper(each) for each in fit.frequencies_.values()])
        best["bootstrapped"].append(max(_mean_f(shares > t, true) for t in np.arange(100) / 100))
    for name, theirs in paper.items():
        print(f"  {name:12} {mean_and_error(best[name])}  ({theirs:.2f})")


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
    for n_subjects in 100, 250:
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
                f"{mean_and_error(gain)}; pruned {false_pruned.mean():.0f} false and "
                f"{true_pruned.mean():.1f} true edges",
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

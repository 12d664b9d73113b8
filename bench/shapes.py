"""Shapes of data that the numbered studies lack. The target is to lose to no peer."""

import numpy as np

import netsift
from bench.harness import Settings, leukemia
from bench.speed_lasso import race_consensus, race_neighborhoods
from bench.speed_precision import race_graphical_lasso, race_joint


def _one_factor(n_samples: int, n_genes: int, correlation: float) -> np.ndarray:
    rng = np.random.default_rng(0)
    shared, own = rng.standard_normal((n_samples, 1)), rng.standard_normal((n_samples, n_genes))
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own


def one_network(settings: Settings) -> None:
    """Many samples, strongly correlated genes and dense solutions, beside pyhuge."""
    p = 50 if settings.quick else 150  # pyhuge takes minutes on more
    tall = np.ascontiguousarray(netsift.simulate_network("hub", 3 * p, 20_000).data)
    for name, X, alpha in [
        (f"20,000 samples of {3 * p} genes", tall, 0.02),
        (f"{p} genes that all correlate by 0.9", _one_factor(100, p, 0.9), 0.1),
        (f"leukemia {p}, dense", leukemia(p), 0.02),
        (f"2,000 samples of {p} genes, nearly full", _one_factor(2000, p, 0.3), 0.002),
    ]:
        print(f" {name}: neighbourhood path, then graphical lasso")
        race_neighborhoods(settings, X, np.geomspace(0.9, alpha, 10), target=1)
        race_graphical_lasso(settings, X, alpha, target=1)


def other_tables(settings: Settings) -> None:
    """S2, S3 and S5 on other probes, on a tall table, and with one strong factor in it."""
    p = 100 if settings.quick else 500
    tall = netsift.simulate_network("hub", p, 5000).data.to_numpy()
    shared = np.random.default_rng(1).standard_normal((len(tall), 1))
    print(" the second 2,000 probes: S2, then S3 on half of them")
    probes = np.asfortranarray(leukemia(8 * p)[:, 4 * p :])
    race_neighborhoods(settings, probes, np.geomspace(0.9, 0.2, 20), target=10)
    race_graphical_lasso(settings, probes[:, : 2 * p], 0.5, target=15)
    for name, X in ("", tall), (", half of it one factor", tall / tall.std(axis=0) + shared):
        print(f" 5,000 samples of {p} genes{name}: S2, S3 and S5")
        race_neighborhoods(settings, X, np.geomspace(0.9, 0.05, 20), target=10)
        race_graphical_lasso(settings, X, 0.3 if name else 0.1, target=15)
        alphas = np.geomspace(0.9, 0.05, 100)
        race_consensus(settings, X[:1000, : p // 10], np.arange(1000) % 5, alphas, target=30)


def many_conditions(settings: Settings) -> None:
    """20 conditions of 40 samples x 60 genes, beside gglasso and scikit-learn."""
    made = netsift.simulate_conditions(60, [40] * (4 if settings.quick else 20))
    X, y = made.data.to_numpy(), made.metadata["condition"].to_numpy()
    print(" group graphical lasso")
    race_joint(settings, X, y, "group", 0.1, 0.2, targets={"auto": 1})
    print(" consensus path")
    race_consensus(settings, X, y, np.geomspace(0.9, 0.1, 20), target=1)

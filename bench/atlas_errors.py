"""The false discovery rate among a million cells, where the faintest hidden cause shows."""

import warnings
from functools import partial
from unittest import mock

import numpy as np
from scipy import sparse

import netsift
from bench.atlas import of_network
from bench.atlas_design import Atlas
from bench.cell_designs import Counting, Graph
from bench.faults import gene_names
from bench.harness import Settings, over_seeds
from netsift.significance import _model_errors

_FALLING = 0.85 ** np.arange(25)
# These tables showed faults of the search for factors, so they are not held out from it.
_DESIGNS = {
    "one type": Atlas(400, 400, False, 21, (1.0,)),
    "eight types": Atlas(400, 400, False, 22),
    "three rare types": Atlas(400, 400, False, 23, (0.6, 0.3, 0.09, 0.005, 0.003, 0.002)),
    "25 types": Atlas(400, 400, False, 24, tuple(_FALLING / _FALLING.sum())),
    "eight types in 200 genes": Atlas(200, 200, False, 25),
    "eight types in 100 genes": Atlas(100, 100, False, 26),
}


def _cells(atlas: Atlas, settings: Settings) -> netsift.Expression:
    counts = atlas.in_memory(25_000 if settings.quick else 1_000_000)
    names = dict(zip(map(str, range(atlas.n_genes)), gene_names(atlas.n_genes), strict=True))
    return netsift.prepare(counts, counts="umi", gene_names=names)


def _described(atlas: Atlas, table: netsift.Expression, settings: Settings) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netsift.DataWarning)
        network = netsift.infer(table, n_jobs=settings.threads)
    strong = network.edges[network.edges["weight"].abs() >= 0.1]
    among_strong = atlas.are_false(strong, network.genes).mean()
    return f"{of_network(atlas, network)}, and {among_strong:.3f} from a weight of 0.1"


def by_design(settings: Settings) -> None:
    """A million cells of some hundreds of genes, whose types are ever harder to find."""
    for name, atlas in _DESIGNS.items():
        print(f"  {name}: {_described(atlas, _cells(atlas, settings), settings)}", flush=True)


def constants(settings: Settings) -> None:
    """The least standard error, and the weight that is faint, on a million cells."""
    for design, constant, values in [
        ("eight types", "preprocess._rates._LEAST_ERROR", (0, 0.005, 0.01, 0.02)),
        ("25 types", "significance._faint_causes.FAINT_WEIGHT", (0.05, 0.1, 0.2)),
    ]:
        table = _cells(atlas := _DESIGNS[design], settings)
        for value in values:
            with mock.patch(f"netsift.{constant}", value):
                print(f"  {constant} {value}: {_described(atlas, table, settings)}", flush=True)


def _beside_programmes(n_cells: int, loading: float, seed: int, threads: int) -> tuple[int, int]:
    """Return the true and the false edges of 40 regulators, where a target has up to three."""
    rng, effects = np.random.default_rng(seed), np.zeros((40, 260))
    for column in effects.T:
        own = rng.choice(40, rng.integers(4), replace=False)
        column[own] = rng.uniform(0.3, 0.6, len(own)) * rng.choice([-1, 1], len(own))
    z = rng.normal(size=(n_cells, 300))
    z[:, 40:] = (z[:, 40:] + z[:, :40] @ effects) / np.sqrt(1 + (effects**2).sum(axis=0))
    z += rng.normal(size=(n_cells, 4)) @ (
        rng.normal(0, loading, (4, 300)) * (rng.random((4, 300)) < 0.2)
    )
    counting = Counting(0.7, width=3)
    counts = sparse.csr_array(counting.counts(z, counting.levels(300, rng), rng))
    edges = netsift.find_regulators(counts, range(40), counts="umi", n_jobs=threads).edges
    source, target = edges[["source", "target"]].to_numpy(int).T
    is_true = (target >= 40) & (effects[source, target - 40] != 0)
    return is_true.sum(), (~is_true).sum()


def _of_unequal_causes(
    size: float | None, n_cells: int, rng: np.random.Generator
) -> tuple[float, int]:
    """One network in twelve donors. Half have less depth, and other shares of five types.

    Types move genes by about `size`. Without that, a programme is five times as strong there.
    Return the p-value and the number of differential edges.
    """
    donors = rng.integers(12, size=n_cells)
    shares = np.array([[0.5, 0.25, 0.15, 0.07, 0.03], [0.15, 0.2, 0.25, 0.3, 0.1]])
    causes = rng.multinomial(1, shares[donors % 2])
    z = Graph.forest(200, rng).draw(n_cells, rng) + rng.normal(0, 0.2, (12, 200))[donors]
    effects = rng.normal(size=(5, 200)) * (rng.random((5, 200)) < 0.15)
    if size is None:
        z += np.outer(rng.normal(0, np.where(donors % 2, 1, 0.2)), effects[0])
    else:
        z += size * causes @ effects
    counting = Counting(0.7, width=3)
    counts = counting.counts(z, counting.levels(200, rng) / (1 + donors[:, None] % 2), rng)
    found = netsift.compare(
        sparse.csr_array(counts), donors % 2, donor=donors, counts="umi", n_resamples=0, n_jobs=1
    )
    return found.p_value, len(found.differential)


def graded_causes(settings: Settings) -> None:
    """Hidden causes without a gap between their cells, beside regulators."""
    n_cells, seeds = (8000, range(1)) if settings.quick else (100_000, range(100, 103))
    for loading in 0.3, 0.5, 0.8:
        true, false = np.sum(
            [_beside_programmes(n_cells, loading, seed, settings.threads) for seed in seeds], axis=0
        )
        found = f"{true / len(seeds):.0f} true edges, FDR {false / max(1, true + false):.3f}"
        print(f"  regulators, loadings of {loading}: {found}", flush=True)


def _with_share_left(
    share: float, size: float | None, n_cells: int, rng: np.random.Generator
) -> tuple[float, int]:
    with mock.patch.object(_model_errors, "_SHARE_LEFT", share * _model_errors._SHARE_LEFT):
        return _of_unequal_causes(size, n_cells, rng)


def unequal_causes(settings: Settings) -> None:
    """Conditions with one network, whose hidden causes and depths differ."""
    n_cells = 8000 if settings.quick else 40_000
    for name, size, share in [
        ("overlapping types", 1, 1),
        ("distinct types", 2, 1),
        ("a programme", None, 1),
        ("the same, with half the error of a factor", None, 0.5),
        ("the same, with twice that error", None, 2),
    ]:
        runs = over_seeds(settings, partial(_with_share_left, share, size, n_cells), 40)
        p_values, n_edges = np.transpose(runs)
        print(
            f"  {name}: p <= 0.05 in {(p_values <= 0.05).sum()} of {len(runs)}, "
            f"with {n_edges.sum():.0f} differential edges in all",
            flush=True,
        )

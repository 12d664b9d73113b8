"""Fourteen ordinary designs in which a false finding is easy to make, mostly on real tables."""

import functools
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

import netsift
from bench import faults
from bench.faults import Fault, Forest, as_expression, lagged_effects
from bench.harness import Settings, data_path, dataset, mean_and_error, over_seeds, real_table

Figures = dict[str, float]


@functools.cache
def _liver(n_genes: int) -> pd.DataFrame:
    return netsift.most_variable(real_table("liver"), n_genes)


@functools.cache
def _liver_modules(n_genes: int) -> netsift.Modules:
    return netsift.find_modules(_liver(n_genes), n_jobs=1)


def _scored(network: netsift.Network, truth: netsift.Network) -> Figures:
    score = netsift.score_network(network, truth)
    return {"FDR": score.fdr, "true edges": score.true_positives}


def _forest(n_samples: int, n_genes: int, rng: Generator) -> tuple[np.ndarray, netsift.Network]:
    forest = Forest.random(n_genes, rng)
    return forest.values(rng.normal(size=(n_samples, n_genes))), forest.truth()


def _inferred(values: np.ndarray, truth: netsift.Network) -> Figures:
    table = netsift.prepare(as_expression(values), missing="impute")
    return _scored(netsift.infer(table, n_jobs=1), truth)


def _any_trait(modules: list[list[str]], X: netsift.Expression, traits: pd.DataFrame) -> Figures:
    q_values = netsift.module_traits(modules, X, traits)["q_value"]
    return {"runs with a finding": float(q_values.min() <= 0.05)}


def shuffled_replicates(rng: Generator) -> Figures:
    course = dataset("tcell34.csv")
    sheet = course.metadata.astype(float).sort_values(["time", "replicate"])
    series = course.data.loc[sheet.index].to_numpy().reshape(10, 34, -1)
    orders = np.argsort(rng.random(series.shape[1:]), axis=0)
    shuffled = np.take_along_axis(series, orders[None], axis=1).reshape(340, -1)
    found = netsift.timecourse(shuffled, sheet["time"], sheet["replicate"], n_jobs=1)
    return {"runs with a finding": float(found.n_edges > 0), "false edges": found.n_edges}


def curves_and_edges(rng: Generator) -> Figures:
    effects, truth = lagged_effects(60, 20, rng)
    course = Fault(faults.shared_curves).course(effects, rng)
    return _scored(netsift.timecourse(course, "time", "series", n_jobs=1), truth)


def one_series(has_curves: bool, rng: Generator) -> Figures:
    steps = rng.normal(size=(40, 30))
    values = (
        faults.shared_curves(steps / 3, np.linspace(0, 1, 40), rng)
        if has_curves
        else steps.cumsum(0)
    )
    return {"runs with a finding": float(netsift.timecourse(values, n_jobs=1).n_edges > 0)}


def _compared(X: "np.ndarray | pd.DataFrame | netsift.Expression", size: int) -> Figures:
    found = netsift.compare(X, np.arange(2 * size) // size, n_resamples=0, n_jobs=1)
    differs, is_explained = found.p_value <= 0.05, "weakening" in str(found.info["cautions"])
    return {
        "runs with p <= 0.05": float(differs),
        "without a caution": float(differs and not is_explained),
    }


def random_labels(rng: Generator) -> Figures:
    return _compared(_liver(150).sample(30, random_state=rng), 15)


def unequal_quality(kind: str, rng: Generator) -> Figures:
    values, _ = _forest(200, 100, rng)
    is_worse = np.arange(200)[:, None] >= 100
    if kind == "noise":
        values += rng.normal(size=values.shape) * np.sqrt(np.where(is_worse, 3 / 7, 1 / 9))
    elif kind == "gaps":
        values[rng.random(values.shape) < np.where(is_worse, 0.3, 0.05)] = np.nan
    else:
        values = np.where(values - is_worse < -1.3, np.nan, values - is_worse)
    return _compared(netsift.prepare(values, missing="impute"), 100)


def shuffled_traits(rng: Generator) -> Figures:
    X = _liver(400)
    traits = pd.read_csv(data_path("liver/female_traits.csv"), index_col=0).loc[X.index]
    shuffled = traits.sample(frac=1, random_state=rng).set_axis(X.index)
    return _any_trait(_liver_modules(400).modules, X, shuffled)


def paired_trait(rng: Generator) -> Figures:
    forest, (patient, is_treated) = Forest.random(100, rng), np.divmod(np.arange(60), 2)
    innovations = rng.normal(size=(30, 100))[patient] + rng.normal(size=(60, 100))
    table = as_expression(forest.values(innovations), patient=patient)
    table = netsift.prepare(table, covariates={"patient": "categorical"})
    traits = pd.DataFrame({"treated": is_treated}, table.samples)
    return _any_trait(list(forest.trees().values()), table, traits)


def unrelated_table(rng: Generator) -> Figures:
    X, counts = _liver(400), dataset("lcl/counts.csv.gz").data
    expressed = counts.loc[:, (counts >= 5).mean() > 0.5]
    other = np.log2(expressed.sample(400, axis=1, random_state=rng) + 1).set_axis(X.columns, axis=1)
    q_values = netsift.module_preservation(_liver_modules(400), X, other)["q_value"]
    return {"modules preserved": float((q_values <= 0.05).mean())}


def forest_on_liver_components(rng: Generator) -> tuple[np.ndarray, netsift.Network]:
    X = _liver(200).to_numpy()
    z = (X - X.mean(axis=0)) / X.std(axis=0)
    scores = np.linalg.svd(z, full_matrices=False)[0][:, :27]
    factors = scores @ (scores.T @ z)
    values, truth = _forest(len(z), 200, rng)
    return values * (z - factors).std(axis=0) + factors, truth


def liver_factors(rng: Generator) -> Figures:
    return _inferred(*forest_on_liver_components(rng))


def random_factors(rng: Generator) -> Figures:
    values, truth = _forest(250, 500, rng)
    return _inferred(values + rng.normal(size=(250, 45)) @ rng.normal(0, 0.25, (45, 500)), truth)


def fewer_mice(rng: Generator) -> Figures:
    adjusted = netsift.remove_factors(_liver(400).sample(frac=0.95, random_state=rng), n_jobs=1)
    count = adjusted.factors.shape[1]
    return {"runs without a factor": float(count == 0), "factors": count}


def imputed(kind: str, rng: Generator) -> Figures:
    values, truth = _forest(200, 200, rng)
    if kind == "batch":
        gappy = np.where((rng.random((10, 200)) < 0.2)[np.arange(200) // 20], np.nan, values)
    else:
        distort = faults.random_gaps if kind == "random" else faults.gaps_below_a_limit
        gappy = distort(values, np.zeros(200), rng)
    return _inferred(gappy, truth)


def treatments(n_treatments: int, n_replicates: int, rng: Generator) -> Figures:
    values, truth = _forest(n_treatments * n_replicates, 200, rng)
    effects = rng.normal(0, 2, (n_treatments, 200))
    return _inferred(values + np.repeat(effects, n_replicates, axis=0), truth)


def modules_of_one_mouse(rng: Generator) -> Figures:
    squares = _liver_modules(3600).eigengenes ** 2
    return {"share of the modules": (squares.max() > squares.sum() / 2).mean()}


def noisy_forest(n_samples: int, rng: Generator) -> Figures:
    values, truth = _forest(n_samples, 100, rng)
    found = netsift.infer(as_expression(faults.noise(values, np.zeros(n_samples), rng)), n_jobs=1)
    unmarked = netsift.Network(found.genes, found.edges.query("third_gene_noise > 0.5"))
    return _scored(found, truth) | {
        "FDR of the unmarked": _scored(unmarked, truth)["FDR"],
        "runs with a caution": float("noise" in str(found.info["cautions"])),
    }


# Each has its description, one run, and the number of runs.
Design = tuple[str, Callable[[Generator], Figures], int]
_DESIGNS: list[Design] = [
    ("N1. The T-cell course, each gene's series shuffled apart", shuffled_replicates, 10),
    ("N2. Smooth curves in 10 replicates, with 20 edges", curves_and_edges, 20),
    ("N3. One series of random walks", partial(one_series, False), 60),
    ("N3. One series of smooth curves", partial(one_series, True), 60),
    ("N4. `compare`, random labels on 15 + 15 mice", random_labels, 100),
    ("N5. `compare`, noise of 10% against 30%", partial(unequal_quality, "noise"), 20),
    ("N5. `compare`, gaps of 5% against 30%", partial(unequal_quality, "gaps"), 20),
    ("N5. `compare`, lower means at a detection limit", partial(unequal_quality, "limit"), 20),
    ("N6. The liver's traits, with shuffled rows", shuffled_traits, 100),
    ("N7. A paired trait, with the patient as a covariate", paired_trait, 100),
    ("N8. Preservation in an unrelated, unnormalised table", unrelated_table, 10),
    ("N9. A forest on the liver's 27 leading components", liver_factors, 10),
    ("N9. A forest of 500 genes with 45 factors", random_factors, 10),
    ("N10. The liver's factors, less 5% of the mice", fewer_mice, 20),
    ("N11. A fifth of the values imputed, at random", partial(imputed, "random"), 10),
    ("N11. The same, by batch", partial(imputed, "batch"), 10),
    ("N11. The same, below a limit", partial(imputed, "limit"), 10),
    ("N12. Six strong treatments in 30 samples", partial(treatments, 6, 5), 20),
    ("N12. Two strong treatments in 12 samples", partial(treatments, 2, 6), 60),
    ("N13. Liver modules whose eigengene is mostly one mouse", modules_of_one_mouse, 1),
    ("N14. A forest with 30% noise, 150 samples", partial(noisy_forest, 150), 10),
    ("N14. The same, 500 samples", partial(noisy_forest, 500), 10),
]


def all_designs(settings: Settings) -> None:
    """Ordinary designs that invite false findings. The target for each rate is at most 0.07."""
    report(settings, _DESIGNS)


def report(settings: Settings, designs: list[Design]) -> None:
    print("| Design | Runs | Result |\n| --- | --- | --- |")
    for title, run, n_runs in designs:
        runs = pd.DataFrame(over_seeds(settings, run, n_runs))
        figures = "; ".join(f"{name} {mean_and_error(runs[name])}" for name in runs)
        print(f"| {title} | {len(runs)} | {figures} |", flush=True)

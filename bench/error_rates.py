"""Nominal against observed FDR for `infer`, beside other ways to choose edges, and its limits."""

import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.covariance import GraphicalLassoCV

import netsift
from bench.harness import Settings, mean_and_error, standard_error

_NOMINAL = (0.01, 0.05, 0.1, 0.2)
# Each is a kind of network, genes, samples, and the degrees of freedom of a t distribution.
_DESIGNS = [
    ("power-law", 30, 100, None),
    ("power-law", 100, 200, None),
    ("power-law", 300, 200, None),
    ("hub", 100, 200, None),
    ("random", 100, 50, None),
    ("power-law", 100, 200, 3),
]
_WITH_RATE = {"infer": "auto", "stability selection": "stability"}
_FIGURE = Path("build/fdr.png")

Scores = dict[tuple[str, float], list[netsift.Score]]  # by method and nominal rate


def _cross_validated(X: pd.DataFrame, threads: int) -> netsift.Network:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the peer's own convergence
        precision = GraphicalLassoCV(n_jobs=threads).fit((X - X.mean()) / X.std()).precision_
    source, target = np.nonzero(np.triu(precision, 1))
    return netsift.Network(X.columns, zip(X.columns[source], X.columns[target], strict=True))


def _scores(settings: Settings, kind: str, p: int, n: int, tail_df: int | None) -> Scores:
    scores = defaultdict(list)
    for seed in settings.seeds():
        made = netsift.simulate_network(kind, p, n, tail_df=tail_df, random_state=seed)
        X, threads = made.data, settings.threads
        with tempfile.TemporaryDirectory() as folder:  # all rates share their resamples
            found = {
                (name, fdr): netsift.infer(X, fdr, method=method, n_jobs=threads, checkpoint=folder)
                for name, method in _WITH_RATE.items()
                for fdr in _NOMINAL
            }
        for key, network in found.items():
            scores[key].append(netsift.score_network(network, made.truth))
    return scores


def _draw(by_design: dict[str, Scores]) -> Figure:
    figure = Figure((9, 5.8), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True).ravel()
    for axes, (title, scores) in zip(panels, by_design.items(), strict=False):
        rates = {key: [score.fdr for score in runs] for key, runs in scores.items()}
        axes.plot(*[np.linspace(0, 0.22)] * 2, color="0.7", label="as stated")
        for name, marker in zip(_WITH_RATE, "os", strict=True):
            runs = [rates[name, fdr] for fdr in _NOMINAL]
            errors = list(map(standard_error, runs))
            axes.errorbar(_NOMINAL, np.mean(runs, axis=1), errors, marker=marker, ms=4, label=name)
        axes.set(ylim=(0, 0.25), yticks=_NOMINAL, xticks=_NOMINAL, xlim=(0, 0.22))
        axes.set_title(title, size=9)
    figure.supxlabel("Nominal FDR", size="medium")
    figure.supylabel("Observed FDR", size="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def calibration(settings: Settings) -> None:
    """Observed FDR (and power) at nominal rates of 0.01, 0.05, 0.1 and 0.2."""
    by_design = {}
    for kind, p, n, tail_df in _DESIGNS[:1] if settings.quick else _DESIGNS:
        title = f"{kind}, {p} genes, {n} samples" + (f", t({tail_df})" if tail_df else "")
        by_design[title] = scores = _scores(settings, kind, p, n, tail_df)
        print(f"  {title}")
        for name in _WITH_RATE:
            cells = [
                f"{mean_and_error([s.fdr for s in runs])} ({np.mean([s.recall for s in runs]):.2f})"
                for (method, _), runs in scores.items()
                if method == name
            ]
            print(f"    {name:20}", "  ".join(cells), flush=True)
    _FIGURE.parent.mkdir(exist_ok=True)
    _draw(by_design).savefig(_FIGURE, dpi=100)
    print(f"  drawn in {_FIGURE}")


def without_a_rate(settings: Settings) -> None:
    """The FDR (and power) of StARS and of cross-validation, on the same designs."""
    for kind, p, n, tail_df in _DESIGNS[:1] if settings.quick else _DESIGNS:
        scores = defaultdict(list)
        for seed in settings.seeds(5):  # these are slow, and vary little
            made = netsift.simulate_network(kind, p, n, tail_df=tail_df, random_state=seed)
            X, threads = made.data, settings.threads
            for name, network in {
                "StARS": netsift.infer(X, method="stars", estimator="glasso", n_jobs=threads),
                "GraphicalLassoCV": _cross_validated(X, threads),
            }.items():
                scores[name].append(netsift.score_network(network, made.truth))
        for name, runs in scores.items():
            fdr, power = mean_and_error([s.fdr for s in runs]), np.mean([s.recall for s in runs])
            print(f"  {kind}, {p} genes, {n} samples, {name}: {fdr} ({power:.2f})", flush=True)


def _spoiled(X: pd.DataFrame, rng: np.random.Generator) -> dict[str, netsift.Expression]:
    """The same network's samples, with each of the faults that real studies have."""
    batch = pd.DataFrame({"batch": rng.permutation(len(X)) % 2}, X.index)
    shifts = batch.to_numpy() * rng.standard_normal(X.shape[1])
    tables = {
        f"hidden batch, shifts of {sd} SD": netsift.Expression(X + sd * shifts, batch)
        for sd in (0, 0.25, 0.5, 1, 2)
    }
    tables["the last, as a covariate"] = netsift.prepare([*tables.values()][-1], covariates="batch")
    twice = np.repeat(X.to_numpy()[: len(X) // 2], 2, axis=0) + 0.1 * rng.standard_normal(X.shape)
    tables["each sample measured twice"] = netsift.Expression(0 * X + twice, batch)
    tables["logarithms not taken"] = netsift.Expression(np.exp(X), batch)
    tables["half of the genes left out"] = netsift.Expression(X.iloc[:, ::2], batch)
    return tables


def broken_assumptions(settings: Settings) -> None:
    """infer at FDR 0.05 where its assumptions fail; power-law, 100 genes, 200 samples."""
    scores = defaultdict(list)
    for seed in settings.seeds():
        made = netsift.simulate_network("power-law", 100, 200, random_state=seed)
        for name, table in _spoiled(made.data, np.random.default_rng([seed, 1])).items():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", netsift.DataWarning)  # of the duplicates
                network = netsift.infer(table, n_jobs=settings.threads)
            scores[name].append(netsift.score_network(network, made.truth))
    for name, runs in scores.items():
        print(
            f"  {name:32} FDR {mean_and_error([s.fdr for s in runs])}, "
            f"power {np.mean([s.recall for s in runs]):.2f}"
        )

"""Accuracy of the search for modules, on simulated data."""

import numpy as np

import netsift
from bench.harness import Settings, mean_and_error
from netsift.modules._communities import ward_groups


def _scores(found: list[list[str]], planted: list[list[str]]) -> np.ndarray:
    """Precision and recall of each planted group's best match, which are 0 where it has none."""
    rows = []
    for group in planted:
        best = max(found, key=lambda module: len(set(module) & set(group)), default=["none"])
        overlap = len(set(best) & set(group))
        rows.append((overlap / len(best), overlap / len(group)))
    return np.mean(rows, axis=0)


def planted(settings: Settings) -> None:
    """Two groups of 15 in 500 genes, 30 experiments. The paper: 0.81 to 0.89 at 0.42 to 0.53."""
    for dependence in 0, 0.33, 0.67:
        scores = {"one pass": [], "staged": [], "Pearson": []}
        for seed in settings.seeds():
            made = netsift.simulate_modules(dependence=dependence, random_state=seed)
            experiment, truth = made.metadata["experiment"], made.truth.info["modules"]
            for name in "one pass", "staged":
                model = netsift.SCCAModules(2, staged=name == "staged", n_jobs=settings.threads)
                scores[name].append(
                    _scores(model.fit(made.data, experiment=experiment).modules_, truth)
                )
            whitened = model.whitening_ @ made.data.groupby(experiment).mean().to_numpy()
            groups = ward_groups(np.abs(np.corrcoef(whitened.T) - np.eye(500)), 2, 25)
            scores["Pearson"].append(_scores([list(made.data.columns[g]) for g in groups], truth))
        for name, rows in scores.items():
            precision, recall = np.transpose(rows)
            print(
                f"  {dependence:4.0%} dependent, {name:8}: precision {mean_and_error(precision)}, "
                f"recall {mean_and_error(recall)}",
                flush=True,
            )


def stability(settings: Settings) -> None:
    """The first module's stability score, with and without planted groups."""
    for n_experiments in 12, 30, 100:
        for n_modules in 0, 2:
            scores = []
            for seed in settings.seeds():
                made = netsift.simulate_modules(
                    300, n_experiments, 1, n_modules=n_modules, random_state=seed
                )
                found = netsift.find_modules(made.data, n_modules=1, n_jobs=settings.threads)
                scores.append(max(found.stability, default=0))
            print(
                f"  {n_experiments:3} experiments, {n_modules} groups: mean {np.mean(scores):.2f}, "
                f"stable in {np.sum(np.array(scores) >= 0.5)} of {len(scores)}",
                flush=True,
            )

"""Accuracy of the search for modules, on simulated data."""

from collections import defaultdict

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

import netsift
from bench.harness import Settings, mean_and_error
from netsift.modules._communities import ward_groups

# Precision and recall, averaged over the two pathways, by the share of dependent experiments.
_TABLE_1 = {
    0: {"one pass": "0.83, 0.51", "Pearson": "0.34, 0.31"},
    0.33: {"one pass": "0.86, 0.47", "Pearson": "0.41, 0.37"},
    0.67: {"one pass": "0.82, 0.43", "Pearson": "0.47, 0.33"},
}


def _scores(found: list[list[str]], planted: list[list[str]]) -> np.ndarray:
    """Precision and recall of each planted group's best match, which are 0 where it has none."""
    rows = []
    for group in planted:
        best = max(found, key=lambda module: len(set(module) & set(group)), default=["none"])
        overlap = len(set(best) & set(group))
        rows.append((overlap / len(best), overlap / len(group)))
    return np.mean(rows, axis=0)


def _plain_cut(correlations: np.ndarray) -> list[np.ndarray]:
    """The paper's rule for Pearson: cut Ward's tree until two clusters have under 25 genes."""
    tree = hierarchy.ward(squareform(np.sqrt(np.maximum(1 - correlations, 0)), checks=False))
    for n_clusters in range(2, len(correlations)):
        labels = hierarchy.fcluster(tree, n_clusters, "maxclust")
        small = np.flatnonzero(np.bincount(labels)[1:] < 25) + 1
        if len(small) >= 2:
            break
    return [np.flatnonzero(labels == label) for label in small]


def planted(settings: Settings) -> None:
    """Two groups of 15 in 500 genes, 30 experiments: precision and recall."""
    for dependence, paper in _TABLE_1.items():
        scores = defaultdict(list)
        for seed in settings.seeds():
            made = netsift.simulate_modules(dependence=dependence, random_state=seed)
            experiment, truth = made.metadata["experiment"], made.truth.info["modules"]
            for name in "one pass", "staged":
                model = netsift.SCCAModules(2, staged=name == "staged", n_jobs=settings.threads)
                scores[name].append(
                    _scores(model.fit(made.data, experiment=experiment).modules_, truth)
                )
            found = netsift.find_modules(made.data, experiment, n_jobs=settings.threads)
            scores["find_modules"].append(_scores(found.modules, truth))
            found = netsift.find_modules(made.data, experiment, method="correlation")
            scores["correlation"].append(_scores(found.modules, truth))
            whitened = model.whitening_ @ made.data.groupby(experiment).mean().to_numpy()
            pearson = np.corrcoef(whitened.T)
            for name, groups in [
                ("Pearson", _plain_cut(pearson)),
                ("Pearson, our cut", ward_groups(np.abs(pearson - np.eye(500)), 2, 25)),
            ]:
                scores[name].append(_scores([list(made.data.columns[g]) for g in groups], truth))
        for name, rows in scores.items():
            precision, recall = map(mean_and_error, np.transpose(rows))
            theirs = f"  (paper {paper[name]})" if name in paper else ""
            print(
                f"  {dependence:4.0%} dependent, {name:16}: {precision}, {recall}{theirs}",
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

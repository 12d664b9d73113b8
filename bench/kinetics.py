"""Time courses with nonlinear kinetics, which the model of `timecourse` only approximates."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator
from sklearn.metrics import average_precision_score

import netsift
from bench.harness import Settings, mean_and_error, over_seeds

_N_GENES, _N_SERIES, _N_TIMES, _STEPS_PER_TIME = 60, 8, 16, 20


def hill_course(has_hubs: bool, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return series x times x genes of noisy transcripts, and the sources x targets that act.

    A gene is transcribed at the product of its two regulators' Hill functions, and decays. Each
    series starts away from the steady state, and has noise in both its dynamics and its values.
    """
    p = _N_GENES
    chances = 1 / np.arange(1, p + 1) if has_hubs else np.ones(p)
    others = chances * (1 - np.eye(p))
    sources = np.array([rng.choice(p, 2, replace=False, p=x / x.sum()) for x in others])
    represses, decay = rng.random((p, 2)) < 0.4, rng.uniform(0.3, 1, p)
    halves, powers = rng.uniform(0.3, 0.7, (p, 2)), rng.uniform(2, 4, (p, 2))
    levels, course = rng.uniform(0, 1, (_N_SERIES, p)), []
    for step in range(_N_TIMES * _STEPS_PER_TIME):
        if step % _STEPS_PER_TIME == 0:
            course.append(levels * rng.lognormal(0, 0.1, levels.shape))
        bound = 1 / (1 + (halves / np.maximum(levels[:, sources], 1e-6)) ** powers)
        rate = (0.2 + np.where(represses, 1 - bound, bound)).prod(axis=2)
        jitter = 0.1 * np.sqrt(levels / _STEPS_PER_TIME) * rng.normal(size=levels.shape)
        levels = np.maximum(levels + decay * (rate - levels) / _STEPS_PER_TIME + jitter, 0)
    acts = np.zeros((p, p), dtype=bool)
    acts[sources, np.arange(p)[:, None]] = True
    return np.stack(course, axis=1), acts


def _one_course(has_hubs: bool, rng: Generator) -> dict[str, float]:
    course, acts = hill_course(has_hubs, rng)
    series, times = np.divmod(np.arange(_N_SERIES * _N_TIMES), _N_TIMES)
    found = netsift.timecourse(course.reshape(-1, _N_GENES), times, series, n_jobs=1)
    ranking, scores = found.ranking, np.zeros(acts.shape)
    scores[ranking["source"].astype(int), ranking["target"].astype(int)] = ranking["score"]
    boosted = scores * np.sqrt((scores**3).sum(axis=1, keepdims=True))
    is_pair = ~np.eye(_N_GENES, dtype=bool)
    area, with_boost = (
        average_precision_score(acts[is_pair], x[is_pair]) for x in (scores, boosted)
    )
    is_true = acts[found.edges["source"].astype(int), found.edges["target"].astype(int)]
    return {
        "area": area,
        "gain from the boost": with_boost - area,
        "true edges": is_true.sum(),
        "FDR": (~is_true).sum() / max(1, len(is_true)),
    }


def ranking(settings: Settings) -> None:
    """The area under the precision-recall curve, also with a boost for sources of many edges."""
    for has_hubs in True, False:
        runs = pd.DataFrame(over_seeds(settings, partial(_one_course, has_hubs), 20))
        figures = "; ".join(f"{name} {mean_and_error(runs[name])}" for name in runs)
        print(f"  {'with' if has_hubs else 'without'} hubs: {figures}")

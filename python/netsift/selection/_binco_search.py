"""BINCO's search over the penalty and the randomised lasso's `l`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netsift._utils.errors import counted
from netsift.engine._counts import Counts
from netsift.engine._problem import Step
from netsift.engine._resampling import PILOT_RESAMPLES, Resampler
from netsift.selection._confirmation import Confirmation
from netsift.selection._null_fit import NullFit, fit_null
from netsift.selection._u_shape import HIGHEST_VALLEY, find_shape

# Positions for `Resampler.grid_penalty`. Those of one stretch share their correlations and warm
# starts. The valley moves right as the penalty falls, so the descent ends once it is too high.
_STRETCHES = ((4, 3), (2, 1, 0), (-1, -2), (-3, -4), (-5, -6))
# With many samples, the lasso's bias makes some null edges persist until the penalty is well above
# chance. Such penalties are tried only while they leave modest correlations selectable.
_HIGH_POSITIONS = (20, 16, 12, 9, 6)
_HIGHEST_CORRELATION = 0.3
_WEAKNESSES = ((0.9, 0.8, 0.7), (0.6, 0.5, 0.4), (0.3, 0.2, 0.1))
# A pilot's valley is within about 0.05 of the final one, if this many edges shape its histogram.
_HOPELESS_VALLEY = 0.9
_FEWEST_PILOT_EDGES = 1000
# The shorter pilot is off by 0.1, which could cost the best of the later penalties. So it judges
# only the first ones, and only on a table so large that the time matters.
_FEWEST_SHORT_PILOT_EDGES = 10_000


@dataclass(frozen=True)
class Trial:
    alpha: float | None  # the mean penalty
    weakness: float
    counts: Counts
    null_fit: NullFit

    @property
    def usable(self) -> bool:
        return self.null_fit.fault is None

    def n_true_edges(self, fdr: float) -> float:
        return self.null_fit.n_selected(fdr) * (1 - self.null_fit.estimated_fdr(fdr))

    def summary(self, fdr: float) -> dict[str, Any]:
        return {
            "alpha": self.alpha,
            "weakness": self.weakness,
            "valley": self.null_fit.valley,
            "threshold": self.null_fit.threshold(fdr),
            "n_edges": self.null_fit.n_selected(fdr),
            "n_true_edges": self.n_true_edges(fdr),
            "fault": self.null_fit.fault,
        }


class Search:
    def __init__(
        self, resampler: Resampler, fdr: float, pilot: bool, confirmation: Confirmation | None
    ) -> None:
        self._confirmation = confirmation
        self._resampler = resampler
        self._pilot = pilot
        self._fdr = fdr
        self.trials: list[Trial] = []

    def run(self, settings: Sequence[tuple[float | None, float]]) -> list[Trial]:
        """Try each (mean penalty, weakness)."""
        steps = [
            Step(None if alpha is None else alpha * (2 / (1 + 1 / weakness)), weakness)
            for alpha, weakness in settings
        ]
        label = f"Resampling, trials {len(self.trials) + 1}-{len(self.trials) + len(steps)}"
        hopeless = self._hopeless if self._pilot else None
        all_counts, _ = self._resampler.count(steps, label, hopeless=hopeless)
        trials = [
            Trial(alpha, weakness, counts, self._fit_null(counts))
            for (alpha, weakness), counts in zip(settings, all_counts, strict=True)
        ]
        self.trials += trials
        return trials

    def _fit_null(self, counts: Counts) -> NullFit:
        null = fit_null(counts.histogram())
        if self._confirmation is None:
            return null
        (found,) = counts.parts
        kept = null.q_values[found.times] <= self._fdr
        if self._confirmation.holds(found.source[kept], found.target[kept]):
            return null
        fault = "genes correlate so strongly that false edges are selected as often as true ones"
        return replace(null, fault=fault, q_values=np.ones(len(null.q_values)))

    def _hopeless(self, pilot: Counts) -> bool:
        is_short = pilot.n_resamples < PILOT_RESAMPLES[-1]
        if is_short and self.trials:
            return False
        histogram = pilot.histogram()
        shape = find_shape(histogram)
        fewest = _FEWEST_SHORT_PILOT_EDGES if is_short else _FEWEST_PILOT_EDGES
        return bool(
            histogram[shape.first :].sum() >= fewest
            and (shape.valley or 0) >= _HOPELESS_VALLEY * pilot.n_resamples
        )

    def descend_penalties(self, weakness: float) -> None:
        resampler = self._resampler
        high = [k for k in _HIGH_POSITIONS if resampler.grid_correlation(k) <= _HIGHEST_CORRELATION]
        for stretch in [(*high, *_STRETCHES[0]), *_STRETCHES[1:]]:
            valley = self.run([(resampler.grid_penalty(k), weakness) for k in stretch])[
                -1
            ].null_fit.valley
            if valley is not None and valley > HIGHEST_VALLEY:
                return

    def weaken(self) -> list[Trial]:
        """For each trial so far that gave a U, the one with the smallest `l` that still does."""
        weakest = []
        for trial in list(self.trials):
            for weaknesses in _WEAKNESSES if trial.usable else ():
                tried = self.run([(trial.alpha, weakness) for weakness in weaknesses])
                trial = next((each for each in reversed(tried) if each.usable), trial)
                if not any(each.usable for each in tried):
                    break
            weakest.append(trial)
        return weakest

    def best(self, trials: Sequence[Trial]) -> Trial:
        """The one with most estimated true edges, or failing that the closest miss."""
        return max(
            trials,
            key=lambda t: (t.usable, t.n_true_edges(self._fdr), -(t.null_fit.valley or 1)),
        )

    def explain(self, best: Trial) -> str:
        n_trials = len(self.trials)
        if not best.usable:
            faults = Counter(trial.null_fit.fault for trial in self.trials)
            causes = "; ".join(
                f"{fault}" if count == n_trials else f"at {count}, {fault}"
                for fault, count in faults.most_common()
            )
            where = "the one setting" if n_trials == 1 else f"the {n_trials} penalties"
            return (
                "The selection frequencies do not separate true from null edges at "
                f"{where} tried ({causes}), so BINCO has no error rate to offer."
            )
        threshold = best.null_fit.threshold(self._fdr)
        if threshold is None:
            return (
                "The selection frequencies are U-shaped, but the lowest FDR that any cut-off "
                f"reaches is {best.null_fit.q_values.min():.2g}, above {self._fdr:g}."
            )
        choice = ""
        if best.alpha is not None and n_trials > 1:
            choice = f" at penalty {best.alpha:.3g}, the best of {n_trials} trials"
        return (
            f"The selection frequencies are U-shaped{choice}. Edges selected in at least "
            f"{threshold:.0%} of {counted(best.counts.n_resamples, 'resample')} have an "
            f"estimated FDR of {best.null_fit.estimated_fdr(self._fdr):.3f}."
        )

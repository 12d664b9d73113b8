"""A time course as pairs of neighbouring time points."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.checks import check_choice, check_flag
from netsift._utils.columns import is_constant, mean_and_deviation
from netsift._utils.errors import InputError, counted, listing, warn
from netsift._utils.typing import Floats, Integers, TableLike
from netsift.expression._expression import Expression
from netsift.tables._checks import FEWEST_SAMPLES, warn_of_lost_dof
from netsift.tables._input import checked_table
from netsift.tables._labels import in_natural_order
from netsift.tables._layout import Layout

_NUMBER_IN_TEXT = re.compile(r"(\D*?)(-?\d*\.?\d+)(\D*)")


@dataclass(frozen=True, eq=False)
class Transitions(Layout):
    """Two parts, `before` and `after`, with a row for each step. The design is the steps' own."""

    n_replicates: int
    n_times: int
    levels: Floats  # the later values themselves, also with rates
    series: Integers  # of each step. Those of one series stand together, in order.
    times: Floats  # steps x 2: when each starts and ends

    directed = True

    @property
    def paired(self) -> bool:
        return True

    @property
    def before(self) -> Floats:
        return self.parts[0]

    @property
    def after(self) -> Floats:
        """The values at the next time point, or with rates the slopes towards them."""
        return self.parts[1]

    @property
    def samples_per_network(self) -> float:
        return self.n_samples

    @cached_property
    def scales(self) -> list[tuple[Floats, Floats]]:
        """The genes' means and standard deviations, before and after."""
        return [mean_and_deviation(part) for part in self.parts]

    def with_lags(self, lags: int) -> "Transitions":
        """Adds each gene's earlier values as further genes, which predict and are never targets.

        Gene j at `k` steps before the last has the position ``k * n_genes + j``.
        """
        if lags == 1:
            return self
        rows = np.arange(lags - 1, self.n_samples)
        rows = rows[self.series[rows] == self.series[rows - (lags - 1)]]
        if len(rows) < FEWEST_SAMPLES:
            raise InputError(
                f"With {lags} lags, the series leave {counted(len(rows), 'step')} to learn from. "
                "Use fewer lags."
            )
        earlier = np.hstack([self.before[rows - k] for k in range(lags)])
        later = np.hstack([self.after[rows], 0 * earlier[:, self.n_genes :]])
        return replace(
            self,
            parts=[np.asfortranarray(earlier), np.asfortranarray(later)],
            genes=list(map(str, range(lags * self.n_genes))),
            design=self.design.take(rows),
            levels=self.levels[rows],
            series=self.series[rows],
            times=self.times[rows],
        )

    def require_samples(self, fewest: int) -> None:
        if self.n_samples < fewest:
            raise InputError(
                f"The time course has {counted(self.n_samples, 'step')} from one time point to the "
                f"next, and resampling needs at least {fewest}. Add time points or replicates."
            )


def as_transitions(
    X: TableLike, time: Any, replicate: Any, *, missing: str = "error", rates: bool = False
) -> Transitions:
    """Lay out the arguments of an estimator's `fit`."""
    return split_steps(checked_course(X, time, replicate, missing), rates)


def checked_course(
    X: TableLike, time: Any, replicate: Any, missing: str, **further: Any
) -> Expression:
    fill = check_choice("missing", missing, ("error", "interpolate")) == "interpolate"
    return checked_table(
        X, fewest_samples=1, allow_missing=fill, time=time, replicate=replicate, **further
    )


def split_steps(table: Expression, rates: bool) -> Transitions:
    """Pair each sample with the next of its series, and interpolate any gaps.

    Without times, the rows of each series are taken to be in order and evenly spaced.
    """
    rates, time = check_flag("rates", rates), table.design.times
    warn_of_lost_dof(table)
    times, runs = _series(table)
    values, earlier, later = table.values.to_numpy().copy(), [], []
    is_one = table.design.series is None and len(runs) == 1
    for label, rows in runs.items():
        where = "" if is_one else f" in replicate {str(label)!r}"
        if time is not None and (repeated := np.diff(times[rows]) == 0).any():
            remedy = "Say which replicate each row belongs to" if is_one else "Keep one"
            raise InputError(
                f"The time point {listing(time.iloc[rows[1:][repeated]].unique())} occurs more "
                f"than once{where}. {remedy}, or average the rows. Is the table perhaps transposed?"
            )
        values[rows] = _filled(values[rows], times[rows], table.genes, where)
        earlier += rows[:-1].tolist()
        later += rows[1:].tolist()
    if (longest := max(map(len, runs.values()))) < 3:
        raise InputError(
            f"A time course needs at least three time points, but the longest has "
            f"{counted(longest, 'sample')}. Rows must be time points and columns genes: is the "
            "table transposed?"
        )
    if lone := [label for label, rows in runs.items() if len(rows) == 1]:
        warn(f"Replicates with a single time point were left out: {listing(lone)}.")

    steps = times[later] - times[earlier]
    if not rates and steps.max() > 1.01 * steps.min():
        warn(
            f"The time steps are uneven, from {steps.min():g} to {steps.max():g}, and are treated "
            "as equal. To regress rates of change instead, use rates=True or --rates."
        )
    response = (values[later] - values[earlier]) / steps[:, None] if rates else values[later]
    before, after = np.asfortranarray(values[earlier]), np.asfortranarray(response)
    if (constant := is_constant(before) & is_constant(after)).any():
        warn(f"Genes that never change stay unconnected: {listing(table.genes[constant])}.")
    data = Transitions.of(
        table,
        [before, after],
        n_replicates=len(runs) - len(lone),
        n_times=len(np.unique(times)),
        levels=values[later],
        series=np.repeat(np.arange(len(runs)), [len(rows) - 1 for rows in runs.values()]),
        times=np.c_[times[earlier], times[later]],
    )
    return replace(data, design=table.design.take(np.array(earlier)))


def series_by_times(table: Expression) -> list[Integers]:
    """Group the series that have the same times. Each group has their rows, as series x times."""
    times, runs = _series(table)
    groups: dict[tuple[float, ...], list[Integers]] = {}
    for rows in runs.values():
        groups.setdefault(tuple(times[rows]), []).append(rows)
    return list(map(np.array, groups.values()))


def _series(table: Expression) -> tuple[Floats, dict[Any, Integers]]:
    """Return each sample's time as a number, and the rows of each series in their order."""
    time, replicate = table.design.times, table.design.series
    series = pd.Series(np.zeros(table.shape[0])) if replicate is None else replicate
    times = _as_numbers(series.groupby(series, observed=True).cumcount() if time is None else time)
    if replicate is None and (restarts := _restarts(times)) is not None:
        series = pd.Series(restarts)
    runs = {label: np.flatnonzero(series == label) for label in in_natural_order(series)}
    return times, {label: x[np.argsort(times[x], kind="stable")] for label, x in runs.items()}


def _restarts(times: Floats) -> Integers | None:
    """Each row's series, where the times rise from one start again and again, as in DREAM."""
    is_first = np.r_[True, np.diff(times) <= 0]
    series: Integers = np.cumsum(is_first)
    is_stacked = (
        series[-1] > 1 and np.ptp(times[is_first]) == 0 and np.bincount(series)[1:].min() >= 3
    )
    return series if is_stacked else None


def _as_numbers(time: "pd.Series[Any]") -> Floats:
    """Numbers, dates, ordered categories, or labels such as 2h that differ only in a number."""
    if time.dtype.kind in "mM":
        return np.asarray((time - time.min()) / pd.Timedelta(hours=1), dtype=float)
    # A comma is a decimal one, unless it could mark thousands.
    as_text = time.astype(str).str.replace(r",(?!\d{3}$)", ".", regex=True)
    numbers = pd.to_numeric(as_text, errors="coerce").to_numpy(dtype=float)
    if np.isfinite(numbers).all():
        return numbers
    if isinstance(time.dtype, pd.CategoricalDtype) and time.cat.ordered:
        return np.asarray(time.cat.codes, dtype=float)
    matches = [_NUMBER_IN_TEXT.fullmatch(str(label).strip()) for label in time]
    parts = [match.groups() for match in matches if match]
    if len(parts) < len(time) or len({(before, unit) for before, _, unit in parts}) > 1:
        raise InputError(
            f"Times must be numbers in one unit, but they include {listing(time.unique())}. "
            "Write them as plain numbers."
        )
    numbers = np.array([float(number) for _, number, _ in parts])
    return np.abs(numbers) if parts[0][0] and (numbers <= 0).all() else numbers  # day-1, day-2


def _filled(values: Floats, times: Floats, genes: pd.Index, where: str) -> Floats:
    """On the line between the neighbouring time points, or at an end from the nearest."""
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    if gaps.all(axis=0).any():
        raise InputError(
            f"There is no value at any time{where} for "
            f"{listing(genes[np.asarray(gaps.all(axis=0))])}, so there is nothing to fill in from. "
            "Drop the genes or the replicate."
        )
    frame = pd.DataFrame(values, index=times).interpolate("index", limit_direction="both")
    return frame.to_numpy()

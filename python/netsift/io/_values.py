"""What the numbers in a table say about its rows and columns."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netsift._utils.typing import Flags, Floats

MARKED_NUMBER = re.compile(r"[+-]?\d+([,.]\d+)+")
FEWEST_TO_JUDGE = 10
_MOST_TO_JUDGE = 400
_MOST_TO_SURVEY = 2000
_UNLIKE_SPREAD = 6  # times wider or narrower
_UNLIKE_CENTRE = 3  # spreads apart
_NEAR_EDGE = 20
_WIDEST_RATIOS = 2  # as a standard deviation: twice that of z-scores, or fourfold in log2


def _thinned(count: int, most: int = _MOST_TO_JUDGE) -> slice:
    return slice(None, None, -(-count // most) or 1)


def surveyed(count: int) -> slice:
    """The evenly spaced rows or columns that stand for all in a large table."""
    return _thinned(count, _MOST_TO_SURVEY)


def _finite(numbers: Floats) -> pd.DataFrame:
    return pd.DataFrame(np.where(np.isfinite(numbers), np.clip(numbers, -1e100, 1e100), np.nan))


def _are_ratios(part: pd.DataFrame) -> bool:
    """Log ratios and z-scores have no levels: a gene is up in one sample and down in the next.

    Logarithms of CPM are often negative too, but their genes lie many times apart.
    """
    return _are_often_negative(part) and bool(np.nanstd(part.to_numpy()) < _WIDEST_RATIOS)


def _are_often_negative(part: pd.DataFrame) -> bool:
    return bool((part.to_numpy() < 0).sum() > part.notna().to_numpy().sum() / 4)


def levels_differ_by_row(numbers: Floats, margin: float = 4) -> bool | None:
    """Genes differ in level far more than samples do. None where it is not plain."""
    part = _finite(numbers[_thinned(len(numbers)), _thinned(numbers.shape[1])])
    part = part.dropna(axis=0, how="all").dropna(axis=1, how="all")
    if min(part.shape) < FEWEST_TO_JUDGE / 2 or max(part.shape) < FEWEST_TO_JUDGE:
        return None
    if _are_ratios(part):
        return None
    ranks = pd.DataFrame(pd.Series(part.to_numpy().ravel()).rank().to_numpy().reshape(part.shape))
    total = np.nanvar(ranks.to_numpy()) or np.inf
    by_row, by_column = (ranks.median(axis=axis).var(ddof=0) / total for axis in (1, 0))
    least = 0.9 if _are_often_negative(part) else 0.5  # a common factor can explain half
    if max(by_row, by_column) < max(least, margin * min(by_row, by_column)):
        return None
    return bool(by_row > by_column)


@dataclass(frozen=True)
class Scales:
    """The centre and spread of each column."""

    centres: Floats
    spreads: Floats

    @classmethod
    def of(cls, numbers: Floats) -> "Scales":
        part = _finite(numbers[_thinned(len(numbers))])
        if len(part) > 1 and part.notna().all(axis=None):  # pandas takes the columns one by one
            values = part.to_numpy()
            return cls(np.median(values, axis=0), values.std(axis=0, ddof=1))
        return cls(part.median().to_numpy(), part.std().fillna(0).to_numpy())

    def like(self, column: int) -> Flags:
        narrower = np.minimum(self.spreads, self.spreads[column])
        wider = np.maximum(self.spreads, self.spreads[column])
        is_near = np.abs(self.centres - self.centres[column]) <= _UNLIKE_CENTRE * wider
        alike: Flags = is_near & (wider <= _UNLIKE_SPREAD * narrower)
        return alike


@dataclass(frozen=True)
class ColumnVerdicts:
    """With genes in rows, how each column differs from the largest group of like ones."""

    on_scale: Flags  # it is in that group
    unrelated: Flags  # samples agree on which genes are high, and it does not
    off_scale: Flags  # and does not agree either, like a position
    rescaled: Flags  # it agrees on another scale, like a deep library or a mean of counts
    central: Flags  # it agrees far better than most, like a mean of some of them
    summary: Flags  # it is a multiple of the others' mean, or their least or greatest
    typical: Flags  # it agrees on their scale, and is none of the above

    @property
    def odd(self) -> Flags:
        return self.unrelated | self.off_scale | self.rescaled | self.central | self.summary


def judge_columns(numbers: Floats) -> ColumnVerdicts:
    n_rows, n_columns = numbers.shape
    none = np.zeros(n_columns, dtype=bool)
    if n_rows < FEWEST_TO_JUDGE or n_columns < 4:
        return ColumnVerdicts(*[none] * 7)
    part, scales = _finite(numbers[_thinned(n_rows)]), Scales.of(numbers)
    core = max((scales.like(j) for j in range(n_columns)[_thinned(n_columns)]), key=np.sum)
    if core.sum() < 3:
        return ColumnVerdicts(*[none] * 7)
    ranks = part.rank(pct=True)
    agreement = _correlations(ranks.to_numpy(), ranks.loc[:, core].median(axis=1).to_numpy())
    usual = np.median(agreement[core])
    noise = (1 - usual**2) / np.sqrt(len(part))
    is_telling = usual >= 0.6 and usual / 2 > 2 * noise and not _are_ratios(part.loc[:, core])
    agrees = is_telling & (agreement >= usual - max(4 * noise, usual / 4))
    is_apart = ~core & ~_are_deep(part.to_numpy(), core)
    central = is_telling & (core.sum() > 5) & (1 - agreement < (1 - usual) / 5)
    summary = _summaries(part, core)
    return ColumnVerdicts(
        on_scale=core,
        unrelated=is_telling & (agreement < usual / 2),
        off_scale=is_apart & ~agrees,
        rescaled=is_apart & agrees,
        central=central,
        summary=summary,
        typical=core & agrees & ~central & ~summary,
    )


def _are_deep(numbers: Floats, core: Flags) -> Flags:
    """Among counts with many zeros, the depth sets the scale. Annotation has no zeros, or flags."""
    zeros = (numbers == 0).mean(axis=0)
    are_counts = ((numbers >= 0) & (numbers == np.floor(numbers))).all(axis=0)
    usual = np.median(zeros[core] * are_counts[core])
    is_varied = (np.diff(np.sort(numbers, axis=0), axis=0) > 0).sum(axis=0) >= FEWEST_TO_JUDGE
    deep: Flags = are_counts & is_varied & (zeros >= usual / 10) & (usual >= 0.2)
    return deep


def _correlations(columns: Floats, other: Floats) -> Floats:
    """Over the rows that both have, or 0. pandas would take the columns one by one."""
    is_known = np.isfinite(columns + other[:, None])
    counts = np.maximum(is_known.sum(axis=0), 1)
    x, y = (np.where(is_known, each, 0) for each in (columns, other[:, None]))
    x, y = ((each - each.sum(axis=0) / counts) * is_known for each in (x, y))
    sizes = np.sqrt((x * x).sum(axis=0) * (y * y).sum(axis=0))
    return np.asarray(np.divide((x * y).sum(axis=0), sizes, 0 * sizes, where=sizes > 1e-12))


def _summaries(part: pd.DataFrame, core: Flags) -> Flags:
    """The outer columns that are the others' extreme, or nearly a multiple of their mean."""
    found, places = np.zeros(len(core), dtype=bool), np.arange(len(core))
    outer = {*places[:4], *places[-4:]}
    for j in outer:
        others = part.loc[:, core & (places != j)]
        extremes = others.min(axis=1), others.max(axis=1)
        is_extreme = any(((part[j] == each) | part[j].isna()).all() for each in extremes)
        found[j] = is_extreme and part[j].nunique() >= FEWEST_TO_JUDGE
    core = core & ~found if (core & ~found).any() else core
    for j in outer - {*places[found]}:
        mean = part.loc[:, core & (places != j)].mean(axis=1)
        typical = part.iloc[:, np.flatnonzero(core)[core.sum() // 2]]
        with np.errstate(all="ignore"):
            own, usual = (mean.corr(each, min_periods=2) for each in (part[j], typical))
        found[j] = 1 - own < min(1e-3, (1 - usual) / 50)
    return found


def is_mean_of(column: Floats, others: Floats) -> bool:
    """But for rounding, which may be to whole numbers."""
    cells = _finite(np.column_stack([column, others])).dropna().to_numpy()
    if not len(cells):
        return False
    own, members = cells[:, 0], cells[:, 1:]
    step = 0.5 if (own % 1 == 0).all() else 0.05
    spread = np.median(members.std(axis=1, ddof=1))
    return bool(np.abs(own - members.mean(axis=1)).max() < min(1.01 * step, spread / 2))


def deviate_alike(first: Floats, second: Floats) -> bool:
    """Whether two blocks hold the same samples: a gene's highs and lows are alike in both."""
    ranks = (_finite(block).rank(pct=True) for block in (first, second))
    one, other = (each.sub(each.mean(axis=1), axis=0).to_numpy().ravel() for each in ranks)
    return bool(_correlations(one[:, None], other)[0] > 0.5)


def near_edge(count: int) -> Flags:
    """Where a table has its traits, if it has any: before the genes or after them."""
    reach = min(_NEAR_EDGE, count // 4)
    return (np.arange(count) < reach) | (np.arange(count) >= count - reach)


def beyond_genes(numbers: Floats) -> Flags:
    """With genes in columns and on a log scale: the outer columns far beyond all the inner ones."""
    outer = near_edge(numbers.shape[1])
    if len(numbers) < FEWEST_TO_JUDGE or (~outer).sum() < FEWEST_TO_JUDGE:
        return np.zeros(len(outer), dtype=bool)
    scales = Scales.of(numbers)
    inner = np.isfinite(scales.centres) & ~outer
    centres, widest = scales.centres[inner], scales.spreads[inner].max(initial=0)
    is_log_like = inner.any() and np.abs(centres).max() < 25 and 0 < widest < 5
    if (
        not is_log_like
        or (np.nan_to_num(numbers[:FEWEST_TO_JUDGE, inner], posinf=0, neginf=0) % 1 == 0).all()
    ):
        return np.zeros(len(outer), dtype=bool)
    margin = max(np.ptp(centres) / 2, 4 * widest)
    is_far = (scales.centres > centres.max() + margin) | (scales.centres < centres.min() - margin)
    beyond: Flags = outer & (is_far | (scales.spreads > _UNLIKE_SPREAD * widest))
    return beyond


def whole_among_decimals(numbers: Floats) -> Flags:
    """The columns of whole numbers, if those are few: more likely stages than genes."""
    some = numbers[_thinned(len(numbers))]
    is_whole: Flags = (some[:1] == np.floor(some[:1])).all(axis=0) | np.isnan(some[:1]).all(axis=0)
    part = np.nan_to_num(some[:, is_whole], posinf=0, neginf=0)  # the first row rules out most
    varies = np.fmax.reduce(some[:, is_whole]) > np.fmin.reduce(some[:, is_whole])
    is_whole[is_whole] = (part == np.floor(part)).all(axis=0) & varies
    are_few = is_whole.sum() <= (len(is_whole) - (~varies).sum()) / 4
    return is_whole & (len(numbers) >= FEWEST_TO_JUDGE and are_few)


def numberings(numbers: Floats) -> Flags:
    """The outer columns that number the rows, in any order. If many do, they are ranks."""
    n_rows, found = len(numbers), np.zeros(numbers.shape[1], dtype=bool)
    outer = np.unique(
        np.r_[np.arange(len(found))[:_NEAR_EDGE], np.arange(len(found))[-_NEAR_EDGE:]]
    )
    outer = outer[np.isfinite(numbers[:, outer]).all(axis=0)]
    if n_rows >= FEWEST_TO_JUDGE:
        ordered = np.sort(numbers[:, outer], axis=0)
        found[outer] = (ordered == np.floor(ordered[0]) + np.arange(n_rows)[:, None]).all(axis=0)
    return found if found.sum() <= max(1, len(outer) / 4) else np.zeros_like(found)


def marked_thousand(numbers: Floats) -> tuple[int, int] | None:
    """The place of a value such as 1.716 among whole ones in the hundreds, with genes in columns.

    Decimals would be as large as the whole numbers of their gene, and some would be below 1.
    """
    some = numbers[_thinned(len(numbers)), _thinned(numbers.shape[1])]
    if not ((some >= 100) & (some == np.floor(some))).any() or (np.abs(numbers) >= 1000).any():
        return None
    is_dotted = numbers > np.floor(numbers)
    dotted = numbers[is_dotted]
    if not dotted.size or dotted.min() < 1 or not np.allclose(dotted, dotted.round(3), rtol=0):
        return None
    genes = np.flatnonzero(is_dotted.any(axis=0))[:_MOST_TO_JUDGE]
    part = pd.DataFrame(numbers[:, genes])
    ratios = part.where(~is_dotted[:, genes]).max() / part.where(is_dotted[:, genes]).median()
    if not (ratios > _UNLIKE_SPREAD).sum() > ratios.count() / 2:
        return None
    gene = int(genes[(ratios > _UNLIKE_SPREAD).argmax()])
    return int(is_dotted[:, gene].argmax()), gene

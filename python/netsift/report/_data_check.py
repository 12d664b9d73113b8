"""The samples on their leading components, with the outliers and the hidden factors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg

from netsift._utils.columns import standardized
from netsift._utils.errors import counted, listing
from netsift._utils.typing import Floats, Integers
from netsift.expression._design import Design
from netsift.preprocess._associations import explained_by
from netsift.preprocess._sample_check import outlying
from netsift.report._chart import Chart, Series
from netsift.report._colouring import Colouring, colouring_by
from netsift.report._colours import SLATE, VERMILION
from netsift.report._samples import Samples, some_of

_MOST_SAMPLES = 1000
_MOST_GENES = 2000
_N_COMPONENTS = 10
_N_DRAWN = 4  # of the components
_MOST_COLUMNS_TRIED = 100
_MOST_COLOURINGS = 15


@dataclass(frozen=True)
class DataCheck:
    names: list[str]
    scores: Floats  # components x samples
    shares: Floats  # of the variance, by component
    outliers: Integers  # as positions among `names`
    colourings: list[Colouring]  # the most informative first
    caption: str
    variance: Chart


def data_check(samples: Samples, info: dict[str, Any]) -> DataCheck | None:
    """None for a table too small or too flat to have two components."""
    expression = samples.expression
    adjustments = info.get("adjustments") or expression.adjustments.as_plain()
    names = expression.samples.to_flat_index().map(str)
    checked = adjustments.get("samples")
    is_named = names.isin(checked["outliers"] if checked else [])
    rows = np.union1d(
        some_of(np.arange(len(names)), _MOST_SAMPLES),
        some_of(np.flatnonzero(is_named), _MOST_SAMPLES // 10),
    )
    if len(rows) < 3 or expression.shape[1] < 2:
        return None
    z = _standardised(samples, rows)
    scores, shares = _components(z)
    if len(shares) < 2:
        return None
    outliers = np.flatnonzero(is_named[rows] if checked else outlying(z))
    factors = adjustments.get("factors") or {}
    caption = _caption(samples, z.shape, list(names[rows][outliers]), bool(factors.get("count")))
    if checked and checked["n_left"] < checked["n_samples"]:
        caption += f" Averaging the near-duplicates or replicates left {checked['n_left']:,}."
    drawn = scores[:, :_N_DRAWN]
    columns = _informative_columns(samples, rows, drawn)
    return DataCheck(
        names=list(names[rows]),
        scores=drawn.T,
        shares=shares,
        outliers=outliers,
        colourings=[colouring_by(samples, column, rows) for column in columns],
        caption=caption,
        variance=_factor_chart(factors) if factors.get("count") else _scree_chart(shares),
    )


def _standardised(samples: Samples, rows: Integers) -> Floats:
    """The most variable genes, with unit variance. A missing value is put at its gene's mean."""
    genes: Integers = np.arange(samples.expression.shape[1])
    if len(genes) > _MOST_GENES:
        genes = samples.expression.values.take(rows).by_falling_variance()[:_MOST_GENES]
    values = np.ma.masked_invalid(samples.values(rows, genes))
    filled = np.where(values.mask, values.mean(axis=0).filled(0), values.data)
    z: Floats = standardized(filled) * np.sqrt(len(rows) - 1)
    return z


def _components(z: Floats) -> tuple[Floats, Floats]:
    """Their scores, and their shares of the variance."""
    is_wide = len(z) <= z.shape[1]
    gram = z @ z.T if is_wide else z.T @ z
    leading = max(len(gram) - _N_COMPONENTS, 0), len(gram) - 1
    values, vectors = linalg.eigh(gram, subset_by_index=leading)
    order = np.flatnonzero(values > 1e-9 * max(values[-1], 1))[::-1]
    values, vectors = values[order], vectors[:, order]
    scores = vectors * np.sqrt(values) if is_wide else z @ vectors
    signs = np.where((scores**3).sum(axis=0) < 0, -1, 1)  # which LAPACK leaves to chance
    return scores * signs, values / max(np.trace(gram), 1)


def _informative_columns(samples: Samples, rows: Integers, scores: Floats) -> list[str]:
    """The design, and then the columns that go most clearly with a component."""
    p_values = {}
    for title, column in samples.sheet.iloc[rows, :_MOST_COLUMNS_TRIED].items():
        if found := explained_by(column, scores, Design(len(column))):
            p_values[str(title)] = found[1].min()
        elif 1 < column.nunique() < len(column) * 0.75:  # too many groups to test, yet no names
            p_values[str(title)] = 1
    columns = sorted(p_values, key=p_values.__getitem__)
    return list(dict.fromkeys(filter(None, [samples.design, *columns])))[:_MOST_COLOURINGS]


def _caption(
    samples: Samples, shape: tuple[int, ...], outliers: list[str], has_factors: bool
) -> str:
    (n_drawn, n_used), n_samples, n_genes = shape, samples.n_in_all, samples.expression.shape[1]
    which = f"{n_drawn:,} of the" if n_drawn < n_samples else "The"
    genes = f"the {n_used:,} most variable genes" if n_used < n_genes else counted(n_genes, "gene")
    when = "after" if samples.expression.adjustments.n_factors else "before"
    stage = f", {when} the hidden factors were taken out" * has_factors
    far = (
        f"Rings mark the outliers: {listing(outliers)}."
        if outliers
        else "No sample lies far from the rest."
    )
    return f"{which} {n_samples:,} samples, by {genes} in standard units{stage}. {far}"


def _share_chart(title: str, rows: list[str], shares: Any, colour: str, caption: str) -> Chart:
    percent = 100 * np.asarray(shares)
    stems = Series("points", percent, np.arange(len(rows)), colour, low=0 * percent, high=percent)
    return Chart(title, "Share of the variance (%)", "", [stems], caption, rows=rows)


def _scree_chart(shares: Floats) -> Chart:
    rows = [f"Component {k + 1}" for k in range(len(shares))]
    caption = (
        "A component far above the others may be a batch or a cell type, which moves many genes."
    )
    return _share_chart("Leading components", rows, shares, SLATE, caption)


def _factor_chart(factors: dict[str, Any]) -> Chart:
    shares = factors["variance_shares"][:_N_COMPONENTS]
    columns = {each["factor"]: f" ({each['column']})" for each in factors["associations"][::-1]}
    rows = [f"Factor {k}{columns.get(k, '')}" for k in range(1, len(shares) + 1)]
    cut = f" The first {len(shares)} are shown." * (len(shares) < factors["count"])
    return _share_chart("Factors taken out", rows, shares, VERMILION, factors["note"] + cut)

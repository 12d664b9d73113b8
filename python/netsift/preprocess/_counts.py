"""Raw counts, turned into values whose variance depends neither on depth nor on the mean."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.checks import check_choice
from netsift._utils.choices import COUNT_KINDS
from netsift._utils.errors import InputError, counted, listing
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.preprocess._count_scales import SCALES
from netsift.preprocess._covariates import Covariates, encoded
from netsift.preprocess._scale import LARGEST_LOG
from netsift.preprocess._subjects import pool_cells

_FEWEST_GENES = 50  # fewer do not tell a sample's depth
_MOST_ENTRIES_READ = 1_000_000
_HIGHEST_UMI_MEAN = 5  # of three genes in four
_TAXON = re.compile(r"(z?otu|asv)[ _-]?\d+$|[dk]__|[0-9a-f]{32}$", re.IGNORECASE)


def are_raw_counts(expression: Expression) -> bool:
    """Whole numbers that are either too large for logarithms, or zero very often."""
    if expression.adjustments.counts is not None or expression.shape[1] < _FEWEST_GENES:
        return False
    entries = expression._entries().ravel("K")
    some = entries[:: 1 + len(entries) // _MOST_ENTRIES_READ]
    some = some[np.isfinite(some)]
    if not some.size or some.min() < 0 or (some % 1 == 0).mean() < 0.99:
        return False
    n_nonzero = np.count_nonzero(some) / len(some) * len(entries)
    has_many_zeros = n_nonzero < 0.7 * np.prod(expression.shape)
    return bool(np.nanmax(entries) > (10 if has_many_zeros else LARGEST_LOG))


def settle_counts(expression: Expression, counts: Any, takes_logarithms: bool) -> str | None:
    """What `stabilize_counts` is to do. "auto" stays only for a table of raw counts."""
    counts = check_choice("counts", counts, COUNT_KINDS)
    if takes_logarithms and counts not in ("auto", "none"):
        raise InputError("--counts, --log and --log-cpm each set the scale. Use only one.")
    if counts == "auto" and (takes_logarithms or not are_raw_counts(expression)):
        return None
    return str(counts)


def stabilize_counts(
    expression: Expression,
    counts: str | None,
    subject: str | None = None,
    design: Iterable[Any] = (),
    covariates: Covariates | None = None,
) -> Expression:
    if counts is None:
        return expression
    if counts == "none":
        return _marked(expression, counts)
    _refuse_other_values(expression)
    if (empty := expression._totals(axis=1) == 0).any():
        names = listing(expression._cells.index[empty])
        note = f"Dropped {counted(empty.sum(), 'sample')} without any count: {names}."
        if empty.all():
            raise InputError("The table has no counts, only zeros. Check the file.")
        expression = expression._part(note, samples=~empty)
    kind = _kind_of(expression) if counts == "auto" else counts
    if kind == "umi" and subject is not None:
        expression = _pooled(expression, subject, design, covariates or [])
        kind = _kind_of(expression)
    scale = SCALES[kind](expression)
    if (n_kept := scale.is_expressed.sum()) < 2:
        raise InputError(
            f"As {scale.subject}, only {counted(n_kept, 'gene')} would be left, since each needs "
            f"{scale.requirement}. Name another kind with --counts, or use --counts none."
        )
    note = f"The values were read as {scale.subject}, and turned into {scale.result}."
    if n_dropped := len(scale.is_expressed) - n_kept:
        note += f" Dropped {counted(n_dropped, 'gene')} without {scale.requirement}."
    kept = expression._part(None, genes=np.flatnonzero(scale.is_expressed))
    return _marked(kept._gene_by_gene(note, scale.step), kind)


def _pooled(
    counts: Expression, subject: str, design: Iterable[Any], covariates: Covariates
) -> Expression:
    """A covariate with groups keeps cells apart, and one on a scale is averaged over each pool."""
    groups = [subject, *([design] if isinstance(design, str) else design)]
    scales: list[str] = []
    for name in covariates:
        kind = covariates[name] if isinstance(covariates, Mapping) else None
        _, is_categorical = encoded(counts._column(name, "covariate {}"), kind)
        (groups if is_categorical else scales).append(name)
    return pool_cells(counts, groups, scales)


def _marked(expression: Expression, kind: str) -> Expression:
    return expression._after(None, adjustments=replace(expression.adjustments, counts=kind))


def _refuse_other_values(expression: Expression) -> None:
    if expression._has_waiting_steps or (expression._entries() < 0).any():
        raise InputError(
            "Counts cannot be negative or transformed, but this table's values are. Leave out "
            "--counts."
        )


def _kind_of(expression: Expression) -> str:
    names: pd.Index = expression._cells.columns
    if np.mean([bool(_TAXON.match(str(name))) for name in names[:200]]) > 0.5:
        return "microbiome"
    means: Floats = expression._totals(axis=0) / expression.shape[0]
    return "umi" if np.quantile(means[means > 0], 0.75) < _HIGHEST_UMI_MEAN else "bulk"

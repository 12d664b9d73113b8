"""Removing known factors, such as batch, from every gene."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import linalg

from netsift._utils.checks import check_choice, check_count
from netsift._utils.choices import COVARIATE_KINDS
from netsift._utils.errors import InputError, counted, listing
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.expression._metadata import is_blank
from netsift.expression._sparse import SparseFrame
from netsift.preprocess._variance import keep_first
from netsift.tables._table import as_table, standardized

Covariates: TypeAlias = list[str] | Mapping[str, str | None]

# Numbered batches are groups, while ages are a scale. These match whole words of a title.
_GROUP_WORD = re.compile(
    r"([a-z]*batch(es)?|plate|lane|run|site|group|donor|subject|replicate)(s|id|no|nr|num|number)?"
)


def encoded(text: "pd.Series[str]", kind: str | None = None) -> tuple[Floats, bool]:
    """A column of a sample sheet as columns of a design, and whether it is categorical."""
    numbers = pd.to_numeric(text, errors="coerce").to_numpy(dtype=float)
    is_number = np.isfinite(numbers)
    if kind == "numeric" and not is_number.all():
        raise InputError(
            f"The covariate {text.name!r} is numeric, but has {listing(text[~is_number], 1)}. "
            "Correct that, or make it categorical."
        )
    if kind is None:
        words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", str(text.name))
        is_label = any(_GROUP_WORD.fullmatch(word.lower()) for word in words)
        is_scale = is_number.all() and not (is_label and (numbers % 1 == 0).all())
        kind = "numeric" if is_scale else "categorical"
    if kind == "numeric":
        return standardized(numbers[:, None]), False
    return pd.get_dummies(text).to_numpy(dtype=float), True


def drop_quiet_sparse_genes(
    expression: Expression, covariates: Covariates, gene_names: Any, genes: Any, top: int | None
) -> Expression:
    """Choose the genes that `top` will, before regressing fills the table in."""
    cells = expression._cells
    if not (isinstance(cells, SparseFrame) and covariates and gene_names is None):
        return expression
    if genes is not None:
        return drop_quiet_sparse_genes(
            expression._part(None, genes=cells.columns.isin(genes)), covariates, None, None, top
        )
    if top is None or check_count("top", top, at_least=2) >= cells.shape[1]:
        return expression
    basis = linalg.orth(standardized(_design(expression, covariates)[0]))
    explained = ((cells.values.T @ basis) ** 2).sum(axis=1) / max(1, cells.shape[0] - 1)
    return keep_first(expression, np.argsort(explained - cells.variances(), kind="stable"), top)


def _design(expression: Expression, covariates: Covariates) -> tuple[Floats, list[str]]:
    """The columns to regress on, and each covariate in words."""
    samples = expression._cells.index
    columns, described = [np.ones((len(samples), 1))], []
    for name in covariates:
        text = expression._column(name, "covariate {}")
        if (blank := is_blank(text)).any():
            raise InputError(
                f"The covariate {text.name!r} is missing for {listing(samples[blank])}. "
                "--missing is for genes alone: fill these in, in the file or as a new column of a "
                "sample sheet, or leave the covariate out."
            )
        kind = covariates[name] if isinstance(covariates, Mapping) else None
        if kind is not None:
            check_choice(f"The kind of the covariate {name!r}", kind, COVARIATE_KINDS)
        design, is_categorical = encoded(text, kind)
        columns.append(design)
        shape = counted(design.shape[1], "group") if is_categorical else "a scale"
        described.append(f"{text.name!r} ({shape})")
    return np.hstack(columns), described


def regress_out(expression: Expression, covariates: Covariates) -> Expression:
    if not covariates:
        return expression
    (design, described), data = _design(expression, covariates), expression.data
    values = as_table(data, note_constant=False).values
    coefficients, _, rank, _ = np.linalg.lstsq(design, values, rcond=None)
    if rank > len(data) / 2:
        raise InputError(
            f"Regressing out {', '.join(described)} would use up most of the samples. Use fewer "
            "groups."
        )
    residuals = values - design @ coefficients
    residuals[:, np.abs(residuals).max(axis=0) <= 1e-12 * np.abs(values).max(axis=0)] = 0
    adjusted = pd.DataFrame(residuals + values.mean(axis=0), data.index, data.columns)
    lost = expression.adjustments.covariate_dof + int(rank) - 1
    adjustments = replace(expression.adjustments, covariate_dof=lost)
    note = f"Regressed out {', '.join(described)}."
    return expression._after(note, adjusted, adjustments=adjustments)

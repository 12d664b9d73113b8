"""Removing known factors, such as batch, from every gene."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import linalg

from netsift._utils.checks import check_choice
from netsift._utils.choices import COVARIATE_KINDS
from netsift._utils.columns import orthonormal_basis, standardized
from netsift._utils.errors import InputError, counted, listing
from netsift._utils.typing import Floats
from netsift.expression._expression import Expression
from netsift.expression._metadata import is_blank, text_column
from netsift.expression._steps import adjusted
from netsift.expression._values import group_means

# The kind of each column: categorical, numeric, or None to tell from its title and values.
Covariates: TypeAlias = Mapping[str, str | None]

# Numbered batches are groups, while ages are a scale. These match whole words of a title.
_GROUP_WORD = re.compile(
    r"([a-z]*batch(es)?|plate|lane|run|site|group|donor|subject|replicate)(s|id|no|nr|num|number)?"
)


def encoded(text: "pd.Series[str]", kind: str | None = None) -> tuple[Floats, bool]:
    """Turn a column of text into columns of a model matrix, and say if it is categorical."""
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


def _model_matrix(table: Expression, covariates: Covariates) -> tuple[Floats, list[str]]:
    """Return the columns to regress on, and each covariate in words."""
    samples = table.samples
    columns, described = [np.ones((len(samples), 1))], []
    for name, kind in covariates.items():
        text = text_column(table.metadata, name, "covariate {}")
        if (blank := is_blank(text)).any():
            raise InputError(
                f"The covariate {text.name!r} is missing for {listing(samples[blank])}. "
                "--missing is for genes alone: fill these in, in the file or as a new column of a "
                "sample sheet, or leave the covariate out."
            )
        if kind is not None:
            check_choice(f"The kind of the covariate {name!r}", kind, COVARIATE_KINDS)
        design, is_categorical = encoded(text, kind)
        columns.append(design)
        shape = counted(design.shape[1], "group") if is_categorical else "a scale"
        described.append(f"{text.name!r} ({shape})")
    return np.hstack(columns), described


def regress_out(table: Expression, covariates: Covariates) -> Expression:
    matrix, described = _model_matrix(table, covariates)
    basis = linalg.orth(matrix)
    if (rank := basis.shape[1]) > len(matrix) / 2:
        raise InputError(
            f"Regressing out {', '.join(described)} would use up most of the samples. Use fewer "
            "groups."
        )
    names = *table.design.covariates, *covariates
    design = table.design.with_covariates(basis, rank - 1, covariates=names)
    note = f"Regressed out {', '.join(described)}."
    return adjusted(table, note, partial(_residuals, basis), design)


def refit_covariates(table: Expression, groups: "pd.Series[Any] | None" = None) -> Expression:
    """Regress the covariates out once more, beside the means of any groups that are compared.

    A covariate that is spread unevenly over the groups has taken part of their difference, and left
    its own pattern in every gene that differs. Normal scores can bring that pattern back too.
    """
    basis = table.design.covariate_basis
    if basis.size and groups is not None:
        numbers = groups.factorize()[0]
        basis = orthonormal_basis(basis - group_means(numbers, basis)[numbers])
    if not basis.size:
        return table
    return adjusted(table, None, partial(_residuals, basis))


def _residuals(basis: Floats, values: Floats) -> Floats:
    """Return the residuals, around each gene's own mean."""
    centred = values - values.mean(axis=0)
    residuals = centred - basis @ (basis.T @ centred)
    residuals[:, np.abs(residuals).max(axis=0) <= 1e-12 * np.abs(values).max(axis=0)] = 0
    shifted: Floats = residuals + values.mean(axis=0)
    return shifted

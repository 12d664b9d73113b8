"""The table on which an error rate can be trusted: independent samples, and no hidden factors."""

from dataclasses import replace
from typing import Any

import numpy as np

from netsift._utils.checks import check_flag
from netsift._utils.errors import InputError, counted, warn
from netsift._utils.memory import require_memory
from netsift._utils.typing import TableLike
from netsift.expression._expression import Expression
from netsift.preprocess._counts import are_raw_counts
from netsift.preprocess._factors import take_out_factors
from netsift.preprocess._subjects import check_samples
from netsift.tables._annotation import annotated_table
from netsift.tables._conversion import as_expression
from netsift.tables._table import Table, opened, require_samples, warn_of_constant_genes

FEWEST_INDEPENDENT_SAMPLES = 6
_BYTES_PER_GENE = 8000  # the least that any later fit needs, which is better refused now


def independent_table(X: TableLike, subject: Any, keep_factors: bool, n_jobs: int | None) -> Table:
    """Each step is taken once, however often a table passes through here."""
    keep_factors = check_flag("keep_factors", keep_factors)
    X = opened(X, [subject])
    table, (subjects,) = annotated_table(
        X, fewest_samples=FEWEST_INDEPENDENT_SAMPLES, subject=subject
    )
    require_memory(_BYTES_PER_GENE * table.n_genes, f"A network of {table.n_genes:,} genes")
    if table is not X:
        warn_of_constant_genes(table)
    expression = as_expression(X, table)
    if table is not X and are_raw_counts(expression):
        warn(
            "The values look like raw counts, whose correlations mostly show sequencing depth. "
            'Pass them through prepare(X, counts="auto") first.'
        )
    expression = check_samples(
        expression, None if subjects is None else subjects.to_numpy(), n_jobs=n_jobs
    )
    require_independent_samples(expression)
    expression = take_out_factors(expression, not keep_factors, n_jobs=n_jobs)
    return replace(
        table,
        values=np.asfortranarray(expression.data.to_numpy()),
        samples=expression.data.index,
        adjustments=expression.adjustments,
    )


def require_independent_samples(expression: Expression) -> None:
    n_left = expression.shape[0] - expression.adjustments.lost_dof
    check = expression.adjustments.samples
    require_samples(check.n_samples if check else expression.shape[0], FEWEST_INDEPENDENT_SAMPLES)
    if n_left < FEWEST_INDEPENDENT_SAMPLES:
        raise InputError(
            f"Subjects and covariates leave {counted(max(n_left, 0), 'independent sample')}, and "
            f"this method needs at least {FEWEST_INDEPENDENT_SAMPLES}. Use fewer covariates. For "
            "a few subjects with many samples each, make the subject a covariate instead."
        )

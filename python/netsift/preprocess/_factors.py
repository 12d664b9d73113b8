"""Taking out hidden factors, such as batch or the mix of cell types."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.checks import check_flag
from netsift._utils.memory import require_memory
from netsift._utils.runtime import execution
from netsift._utils.typing import Floats
from netsift.expression._adjustments import Association, Factors
from netsift.expression._expression import Expression
from netsift.preprocess._associations import explained_by
from netsift.preprocess._subjects import check_samples
from netsift.preprocess._variance import reference_genes
from netsift.tables._table import as_table

_FEWEST_SAMPLES = 6
_ASSOCIATION_LEVEL = 0.01  # for all columns and factors together
_WEAKEST_ASSOCIATION = 0.1  # among thousands of cells, any column goes with something
_TABLE_COPIES = 6


def take_out_factors(
    expression: Expression,
    remove_factors: bool = True,
    design: Iterable[Any] = (),
    n_jobs: int | None = None,
) -> Expression:
    """Near-duplicates are averaged first, since what they share would pass for factors."""
    if (
        not check_flag("remove_factors", remove_factors)
        or expression.adjustments.factors is not None
    ):
        return expression
    expression = check_samples(expression, design=design, n_jobs=n_jobs)
    factors = find_factors(expression, n_jobs)
    adjustments = replace(expression.adjustments, factors=factors)
    if not factors.count:
        return expression._after(None, adjustments=adjustments)
    step = partial(shrunk, factors.scores, factors.kept)
    return expression._gene_by_gene(factors.note, step, adjustments=adjustments)


def find_factors(expression: Expression, n_jobs: int | None) -> Factors:
    table = as_table(reference_genes(expression), fewest_samples=1, note_constant=False)
    if table.n_independent < _FEWEST_SAMPLES:
        return Factors(np.zeros((table.n_samples, 0)), [], [], 0, [])
    stored = 8.0 * table.n_genes**2 * _core.stores_correlations(table.n_samples, table.n_genes)
    require_memory(
        _TABLE_COPIES * table.values.nbytes + stored,
        f"Looking for hidden factors in {table.n_genes:,} genes",
    )
    with execution(n_jobs) as run:
        scores, kept, trimmed, lost_dof = _core.find_hidden_factors(
            table.values, table.adjustments.lost_dof, run
        )
    z = table.standardized()
    shares = (1 - kept**2) * ((scores.T @ z) ** 2).sum(axis=1) / max((z * z).sum(), 1)
    associations = _associations(expression.metadata, scores)
    return Factors(scores, kept.tolist(), shares.tolist(), lost_dof, associations, trimmed.tolist())


def shrunk(scores: Floats, kept: Sequence[float], values: Floats) -> Floats:
    """Each gene, with its part along each factor multiplied by that factor's entry in `kept`."""
    # Less a gene's first value, so that a constant one stays exactly constant.
    taken = (scores.T @ (values - values[0])) * (1 - np.array(kept))[:, None]
    left: Floats = values - (taken.T @ scores.T).T
    return left


def _associations(metadata: pd.DataFrame, scores: Floats) -> list[Association]:
    found = []
    for title, column in metadata.items() if scores.size else ():
        if explained := explained_by(column, scores):
            r_squared, p_values = explained
            best = int(np.argmax(r_squared))
            is_clear = p_values[best] * scores.shape[1] * metadata.shape[1] <= _ASSOCIATION_LEVEL
            if is_clear and r_squared[best] >= _WEAKEST_ASSOCIATION:
                found.append(
                    (p_values[best], Association(str(title), best + 1, float(r_squared[best])))
                )
    return [each for _, each in sorted(found, key=lambda pair: (pair[0], -pair[1].r_squared))]

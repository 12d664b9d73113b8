"""Conditions whose samples are independent, and which differ in nothing but their networks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netsift._utils.errors import InputError
from netsift._utils.typing import Floats, Integers
from netsift.expression._expression import Expression
from netsift.preprocess._factors import take_out_factors
from netsift.preprocess._independence import FEWEST_INDEPENDENT_SAMPLES
from netsift.preprocess._subjects import check_samples
from netsift.tables._conditions import Conditions
from netsift.tables._table import standardized


def comparable(data: Conditions, keep_factors: bool, n_jobs: int | None) -> Conditions:
    """Each gene is standardised within each condition. Every table has the adjustments of all.

    Hidden factors are looked for in all samples together. Were each condition to have its own
    search, chance would take more out of one than another, and that would pass for a difference.
    """
    condition = np.repeat(np.arange(len(data.labels)), data.sizes)
    samples = pd.Index(np.concatenate([table.samples for table in data.tables]))
    pooled = Expression(
        pd.DataFrame(within_conditions(np.vstack(data.parts), condition), samples),
        pd.DataFrame({"condition": condition.astype(str)}, samples),
        adjustments=data.tables[0].adjustments,
    )
    pooled = check_samples(pooled, design=["condition"], average=not data.paired, n_jobs=n_jobs)
    condition = pooled.metadata["condition"].to_numpy().astype(int)
    if (sizes := np.bincount(condition)).min() < FEWEST_INDEPENDENT_SAMPLES:
        raise InputError(
            f"The condition {str(data.labels[sizes.argmin()])!r} has only {sizes.min()} samples "
            f"that are not near-duplicates, and needs {FEWEST_INDEPENDENT_SAMPLES}. Leave it out."
        )
    pooled = take_out_factors(pooled, not keep_factors, n_jobs=n_jobs)
    values = within_conditions(pooled.data.to_numpy(), condition)
    # Taking a factor out of a gene that is constant in one condition leaves that factor's scores.
    values *= ~np.array([table.constant_genes() for table in data.tables])[condition]
    tables = [
        replace(
            table,
            values=np.asfortranarray(values[condition == c]),
            samples=pooled.data.index[condition == c],
            adjustments=pooled.adjustments,
        )
        for c, table in enumerate(data.tables)
    ]
    return replace(data, tables=tables)


def within_conditions(values: Floats, condition: Integers) -> Floats:
    """Each condition's rows stand together."""
    parts = np.split(values, np.cumsum(np.bincount(condition))[:-1])
    return np.vstack([standardized(part) * np.sqrt(len(part)) for part in parts])

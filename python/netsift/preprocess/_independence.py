"""The table on which an error rate can be trusted: independent samples, and no hidden factors."""

from netsift._utils.checks import check_flag
from netsift._utils.errors import InputError, counted
from netsift._utils.memory import require_memory
from netsift.expression._expression import Expression
from netsift.preprocess._count_model import has_counting_noise
from netsift.preprocess._covariates import weigh_by_covariates
from netsift.preprocess._factors import take_out_factors
from netsift.preprocess._replicates import average_replicates
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES, require_samples

_BYTES_PER_GENE = 8000  # the least that any later fit needs, which is better refused now


def independent_table(table: Expression, keep_factors: bool, n_jobs: int | None) -> Expression:
    """Average the replicates of a filled-in table, and take out its hidden factors."""
    return with_and_without_factors(table, keep_factors, n_jobs)[1]


def with_and_without_factors(
    table: Expression, keep_factors: bool, n_jobs: int | None, *, by_rates: bool = False
) -> tuple[Expression, Expression]:
    """Return the independent samples, and the same less their factors unless those are kept."""
    keep_factors = check_flag("keep_factors", keep_factors)
    require_memory(_BYTES_PER_GENE * table.shape[1], f"A network of {table.shape[1]:,} genes")
    table = independent_samples(table, n_jobs, before_factors=not keep_factors)
    if keep_factors:
        return table, table
    return table, take_out_factors(table, n_jobs, of_rates=by_rates and has_counting_noise(table))


def independent_samples(
    table: Expression, n_jobs: int | None, *, before_factors: bool
) -> Expression:
    """Average the replicates, and refuse a table in which too few samples are left."""
    table = average_replicates(table, n_jobs, before_factors=before_factors)
    design = table.design
    assert design.sample_check is not None
    require_samples(design.sample_check.n_samples, FEWEST_INDEPENDENT_SAMPLES)
    if design.n_independent < FEWEST_INDEPENDENT_SAMPLES:
        n_left = counted(max(design.n_independent, 0), "independent sample")
        raise InputError(
            f"Subjects and covariates leave {n_left}, and this method needs at least "
            f"{FEWEST_INDEPENDENT_SAMPLES}. Use fewer covariates. For a few subjects with many "
            "samples each, make the subject a covariate instead."
        )
    return weigh_by_covariates(table)

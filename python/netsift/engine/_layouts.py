"""Which layout an estimator gets when it is resampled."""

from typing import Any

from netsift._utils.errors import InputError
from netsift._utils.typing import TableLike
from netsift.engine._capabilities import capabilities
from netsift.engine._resampling import FEWEST_SAMPLES_TO_RESAMPLE
from netsift.expression._expression import Expression
from netsift.expression._steps import filled_in
from netsift.tables._checks import warn_of_constant_genes
from netsift.tables._conditions import required_conditions, sorted_by_condition, split_conditions
from netsift.tables._input import checked_table
from netsift.tables._layout import Layout
from netsift.tables._transitions import checked_course, split_steps


def table_to_resample(
    estimator: Any, X: TableLike, y: Any, pairs: Any, time: Any, replicate: Any
) -> Expression:
    """Check the arguments of `fit`. An estimator of one network ignores `y`."""
    if _takes_steps(estimator):
        return checked_course(X, time, replicate, estimator.missing)
    if time is not None or replicate is not None:
        raise InputError("time and replicate need TimeCourseLasso as the estimator.")
    declared = capabilities(estimator).data
    if declared == "conditions" or (y is not None and declared != "table"):
        return checked_table(X, y=required_conditions(y), pairs=pairs)
    table = filled_in(checked_table(X, fewest_samples=FEWEST_SAMPLES_TO_RESAMPLE))
    warn_of_constant_genes(table)
    return table


def is_one_set(estimator: Any, table: Expression) -> bool:
    """Tell whether the estimator takes the table's samples as they are, for one network."""
    has_conditions = table.design.conditions is not None
    return not (
        _takes_steps(estimator) or has_conditions or capabilities(estimator).data == "conditions"
    )


def layout_for(estimator: Any, table: Expression) -> Layout:
    """Cut the table into what the estimator fits: one set, conditions, or steps in time."""
    if is_one_set(estimator, table):
        return Layout.of(table)
    if _takes_steps(estimator):
        steps = split_steps(table, estimator.rates)
        steps.require_samples(FEWEST_SAMPLES_TO_RESAMPLE)
        return steps
    required_conditions(table.design.conditions)
    return split_conditions(sorted_by_condition(table, fewest_samples=FEWEST_SAMPLES_TO_RESAMPLE))


def _takes_steps(estimator: Any) -> bool:
    declared = capabilities(estimator)
    return declared.data == "transitions" and declared.runs_in_core

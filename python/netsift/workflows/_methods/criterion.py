"""`infer` at the penalty that a criterion chooses."""

from netsift._utils.choices import CRITERION_NAMES
from netsift._utils.errors import InputError
from netsift.engine._capabilities import capabilities
from netsift.engine._layouts import layout_for
from netsift.results._record import Record
from netsift.workflows._methods.job import Found, Job, plain_rows


def find_network(job: Job) -> Found:
    if not capabilities(job.estimator).runs_in_core:
        raise InputError(
            f"method={job.method!r} needs one of netsift's own estimators. "
            "With your own, use 'binco' or 'stability'."
        )
    model = job.estimator._unfitted(alpha=job.method, n_jobs=job.n_jobs, random_state=job.seed)
    fitted = model._fit(layout_for(model, job.table))
    return fitted.network_, Record(
        method=type(fitted).__name__,
        reason=(
            f"The penalty {fitted.alpha_:.3g} was chosen by {CRITERION_NAMES[job.method]}. "
            "This gives no error rate, and many of the edges may be false."
        ),
        fdr=None,
        alpha=fitted.alpha_,
        assumptions=[job.independence],
        diagnostics={"criterion_path": plain_rows(fitted.criterion_path_)},
    )

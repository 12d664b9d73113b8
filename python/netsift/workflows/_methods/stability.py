"""`infer` by stability selection."""

from netsift.results._record import Record
from netsift.selection._stability import StabilitySelection
from netsift.workflows._methods.job import Found, Job


def find_network(job: Job) -> Found:
    stable = StabilitySelection(**job.resampling).fit(job.table)
    if stable.threshold_ is None:
        reason = (
            f"A subsample selects {stable.mean_selected_:,.0f} edges on average, too many for "
            f"the bound on false edges to reach an FDR of {job.fdr:g} at any threshold."
        )
    else:
        reason = (
            f"Among the edges selected in at least {stable.threshold_:.0%} of the subsamples, "
            f"at most {stable.false_selection_bound_:.1f} are expected to be false."
        )
    return stable.network_, Record(
        method="StabilitySelection",
        reason=reason,
        fdr=job.fdr,
        threshold=stable.threshold_,
        false_selection_bound=stable.false_selection_bound_,
        assumptions=[job.independence, "All null edges are equally likely to be selected."],
        diagnostics={
            "stability": {"alphas": stable.alphas_, "mean_selected": stable.mean_selected_}
        },
    )

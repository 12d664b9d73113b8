"""`infer` by BINCO."""

from netsift.results._record import Record
from netsift.selection._binco import Binco
from netsift.workflows._methods.job import Found, Job, plain_rows


def find_network(job: Job, pilot: bool = False) -> Found:
    binco = Binco(**job.resampling, pilot=pilot, keep_factors=True).fit(job.table)
    null = binco.null_fit_
    return binco.network_, Record(
        method="Binco",
        reason=binco.reason_,
        fdr=job.fdr,
        alpha=binco.alpha_,
        threshold=binco.threshold_,
        assumptions=[
            job.independence,
            "The distribution fitted to the seldom-selected edges also holds for the null edges "
            "that are selected often.",
        ],
        diagnostics={
            "binco": {
                "histogram": null.histogram.tolist(),
                "null_counts": None if null.null_counts is None else null.null_counts.tolist(),
                "fit_range": null.fit_range,
                "valley": null.valley,
                "estimated_fdr": None if binco.threshold_ is None else binco.estimated_fdr_,
                "search": plain_rows(binco.search_),
            }
        },
    )

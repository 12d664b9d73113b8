"""`infer` by the edge test."""

from netsift.results._record import Record
from netsift.significance._pair_test import run_edge_test
from netsift.tables._layout import Layout
from netsift.workflows._methods.job import Found, Job, plain_rows


def find_network(job: Job) -> Found:
    test = run_edge_test(Layout.of(job.table), job.fdr, job.runner(job.n_jobs))
    return job.examined(test.network), Record(
        method="EdgeTest",
        reason=f"Each of the {test.n_tests:,} pairs was tested for a partial correlation, "
        "against a null distribution fitted to these data.",
        fdr=job.fdr,
        alpha=test.alpha,
        assumptions=[
            *job.assumptions,
            "Each gene has few neighbours compared with the number of samples.",
        ],
        diagnostics={
            "edge_test": {
                "n_tests": test.n_tests,
                "variance": test.variance,
                "inflation": test.inflation,
                "histogram": test.histogram.tolist(),
                "calibration": plain_rows(test.calibration),
            },
        },
    )

"""`infer` by the edge test."""

from netsift.results._record import Record
from netsift.significance._edge_test import EdgeTest
from netsift.workflows._methods.job import INDEPENDENT, Found, Job, plain_rows


def find_network(job: Job) -> Found:
    test = EdgeTest(job.fdr, n_jobs=job.n_jobs, verbose=job.verbose).fit(job.table)
    return test.network_, Record(
        method="EdgeTest",
        reason=f"Each of the {test.n_tests_:,} pairs was tested for a partial correlation.",
        fdr=job.fdr,
        alpha=test.alpha_,
        assumptions=[
            INDEPENDENT,
            "Each gene has few neighbours compared with the number of samples, so that the "
            "statistics of null edges are close to normal.",
        ],
        diagnostics={
            "edge_test": {
                "n_tests": test.n_tests_,
                "variance": test.variance_,
                "inflation": test.inflation_,
                "calibration": plain_rows(test.calibration_),
            },
        },
    )

"""`infer` by the edge test."""

from netsift.results._record import Record
from netsift.significance._edge_test import EdgeTest
from netsift.workflows._methods.job import Found, Job, plain_rows


def find_network(job: Job) -> Found:
    test = EdgeTest(job.fdr, keep_factors=True, **job.scheduling).fit(job.table)
    return test.network_, Record(
        method="EdgeTest",
        reason=f"Each of the {test.n_tests_:,} pairs was tested for a partial correlation, "
        "against a null distribution fitted to these data.",
        fdr=job.fdr,
        alpha=test.alpha_,
        assumptions=[
            job.independence,
            "Each gene has few neighbours compared with the number of samples.",
        ],
        diagnostics={
            "edge_test": {
                "n_tests": test.n_tests_,
                "variance": test.variance_,
                "inflation": test.inflation_,
                "histogram": test.histogram_.tolist(),
                "calibration": plain_rows(test.calibration_),
            },
        },
    )

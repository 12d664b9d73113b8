"""`infer` by whichever of BINCO and the edge test suits the table."""

from netsift.engine._capabilities import capabilities
from netsift.selection._binco import suits_binco
from netsift.workflows._methods import binco, edge_test
from netsift.workflows._methods.job import Found, Job

_FEWEST_EDGES_FOR_A_U = 20
# BINCO gives way only if it finds clearly less. Always taking the larger network would favour
# whichever had the bad luck of more false edges.
_LEAST_SHARE = 0.9


def find_network(job: Job) -> Found:
    if not capabilities(job.estimator).runs_in_core:  # only BINCO would use a user's own estimator
        resampled = binco.find_network(job, pilot=True)
        return resampled if resampled[0].n_edges else edge_test.find_network(job)
    tested = edge_test.find_network(job)
    # What hidden factors leave behind fills the valley of BINCO's histogram.
    is_worth_trying = (
        job.table.adjustments.n_factors == 0
        and tested[0].n_edges >= _FEWEST_EDGES_FOR_A_U
        and suits_binco(job.estimator, job.table, job.fdr, job.n_jobs)
    )
    if not is_worth_trying:
        return tested
    resampled = binco.find_network(job, pilot=True)
    return resampled if resampled[0].n_edges >= _LEAST_SHARE * tested[0].n_edges else tested

"""`infer` by whichever of BINCO and the edge test suits the table."""

from dataclasses import replace
from typing import Any

from netsift.engine._capabilities import capabilities
from netsift.selection._binco_fit import suits_binco
from netsift.workflows._methods import binco, edge_test
from netsift.workflows._methods.job import Found, Job

_FEWEST_EDGES_FOR_A_U = 20
# BINCO gives way only if it finds clearly less. Always taking the larger network would favour
# whichever had the bad luck of more false edges.
_LEAST_SHARE = 0.9


def find_network(job: Job) -> Found:
    if not capabilities(job.estimator).runs_in_core:  # only BINCO would use a user's own estimator
        resampled = binco.find_network(job, pilot=True)
        if resampled[0].n_edges:
            return resampled
        return beside(edge_test.find_network(job), resampled[1].diagnostics)
    tested = edge_test.find_network(job)
    # What hidden factors leave behind fills the valley of BINCO's histogram.
    is_worth_trying = (
        job.table.design.n_factors == 0
        and not job.table.design.variables  # which can have too many neighbours for a lasso
        and tested[0].n_edges >= _FEWEST_EDGES_FOR_A_U
        and suits_binco(job.resampler(), job.fdr)
    )
    if not is_worth_trying:
        return beside(tested, binco.NOT_TRIED)
    resampled = binco.find_network(job, pilot=True)
    # Where genes are noisy, what BINCO finds beyond the edge test is mostly owed to that noise.
    is_noisy = resampled[0]._n_owed_to_noise() > job.fdr * resampled[0].n_edges
    if resampled[0].n_edges >= _LEAST_SHARE * tested[0].n_edges and not is_noisy:
        return resampled
    return beside(tested, resampled[1].diagnostics)


def beside(tested: Found, of_binco: Any) -> Found:
    """Add BINCO's diagnostics to the edge test's, since programs read them after "auto"."""
    network, record = tested
    own: Any = record.diagnostics
    return network, replace(record, diagnostics={**own, **of_binco})

"""`infer` by whichever of BINCO and the edge test suits the table."""

from netsift.workflows._methods import binco, edge_test
from netsift.workflows._methods.job import Found, Job


def find_network(job: Job) -> Found:
    found = binco.find_network(job, pilot=True)
    return found if found[0].n_edges else edge_test.find_network(job)

"""Wheels of netsift and of scikit-learn each bring an OpenMP runtime, and two can clash."""

import subprocess
import sys

import pytest

OURS = "import netsift; netsift.NeighborhoodSelection(0.5, n_jobs=2).fit(X)"
THEIRS = (
    "from sklearn.cluster import KMeans; from threadpoolctl import threadpool_limits;"
    "threadpool_limits(2, 'openmp'); KMeans(3, n_init=1, random_state=0).fit(X.T)"
)


@pytest.mark.slow
@pytest.mark.parametrize("order", [(OURS, THEIRS), (THEIRS, OURS)], ids=["ours", "theirs"])
def test_threads_work_beside_those_of_scikit_learn_whichever_start_first(order):
    table = "import numpy; X = numpy.random.default_rng(0).normal(size=(40, 600))"
    subprocess.run([sys.executable, "-c", ";".join([table, *order * 2])], check=True, timeout=300)

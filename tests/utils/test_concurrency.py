"""Fits from several threads, in joblib's workers and after a fork."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from joblib import Parallel, delayed
from sklearn.base import clone
from threadpoolctl import threadpool_info

import netsift as ns

ESTIMATORS = [
    ns.Space(0.5, n_jobs=2),
    ns.GraphicalLasso(0.3, solver="admm", n_jobs=2),
    ns.Bootstrap(ns.NeighborhoodSelection(0.3), 8, n_jobs=2),
    ns.EdgeTest(n_jobs=2),
]

FORK = """
import multiprocessing, netsift
X = netsift.load_example()
def count(_=None):
    return netsift.Bootstrap(netsift.Space(0.9), 4, n_jobs=2).fit(X).network_.n_edges
before = count()
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map_async(count, range(2)).get(60) == [before, before]
assert count() == before > 0
"""


def weights(estimator, X):
    return clone(estimator).fit(X).network_.to_scipy().toarray()


@pytest.fixture(scope="module")
def expected(medium):
    return [weights(estimator, medium.data) for estimator in ESTIMATORS]


def test_python_threads_give_the_same_and_restore_the_blas(medium, expected):
    before = threadpool_info()
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda each: weights(each, medium.data), 2 * ESTIMATORS))
    np.testing.assert_array_equal(found, 2 * expected)
    assert threadpool_info() == before


@pytest.mark.slow
def test_joblib_workers_give_the_same_from_a_memory_map(medium, expected):
    X = medium.data.to_numpy()
    found = Parallel(2, max_nbytes=1)(delayed(weights)(each, X) for each in ESTIMATORS)
    np.testing.assert_array_equal(found, expected)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork") or sys.platform == "darwin", reason="forks")
def test_a_child_forked_after_a_fit_can_fit():
    subprocess.run([sys.executable, "-c", FORK], check=True, timeout=120)

"""Every kind of storage gives the answers of a plain array."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from netsift._utils.runtime import execution
from netsift.expression import _held, _rows, _values
from netsift.expression._sparse import SparseValues
from netsift.expression._streamed import StreamedValues, sparse_values
from netsift.expression._values import DenseValues
from netsift.scheduling import _passes

seeds = st.integers(0, 10**6)
kinds = st.sampled_from(["dense", "sparse", "deferred", "streamed"])


@pytest.fixture(autouse=True, scope="module")
def small_blocks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_values, "_CELLS_PER_BLOCK", 30)
        patch.setattr(_passes, "CELLS_PER_PART", 4)
        patch.setattr(_held, "MOST_HELD", 2)
        patch.setattr(_held, "FEW_CELLS", 1)
        patch.setattr(_rows, "_ENTRIES_PER_PIECE", 5)
        patch.setattr(_rows, "_ENTRIES_PER_SEEK", 10)
        yield


def stored(kind, seed):
    rng = np.random.default_rng(seed)
    array = rng.poisson(1.0, (9, 11)) * rng.random((9, 11))
    names = pd.Index([f"s{k}" for k in range(9)]), pd.Index([f"g{k}" for k in range(11)])
    if kind == "dense":
        return DenseValues(array, *names), array, rng
    if kind == "sparse":
        return SparseValues(sparse.csr_array(array), *names), array, rng
    if kind == "streamed":
        values = sparse_values(sparse.coo_array(array), *names)
        assert isinstance(values, StreamedValues)
        return values, array, rng
    return sparse_values(sparse.csc_array(-array), *names).map_genes(np.negative), array, rng


@given(kinds, seeds)
def test_summaries(kind, seed):
    values, array, rng = stored(kind, seed)
    levels = rng.random(9)
    np.testing.assert_array_equal(np.hstack(list(values.blocks())), array)
    np.testing.assert_array_equal(values.count_above(levels), (levels < array.T).sum(axis=1))
    for axis in 0, 1:
        np.testing.assert_allclose(values.totals(axis), array.sum(axis=axis))
    assert (np.diff(array.var(axis=0)[values.by_falling_variance()]) <= 1e-12).all()
    assert sorted(filter(None, values.entries())) == sorted(array[array > 0])


@given(kinds, seeds)
def test_any_part_is_surveyed_and_filled_in(kind, seed):
    values, array, rng = stored(kind, seed)
    rows, genes = rng.integers(9, size=rng.integers(5, 10)), rng.permutation(11)[:7]
    part, expected, weights = values.take(rows, genes), array[np.ix_(rows, genes)], rng.random(7)
    np.testing.assert_allclose(part.totals(0), expected.sum(axis=0))
    np.testing.assert_allclose(part.weighted_totals(weights, 1), expected @ weights)
    np.testing.assert_array_equal(part.count_above(0), (expected > 0).sum(axis=0))
    some = rng.permutation(len(rows))[:4]
    with execution(2) as run:
        np.testing.assert_allclose(part.singles(some, run), expected[some], 1e-6)
    assert part.is_finite() and not part.has_negatives()


@given(kinds, seeds)
def test_steps_in_a_row(kind, seed):
    values, array, rng = stored(kind, seed)
    rows, is_kept, divisors = rng.permutation(9)[:6], np.arange(11) % 3 > 0, 1 + rng.random(6)
    extra = rng.random((3, 1))
    values = values.take(rows, is_kept).divide_samples(divisors).map_entries(np.log1p)
    values = values.sum_samples(np.arange(6) // 2, pd.Index(list("abc"))).map_genes(np.cos)
    values = pickle.loads(pickle.dumps(values.take(np.array([2, 0, 1]))))
    values = values.with_columns(extra, pd.Index(["age"]))

    array = np.log1p(array[rows][:, is_kept] / divisors[:, None])
    expected = np.c_[np.cos(array[::2] + array[1::2])[[2, 0, 1]], extra]
    np.testing.assert_allclose(values.to_numpy(), expected)
    assert (list(values.samples), list(values.genes[-2:])) == (list("cab"), ["g10", "age"])

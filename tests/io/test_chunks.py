import io

import h5py
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from netsift.io._chunks import read_part


@given(
    st.sampled_from(["<f4", ">f8", "<i8", "u1", ">i4"]),
    st.fixed_dictionaries(
        {
            "compression": st.sampled_from(["gzip", "gzip", "lzf", None]),
            "shuffle": st.booleans(),
            "fletcher32": st.sampled_from([False, False, True]),
            "chunks": st.tuples(st.integers(1, 100)),
        }
    ),
    st.sampled_from([100, 100, 40]),
    st.integers(0, 100),
    st.integers(0, 110),
)
def test_a_part_is_what_hdf5_reads(dtype, storage, n_written, start, stop):
    with h5py.File(io.BytesIO(), "w") as file:
        array = file.create_dataset("x", (100,), dtype, **storage)
        array[:n_written] = np.random.default_rng(0).integers(250, size=n_written)
        file.flush()
        part = read_part(array, start, max(start, stop))
        np.testing.assert_array_equal(part, array[start : max(start, stop)], strict=True)

"""What may be shuffled or resampled follows from the design."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from netsift.expression._design import Design


@given(st.integers(2, 4), st.integers(2, 12), st.integers(0, 999))
def test_paired_samples_stay_with_their_subject(n_conditions, n_subjects, seed):
    rng = np.random.default_rng(seed)
    subjects = rng.permutation(np.tile(np.arange(n_subjects), n_conditions))
    design = Design(len(subjects), pairs=pd.Series(subjects))
    orders = design.permutations(rng, 200)
    assert (np.sort(orders) == np.arange(len(subjects))).all()
    assert (subjects[orders] == subjects).all()
    assert len(set(orders[:, 0])) == n_conditions


def test_unpaired_samples_go_anywhere():
    design, rng = Design(7, conditions=pd.Series(list("aaabbbb"))), np.random.default_rng(0)
    orders = design.permutations(rng, 7000)
    assert (np.sort(orders) == np.arange(7)).all()
    assert np.abs(np.bincount(orders[:, 0]) - 1000).max() < 120

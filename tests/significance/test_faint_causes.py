"""A hidden cause joins its markers in many triangles, and a network's faint edges do not."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from netsift.significance._faint_causes import owed_to_faint_causes

N_GENES = 300
SOURCE, TARGET = np.triu_indices(N_GENES, 1)


def owed(signal, seed, weight=0.04):
    """For each pair, where a statistic of 4 has this weight."""
    z = signal + np.random.default_rng(seed).normal(size=len(SOURCE))
    is_link = np.abs(z) > 2
    own = z[is_link]
    pairs = {"source": SOURCE[is_link], "target": TARGET[is_link], "statistic": own}
    pairs |= {"left": np.where(np.abs(own) > 3, np.abs(own), -np.inf), "partial": weight * own / 4}
    found = np.zeros(len(z))
    found[is_link] = owed_to_faint_causes(pairs, N_GENES)
    return found


@given(st.integers(0, 10**6))
def test_the_edges_of_a_cause_are_owed_to_it_and_those_of_a_hub_are_not(seed):
    signs = np.random.default_rng(seed).choice([-1, 1], N_GENES)
    in_cause, in_star = TARGET < 20, (SOURCE == 100) & (TARGET < 150)
    found = owed(5 * (in_cause | in_star) * signs[SOURCE] * signs[TARGET], seed)
    assert 4.2 < found[in_cause].mean() < 5.3
    assert found[in_star].mean() < 0.5


def test_a_complex_of_strong_edges_keeps_them():
    in_complex = TARGET < 8
    assert owed(12 * in_complex, 0, weight=0.15)[in_complex].max() < 3


def test_no_links_owe_nothing():
    pairs = dict.fromkeys(("statistic", "left", "partial"), np.zeros(0))
    pairs |= dict.fromkeys(("source", "target"), np.zeros(0, int))
    assert owed_to_faint_causes(pairs, 2).shape == (0,)

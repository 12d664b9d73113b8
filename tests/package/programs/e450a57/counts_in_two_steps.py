"""Choosing genes from raw counts first, and taking logarithms afterwards."""

import numpy as np
import pandas as pd

import netsift

rng = np.random.default_rng(0)
means = rng.lognormal(5, 1, 300) * rng.lognormal(0, 0.4, (30, 300))
counts = pd.DataFrame(rng.poisson(means), [f"s{k}" for k in range(30)]).add_prefix("g")

logged = netsift.prepare(netsift.prepare(counts, top=100), log_cpm=True).data
assert logged.shape == (30, 100)

# Whichever genes were chosen, and whichever count towards the depth, a sample has one factor.
per_million, raw = 2**logged - 1, counts[logged.columns]
factors = per_million.sum(axis=1) / raw.sum(axis=1)
assert (factors > 0).all() and np.allclose(per_million, raw.mul(factors, axis=0))

logged = netsift.prepare(netsift.prepare(counts, top=100), log=True).data
assert np.allclose(2**logged - 1, counts[logged.columns])

"""Tables that a user has built or edited, and prepared in several steps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import netsift
from netsift import Expression, prepare

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.normal(8, 1, (60, 60))).add_prefix("g")
counts = pd.DataFrame(rng.poisson(300, (60, 60))).add_prefix("g")
sheet = pd.DataFrame({"arm": ["a", "b"] * 30, "donor": [f"d{k // 2}" for k in range(60)]})
table = Expression(X, sheet)

assert netsift.infer(prepare(table, design=["arm"]), subject="donor").info["n_samples"] == 30
assert prepare(table, design=None).shape == Expression(X.to_numpy(), sheet).shape == (60, 60)
assert prepare(X, design=["arm"], top=10).shape == (60, 10)

gappy = Expression(X, pd.DataFrame({"group": ["a", "b", None] * 20}))
assert netsift.module_traits([["g0", "g1", "g2"]], gappy)["n_samples"][0] == 40

stabilized = prepare(counts, counts="bulk")
assert prepare(replace(stabilized, data=counts), counts="bulk").data.max(axis=None) < 20
edited = prepare(counts, log_cpm=True)
edited.data.iloc[:, :] = counts.to_numpy(dtype=float)
assert prepare(edited, top=10).data.max(axis=None) < 20

array = np.ascontiguousarray(X).copy()
prepared = prepare(array)
array[0, 0] = 99
assert prepared.data.iloc[0, 0] == X.iloc[0, 0]

with pytest.warns(netsift.DataWarning, match="logarithms"):
    prepare(prepare(np.exp(X), normalize=True), top=10)

empty = counts.mul(np.arange(60) > 0, axis=0)
unnamed = Expression(empty, sheet.assign(donor=["", *sheet["donor"][1:]]))
assert prepare(unnamed, subject="donor").shape[0] == 30

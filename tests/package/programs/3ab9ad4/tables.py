"""Counts, subjects, covariates and hidden factors in `prepare`, on dense and sparse tables."""

import pickle

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

import netsift

rng = np.random.default_rng(0)
samples = [f"s{k}" for k in range(60)]
means = rng.lognormal(5, 1, 80) * rng.lognormal(0, 0.4, (60, 80))
counts = pd.DataFrame(rng.poisson(means), samples).add_prefix("g")
counts["g0"] = 0
about = {"donor": np.repeat(range(15), 4), "status": ["ill", "well"] * 30, "dose": [1, 2, 5] * 20}
metadata = pd.DataFrame(about, samples).astype(str)
raw = netsift.Expression(counts, metadata)

for kind in "bulk", "umi", "microbiome":
    steadied = netsift.prepare(raw, counts=kind)
    assert list(steadied.data) == list(counts)[1:] and steadied.adjustments.counts == kind
assert np.allclose(netsift.prepare(raw, counts="microbiome").data.mean(axis=1), 0)
assert np.allclose(netsift.prepare(raw, counts="none").data, counts)
assert np.allclose(netsift.prepare(raw).data, counts)
bulk = netsift.prepare(raw, counts="auto")
assert bulk.data.equals(netsift.prepare(raw, counts="bulk").data) and bulk.data.max().max() < 30

# Choosing genes takes that step by itself.
top = netsift.prepare(raw, top=10, n_jobs=1)
assert top.shape == (60, 10) and np.allclose(top.data, bulk.data[top.data.columns])
quiet = bulk.data.var().idxmin()
assert quiet in netsift.prepare(raw, top=10, always_keep=[quiet]).data

assert netsift.prepare(bulk, subject="donor").shape == (15, 79)
assert netsift.prepare(bulk, subject="donor", design=["status"]).shape == (30, 79)
assert netsift.prepare(bulk, top=10, variables=["dose", "status"]).shape == (60, 12)
for kind, lost in ("numeric", 1), ("categorical", 2):
    assert netsift.prepare(bulk, covariates={"dose": kind}).adjustments.lost_dof == lost

example = netsift.load_example()
adjusted = netsift.remove_factors(example)
assert adjusted.shape == example.shape and adjusted.factors.index.equals(example.data.index)
assert np.allclose(adjusted.factors["factor_1"].std(), 1) and example.factors.shape == (128, 0)
assert np.allclose(netsift.prepare(example, remove_factors=True).data, adjusted.data)

umis = rng.poisson(rng.gamma(0.5, 2, (60, 80)))
cells = anndata.AnnData(sparse.csr_matrix(umis), metadata, pd.DataFrame(index=counts.columns))
cells.write_h5ad("cells.h5ad")
read = netsift.read_expression("cells.h5ad")
assert isinstance(read, netsift.Expression) and read.shape == (60, 80)
steps = {"counts": "umi", "covariates": ["status"], "top": 20}
expected = netsift.prepare(netsift.Expression(read.data.copy(), metadata), **steps).data
for source in read, cells, "cells.h5ad":
    prepared = pickle.loads(pickle.dumps(netsift.prepare(source, **steps)))
    assert list(prepared.data) == list(expected) and np.allclose(prepared.data, expected)

counts.T.assign(spare=1).rename_axis("gene").to_csv("counts.csv.gz")
read = netsift.read_expression("counts.csv.gz", id_column="gene", ignore_columns=["spare"])
assert np.allclose(read.data, counts)
assert netsift.read_expression("counts.csv.gz", sample_columns=["s1*"]).shape == (11, 80)

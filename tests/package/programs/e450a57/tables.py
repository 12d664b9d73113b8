"""Reading a table, and each step of `prepare`."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import netsift

rng = np.random.default_rng(0)
samples, genes = [f"s{k}" for k in range(24)], [f"g{k}" for k in range(12)]
values = pd.DataFrame(rng.normal(8, np.linspace(0.2, 1.5, 12), (24, 12)), samples, genes)
values.T.rename_axis("gene").to_csv("table.tsv", sep="\t")
sheet = pd.DataFrame({"batch": [1, 2, 3] * 8, "tissue": ["liver", "lung"] * 12}, samples)
sheet.rename_axis("sample").iloc[::-1].to_csv("sheet.csv")

table = netsift.read_expression("table.tsv", genes_in="rows", samples="sheet.csv")
assert table.shape == (24, 12)
assert (list(table.data.index), list(table.data)) == (samples, genes)
assert np.allclose(table.data, values) and np.allclose(np.asarray(table), values)
assert list(table.metadata["batch"]) == ["1", "2", "3"] * 8
assert isinstance(table.notes, tuple) and table.identifiers == {}
assert dataclasses.replace(table, data=table.data[genes[:3]]).shape == (24, 3)

values.assign(score=rng.normal(size=24)).rename_axis("sample").to_csv("wide.csv")
wide = netsift.read_expression("wide.csv", metadata=["score"])
assert (list(wide.data), list(wide.metadata)) == (genes, ["score"])

assert netsift.prepare(table, where={"tissue": "lung", "batch": ["1", "2"]}).shape == (8, 12)
assert list(netsift.prepare(table, genes=["g1", "g4"]).data) == ["g1", "g4"]
assert np.allclose(netsift.prepare(2**values - 1, log=True).data, values)
assert np.ptp(netsift.prepare(table, normalize=True).data.median(axis=1)) < 1e-9
assert np.allclose(
    netsift.prepare(table, normal_scores=True).data, stats.norm.ppf(values.rank() / 25)
)

top = netsift.prepare(table, top=4)
assert set(top.data) == set(values.var().nlargest(4).index) == set(netsift.most_variable(values, 4))
assert len(top.notes) > len(table.notes)

adjusted = netsift.prepare(table, covariates=["batch"]).data
assert np.allclose(adjusted.groupby(sheet["batch"]).mean(), values.mean())

counts = (2**values).round()
per_million = counts.div(counts.sum(axis=1), axis=0) * 1e6
assert np.allclose(netsift.prepare(counts, log_cpm=True).data, np.log2(per_million + 1))

gappy = values.copy()
gappy.loc["s0", "g0"] = np.nan
assert netsift.prepare(gappy, missing="drop-genes").shape == (24, 11)
assert netsift.prepare(gappy, missing="drop-samples").shape == (23, 12)
assert netsift.prepare(gappy, missing="impute").data.loc["s0", "g0"] == gappy["g0"].median()
assert netsift.prepare(gappy, missing="keep").data.isna().sum().sum() == 1
try:
    netsift.prepare(gappy)
except netsift.InputError as error:
    assert isinstance(error, ValueError) and "g0" in str(error)
else:
    raise AssertionError("A gap was let through.")

Path("names.tsv").write_text("ID\tGene symbol\ng0\tTP53\ng11\tTP53\ng5\tMYC\n")
named = netsift.prepare(table, gene_names=netsift.read_gene_names("names.tsv"))
assert named.identifiers == {"TP53": "g11", "MYC": "g5"} and named.shape == (24, 11)

example = netsift.load_example()
assert example.shape == (128, 300) and set(example.metadata["lineage"]) == {"B", "T"}

"""In a covariate, "null" is a group like any other."""

import numpy as np
import pandas as pd

import netsift

data = netsift.simulate_network("hub", n_genes=20, n_samples=40).data
about = {"genotype": ["wild type", "null"] * 20}
table = netsift.Expression(data, pd.DataFrame(about, data.index))

for name in about:
    adjusted = netsift.prepare(table, covariates=[name]).data
    assert np.allclose(adjusted.groupby(table.metadata[name]).mean(), data.mean())

table.metadata.join(data).rename_axis("sample").to_csv("mice.csv")
read = netsift.read_expression("mice.csv")
assert netsift.prepare(read, where={"genotype": "null"}).shape == (20, 20)

"""The `data` of a sparse file is an ordinary DataFrame, in an ordinary dataclass."""

import dataclasses

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

import netsift

rng = np.random.default_rng(0)
values = rng.gamma(2, 1, (40, 12)) * (rng.random((40, 12)) < 0.6)
genes = [f"g{k}" for k in range(12)]
cells = pd.DataFrame({"kind": ["B", "T"] * 20}, [f"c{k}" for k in range(40)])
stored = anndata.AnnData(sparse.csr_matrix(values), cells, pd.DataFrame(index=genes))
stored.layers["doubled"] = stored.X * 2
stored.write_h5ad("cells.h5ad")

assert np.allclose(netsift.read_expression("cells.h5ad", layer="doubled").data, 2 * values)

table = netsift.read_expression("cells.h5ad")
assert isinstance(table.data, pd.DataFrame) and np.allclose(table.data, values)
table.data.loc["c0", "g0"] = 7.0
table.data["g1"] *= 3
prepared = netsift.prepare(table, where={"kind": "B"})
assert prepared.data.loc["c0", "g0"] == 7
assert np.allclose(prepared.data["g1"], 3 * values[::2, 1])

table = netsift.read_expression("cells.h5ad")
table.data.drop(columns=genes[8:], inplace=True)
assert table.shape == (40, 8)
assert list(netsift.prepare(table).data) == genes[:8]
assert netsift.infer(table, method="edge-test").genes == genes[:8]

table = netsift.read_expression("cells.h5ad")
noted = dataclasses.replace(table, notes=("Mine.",))
assert noted.notes == ("Mine.",) and np.allclose(noted.data, values)
fewer = dataclasses.replace(table, data=table.data[genes[:3]])
assert netsift.prepare(fewer).shape == (40, 3) and fewer.metadata.equals(table.metadata)

logged = netsift.prepare(sparse.csr_array(values), log=True)
assert np.allclose(dataclasses.replace(logged, notes=()).data, np.log2(values + 1))

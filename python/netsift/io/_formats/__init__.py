"""The formats of expression data, a file each.

A format has `matches(source)`, which looks at the first bytes or at a folder's names, and
`read(source, request)`, which returns a Matrix.
"""

from netsift.io._formats import gct, geo_series, geo_soft, h5ad, loom, per_sample, table, tenx

# The first that matches reads the file.
FORMATS = (tenx, loom, h5ad, per_sample, geo_series, geo_soft, gct, table)

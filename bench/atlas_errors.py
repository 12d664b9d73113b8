"""The false discovery rate among a million cells, where the faintest hidden cause shows."""

import warnings
from unittest import mock

import numpy as np

import netsift
from bench.atlas import of_network
from bench.atlas_design import Atlas
from bench.faults import gene_names
from bench.harness import Settings

_FALLING = 0.85 ** np.arange(25)
# The methods were chosen on other seeds, but for how many neighbours a gene gets among few genes.
_DESIGNS = {
    "one type": Atlas(400, 400, False, 21, (1.0,)),
    "eight types": Atlas(400, 400, False, 22),
    "three rare types": Atlas(400, 400, False, 23, (0.6, 0.3, 0.09, 0.005, 0.003, 0.002)),
    "25 types": Atlas(400, 400, False, 24, tuple(_FALLING / _FALLING.sum())),
    "eight types in 200 genes": Atlas(200, 200, False, 25),
    "eight types in 100 genes": Atlas(100, 100, False, 26),
}


def _cells(atlas: Atlas, settings: Settings) -> netsift.Expression:
    counts = atlas.in_memory(25_000 if settings.quick else 1_000_000)
    names = dict(zip(map(str, range(atlas.n_genes)), gene_names(atlas.n_genes), strict=True))
    return netsift.prepare(counts, counts="umi", gene_names=names)


def _described(atlas: Atlas, table: netsift.Expression, settings: Settings) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netsift.DataWarning)
        network = netsift.infer(table, n_jobs=settings.threads)
    strong = network.edges[network.edges["weight"].abs() >= 0.1]
    among_strong = atlas.are_false(strong, network.genes).mean()
    return f"{of_network(atlas, network)}, and {among_strong:.3f} from a weight of 0.1"


def by_design(settings: Settings) -> None:
    """A million cells of some hundreds of genes, whose types are ever harder to find."""
    for name, atlas in _DESIGNS.items():
        print(f"  {name}: {_described(atlas, _cells(atlas, settings), settings)}", flush=True)


def constants(settings: Settings) -> None:
    """The least standard error, and the weight that is faint, on a million cells."""
    for design, constant, values in [
        ("eight types", "preprocess._rates._LEAST_ERROR", (0, 0.005, 0.01, 0.02)),
        ("25 types", "significance._faint_causes.FAINT_WEIGHT", (0.05, 0.1, 0.2)),
    ]:
        table = _cells(atlas := _DESIGNS[design], settings)
        for value in values:
            with mock.patch(f"netsift.{constant}", value):
                print(f"  {constant} {value}: {_described(atlas, table, settings)}", flush=True)

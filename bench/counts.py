"""Single-cell counts with default options."""

import warnings
from itertools import combinations

import numpy as np
from scipy import sparse

import netsift
from bench.harness import Settings, dataset, gene_sets, verdict

_LARGEST_PATHWAY = 50


def _edges(counts: object, settings: Settings, **scale: bool) -> list[tuple[str, str]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netsift.DataWarning)
        prepared = netsift.prepare(counts, top=1000, **scale)
        edges = netsift.infer(prepared, n_jobs=settings.threads).edges
    return [tuple(sorted(pair)) for pair in zip(edges["source"], edges["target"], strict=True)]


def known_edges(settings: Settings) -> None:
    """`infer` on the 1,000 most variable genes of pbmc3k, and on independent counts like them."""
    counts = dataset("pbmc3k/counts.csv.gz").data
    pathways = gene_sets("human/reactome.gmt").values()
    groups = [*gene_sets("human/corum.gmt").values()]
    groups += [genes for genes in pathways if len(genes) <= _LARGEST_PATHWAY]
    known = {pair for genes in groups for pair in combinations(sorted(genes), 2)}
    for name, scale in {"--log-cpm": {"log_cpm": True}, "the default": {}}.items():
        edges = _edges(counts, settings, **scale)
        n_known = len(known.intersection(edges))
        print(f"  {name}: {len(edges)} edges, {n_known} known", flush=True)
    print(f"  target 69: {verdict(n_known >= 69)}")

    depths, totals = counts.sum(axis=1).to_numpy(), counts.sum(axis=0).to_numpy()
    expected = np.outer(depths, totals / totals.sum())
    sizes = [
        len(_edges(sparse.csr_array(np.random.default_rng(seed).poisson(expected)), settings))
        for seed in settings.seeds(10)
    ]
    print(f"  edges in independent counts: {sizes} ({verdict(np.mean(np.equal(sizes, 0)) >= 0.9)})")

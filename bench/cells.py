"""Counts and single cells: rates of error on known rates, a peer, and the real cells."""

import warnings
from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import stats

import netsift
from bench.cell_designs import (
    Counting,
    Graph,
    are_unrelated,
    marker_effects,
    trajectory_effects,
    type_effects,
)
from bench.faults import Forest, as_expression, gene_names
from bench.harness import Settings, data_path, gene_sets
from bench.ordinary_designs import Design, Figures, report

_N_GENES = 150
_LARGEST_PATHWAY = 50
_ENDS = ["source", "target"]

_Effects = Callable[[int, int, Generator], np.ndarray]


def _scored(found: netsift.Network, truth: pd.DataFrame) -> Figures:
    """A gene that was dropped for its few counts has no edge to find."""
    n_true = len(found.edges[_ENDS].merge(truth[_ENDS]))
    return {"true edges": n_true, "FDR": 1 - n_true / found.n_edges if found.n_edges else 0.0}


def counted_table(
    graph: Graph, n_cells: int, counting: Counting, rng: Generator, types: _Effects | None = None
) -> netsift.Expression:
    levels = counting.levels(len(graph.precision), rng)
    if types:
        levels = levels * types(n_cells, len(levels), rng)
    return as_expression(counting.counts(graph.draw(n_cells, rng), levels, rng))


def direct(
    shape: str,
    n_cells: int,
    counting: Counting,
    rng: Generator,
    kind: str = "umi",
    types: _Effects | None = None,
    n_genes: int = _N_GENES,
) -> Figures:
    graph = getattr(Graph, shape)(n_genes, rng)
    found = netsift.infer(
        counted_table(graph, n_cells, counting, rng, types), counts=kind, n_jobs=1
    )
    return _scored(found, graph.truth().edges)


def regulators(rng: Generator) -> Figures:
    """The first three genes of each tree are the parents of the others."""
    forest, place = Forest.random(_N_GENES, rng), np.arange(_N_GENES) % 10
    parents = np.where(
        place < 3, forest.parents, np.arange(_N_GENES) - place + rng.integers(3, size=_N_GENES)
    )
    graph, listed = (
        Graph.of_forest(Forest(parents, forest.correlations)),
        np.array(gene_names(_N_GENES))[place < 3],
    )
    X = counted_table(graph, 4000, Counting(1), rng)
    found = netsift.find_regulators(X, listed, counts="umi", n_resamples=1, n_jobs=1)
    edges = graph.truth().edges
    turned = edges.rename(columns={"source": "target", "target": "source"})
    return _scored(found, pd.concat([edges, turned[turned["source"].isin(listed)]]))


def _two_groups(
    graphs: tuple[Graph, Graph], counting: Counting, fault: str, rng: Generator
) -> netsift.Comparison:
    n, p = 1000, len(graphs[0].precision)
    levels, donors = np.tile(counting.levels(p, rng), (2 * n, 1)), None
    if fault == "donors":
        donors = np.arange(2 * n) // (n // 4)
        levels *= rng.lognormal(0, 0.5, (8, p))[donors]
    levels[n:] *= {"depth": 0.5}.get(fault, 1)
    levels[n:, ::5] *= {"up": 3, "off": 0.003}.get(fault, 1)
    counts = counting.counts(np.vstack([graph.draw(n, rng) for graph in graphs]), levels, rng)
    quick = {"method": "intertwined", "n_resamples": 0, "n_jobs": 1}
    return netsift.compare(
        as_expression(counts), np.arange(2 * n) // n, donor=donors, counts="umi", **quick
    )


def alike(shape: str, counting: Counting, fault: str, rng: Generator) -> Figures:
    graph = getattr(Graph, shape)(100, rng)
    found = _two_groups((graph, graph), counting, fault, rng)
    return {
        "runs with p <= 0.05": float(found.p_value <= 0.05),
        "differential edges": len(found.differential),
    }


def cut_edges(shape: str, counting: Counting, rng: Generator) -> Figures:
    forest = Forest.random(100, rng)
    graph = Graph.of_forest(forest) if shape == "forest" else Graph.rings(100, rng)
    cut = [graph.edges()[k] for k in rng.choice(len(graph.edges()), 10, replace=False)]
    is_kept = ~np.isin(np.arange(100), [child for _, child in cut])
    other = Graph.of_forest(Forest(forest.parents, forest.correlations * is_kept))
    found = _two_groups(
        (graph, other if shape == "forest" else graph.without(cut)), counting, "", rng
    )
    truth = pd.DataFrame([(f"g{i}", f"g{k}") for i, k in cut], columns=["source", "target"])
    return _scored(netsift.Network(found.genes, found.differential[["source", "target"]]), truth)


def cs_core(counts: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Return the statistics of Su et al. (2023), from the moments that their paper gives."""
    s = depths[:, None]
    weights = np.ones(counts.shape)
    for _ in range(10):
        means = (weights * s * counts).sum(axis=0) / (weights * s**2).sum(axis=0)
        excess = (counts - s * means) ** 2 - s * means
        variances = (weights**2 * s**2 * excess).sum(axis=0) / (weights**2 * s**4).sum(axis=0)
        typical = np.median((variances / means**2)[variances > 0])
        weights = 1 / (s * means + typical * (s * means) ** 2)
    own = s * means + s**2 * np.maximum(variances, 0)
    terms, spreads = weights * s * (counts - s * means), (weights * s) ** 2 * own
    return terms.T @ terms / np.sqrt(spreads.T @ spreads)


def _by_cs_core(counts: pd.DataFrame, depths: np.ndarray) -> pd.DataFrame:
    first, second = np.triu_indices(counts.shape[1], 1)
    p_values = 2 * stats.norm.sf(np.abs(cs_core(counts.to_numpy(float), depths)[first, second]))
    kept = stats.false_discovery_control(p_values) <= 0.05
    return pd.DataFrame(
        {"source": counts.columns[first[kept]], "target": counts.columns[second[kept]]}
    )


def coexpressed(shape: str, n_cells: int, counting: Counting, rng: Generator) -> Figures:
    """CS-CORE gets the plain totals as its depths, as its authors advise."""
    X = counted_table(getattr(Graph, shape)(_N_GENES, rng), n_cells, counting, rng)
    found = {
        "netsift": netsift.infer(X, counts="umi", relation="coexpression", n_jobs=1).edges,
        "CS-CORE": _by_cs_core(X.data, X.data.sum(axis=1).to_numpy(float)),
    }
    figures = {}
    for name, edges in found.items():
        false = are_unrelated(edges)
        figures |= {
            f"{name} related": (~false).sum(),
            f"{name} FDR": false.sum() / max(1, len(false)),
        }
    return figures


def large_programme(rng: Generator) -> Figures:
    """One type of cell has up to twenty times more of a fifth of the genes. No others correlate."""
    n, p, counting = 2000, 300, Counting(0.5)
    shifts = (rng.random((n, 1)) < 0.3) * rng.uniform(1, 3, p) * (np.arange(p) < p // 5)
    counts = counting.counts(rng.normal(size=(n, p)), counting.levels(p, rng) * np.exp(shifts), rng)
    found = netsift.infer(as_expression(counts), counts="umi", relation="coexpression", n_jobs=1)
    return _scored(found, pd.DataFrame(combinations(found.genes[: p // 5], 2), columns=_ENDS))


def private_networks(sizes: list[int], rng: Generator) -> Figures:
    """Each donor has a forest of its own, so that no pair goes together across the donors."""
    p, counting = 80, Counting(1.5)
    z = np.vstack([Graph.forest(p, rng).draw(n, rng)[:, rng.permutation(p)] for n in sizes])
    donors = np.repeat(np.arange(len(sizes)), sizes)
    z *= rng.choice([-1, 1], (len(sizes), p))[donors]
    X = as_expression(counting.counts(z, counting.levels(p, rng), rng))
    found = netsift.infer(X, donor=donors, relation="coexpression", n_jobs=1)
    return {"runs with a finding": float(found.n_edges > 0), "false edges": found.n_edges}


_SIZES = [
    ("forest", 2000, 0.5),
    ("forest", 2000, 3),
    ("forest", 10_000, 0.5),
    ("rings", 2000, 1),
    ("rings", 10_000, 0.5),
]
_BY_SIZE = [
    (f"{shape}, {n:,} cells, mean {mean}, {law}", (shape, n, Counting(mean, law=law)))
    for law in ("log-normal", "gamma")
    for shape, n, mean in _SIZES
]
_SECOND = "rings", Counting(1.5, law="gamma")
_DIRECT: list[Design] = [
    *((title, partial(direct, *arguments), 5) for title, arguments in _BY_SIZE),
    (
        "Five cell types that move every gene",
        partial(direct, "forest", 4000, Counting(1.5), types=partial(type_effects, share=1)),
        5,
    ),
    (
        "Five cell types with markers",
        partial(direct, "forest", 4000, Counting(1.5), types=type_effects),
        5,
    ),
    (
        "The same on rings, with gamma rates",
        partial(direct, "rings", 4000, _SECOND[1], types=type_effects),
        5,
    ),
    *(
        (
            f"{title}, {p} genes",
            partial(direct, "forest", 2000, Counting(1.5), types=x, n_genes=p),
            10,
        )
        for title, x in (
            ("Eight strong types", marker_effects),
            ("A trajectory", trajectory_effects),
        )
        for p in (100, 300)
    ),
    ("Means from 0.05 to 10", partial(direct, "forest", 2000, Counting(0.7, width=15)), 10),
    (
        "Bulk counts of about 15, in 300 samples",
        partial(direct, "forest", 300, Counting(15, 0.4), kind="bulk"),
        10,
    ),
    (
        "A microbiome of 300 samples",
        partial(direct, "forest", 300, Counting(5, 1.5, width=8), kind="microbiome"),
        10,
    ),
    ("`regulators`", regulators, 10),
]
_FAULTS = {
    "off": "C2. A fifth of the genes off",
    "depth": "C3. Half the depth",
    "up": "C3. A fifth of the genes threefold up",
    "donors": "C4. Four donors against four",
}
_DIFFERENCES: list[Design] = [
    design
    for shape, counting in (("forest", Counting(1.5)), _SECOND)
    for design in [
        *(
            (
                f"{title}: {shape}",
                partial(alike, shape, counting, fault),
                200 if fault == "donors" else 50,
            )
            for fault, title in _FAULTS.items()
        ),
        (f"C5. Ten edges cut: {shape}", partial(cut_edges, shape, counting), 100),
    ]
]


def direct_edges(settings: Settings) -> None:
    """Direct edges against the network of the rates. The target for each FDR is at most 0.07."""
    report(settings, _DIRECT)


def differences(settings: Settings) -> None:
    """Two groups of 1,000 cells: forests with log-normal rates, and rings with gamma rates."""
    report(settings, _DIFFERENCES)


def coexpression(settings: Settings) -> None:
    """Co-expressed pairs within a tree or a ring, and the share that joins two, beside CS-CORE."""
    designs: list[Design] = [
        *((title, partial(coexpressed, *arguments), 3) for title, arguments in _BY_SIZE),
        ("A programme of a fifth of the genes", large_programme, 10),
        ("Eight donors with their own networks", partial(private_networks, [300] * 8), 100),
        (
            "The same, of 30 to 1,000 cells",
            partial(private_networks, np.geomspace(30, 1000, 8).astype(int).tolist()),
            100,
        ),
    ]
    report(settings, designs)


def real_cells(settings: Settings) -> None:
    """pbmc3k's monocytes beside CS-CORE, also with half the genes shuffled; B against NK cells."""
    path, sheet = data_path("pbmc3k/counts.csv.gz"), data_path("pbmc3k/cells.csv")
    cells = netsift.read_expression(path, samples=sheet, genes_in="columns")
    groups = [*gene_sets("human/corum.gmt").values()]
    groups += [x for x in gene_sets("human/reactome.gmt").values() if len(x) <= _LARGEST_PATHWAY]
    known = {frozenset(pair) for genes in groups for pair in combinations(genes, 2)}
    X = netsift.prepare(cells, where={"cell_type": "CD14+ Mono"}, top=1000)
    counts = cells.data.loc[X.samples]
    depths, counts = counts.sum(axis=1).to_numpy(), counts[X.genes]
    ours = netsift.infer(X, relation="coexpression", n_jobs=settings.threads).edges
    for name, edges in ("netsift", ours), ("CS-CORE", _by_cs_core(counts, depths)):
        n_known = sum(frozenset(pair) in known for pair in edges[["source", "target"]].to_numpy())
        print(f"  {name}: {len(edges):,} pairs, of which {n_known} are known", flush=True)

    whole = cells.data.loc[X.samples]
    rates = [_control(whole, X.genes, np.random.default_rng(seed)) for seed in settings.seeds(5)]
    print("  half the genes shuffled: FDR {:.3f}, CS-CORE {:.3f}".format(*np.mean(rates, axis=0)))

    both = netsift.prepare(cells, where={"cell_type": ["B", "NK"]}, top=300)
    for relation in "direct", "coexpression":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", netsift.DataWarning)
            found = netsift.compare(both, "cell_type", relation=relation, n_resamples=0)
        totals = cells.data.loc[both.samples].groupby(both.metadata["cell_type"]).sum().min()
        n_off = sum(
            totals[list(pair)].min() == 0
            for pair in found.differential[["source", "target"]].to_numpy()
        )
        print(f"  B and NK, {relation}: {len(found.differential)} differ, {n_off} with a gene off")


def _control(counts: pd.DataFrame, genes: pd.Index, rng: Generator) -> list[float]:
    """Shuffle half the genes among each 25 cells of like depth, and count edges between halves."""
    depths = counts.sum(axis=1).to_numpy()
    moved, order = genes[rng.permutation(len(genes)) % 2 == 0], np.argsort(depths)
    rows, copy = np.empty(len(order), int), counts.copy()
    rows[order] = order[np.argsort(np.arange(len(order)) // 25 + rng.random(len(order)))]
    copy[moved] = counts[moved].to_numpy()[rows]
    X = netsift.prepare(copy, counts="umi", genes=genes)
    found = netsift.infer(X, relation="coexpression").edges, _by_cs_core(copy[genes], depths)
    return [2 * (x["source"].isin(moved) != x["target"].isin(moved)).mean() for x in found]

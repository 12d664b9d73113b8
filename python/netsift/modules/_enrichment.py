"""Whether modules and edges fall within known gene sets more than chance would have it."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.checks import check_count, check_seed
from netsift._utils.errors import InputError, listing
from netsift._utils.memory import require_memory
from netsift._utils.statistics import benjamini_hochberg
from netsift._utils.typing import Integers, RandomState
from netsift.results._comparison import Comparison
from netsift.results._modules import Modules
from netsift.results._network import Network
from netsift.tables._gene_lists import gene_positions

ANY_SET = "(any gene set)"
_BATCH_CELLS = 5_000_000


def enrich_modules(modules: Modules, gene_sets: Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """Fisher's exact test, one-sided, of each module against each gene set.

    The background is the genes that were searched. Benjamini-Hochberg covers all the tests.

    Returns
    -------
    DataFrame
        For pairs that overlap, most significant first: ``module``, ``gene_set``, ``set_size``
        (in the background), ``overlap``, ``expected``, ``p_value``, ``q_value``, ``genes``.

    Examples
    --------
    >>> modules = netsift.Modules([["a", "b", "c"]], [1], netsift.Network("abcdefghij"))
    >>> netsift.enrich_modules(modules, {"set": "abc"})["overlap"].tolist()
    [3]
    """
    from scipy import stats  # slow to load

    genes = modules.network.genes
    names, members = membership(gene_sets, genes)
    inside = np.array([np.isin(genes, module) for module in modules]).reshape(-1, len(genes))
    overlaps = (members @ inside.T.astype(int)).T
    module, gene_set = np.nonzero(overlaps)
    sizes, module_sizes = members.sum(axis=1)[gene_set], inside.sum(axis=1)[module]
    p_values = stats.hypergeom.sf(overlaps[module, gene_set] - 1, len(genes), sizes, module_sizes)
    shared = [
        " ".join(genes[j] for j in members[[s]].indices if inside[m, j])
        for m, s in zip(module, gene_set, strict=True)
    ]
    return _ranked(
        module=module + 1,
        gene_set=pd.Series(names[gene_set], dtype=str),
        set_size=sizes,
        overlap=overlaps[module, gene_set],
        expected=sizes * module_sizes / len(genes),
        p_value=p_values,
        q_value=benjamini_hochberg(p_values, overlaps.size),
        genes=pd.Series(shared, dtype=str),
    )


def enrich_network(
    network: Network | Comparison,
    gene_sets: Mapping[str, Iterable[str]],
    *,
    n_permutations: int = 10_000,
    random_state: RandomState = 0,
) -> pd.DataFrame:
    """Count the edges whose two genes are in one gene set, against shuffled gene names.

    Shuffling the names keeps the network's hubs and clusters, which a test on pairs would ignore.
    Of a `Comparison`, the fitted edges are tested all together, then those common to all,
    and then those of each condition alone. A column ``edges_of`` says which.

    Returns
    -------
    DataFrame
        For sets that hold an edge, most significant first: ``gene_set``, ``set_size``, ``edges``,
        ``expected``, ``p_value`` and ``q_value``. The row "(any gene set)" tests them all at once,
        with a tenth of the permutations.

    Examples
    --------
    >>> network = netsift.Network("abcdefghij", [("a", "b"), ("b", "c")])
    >>> netsift.enrich_network(network, {"set": "abc"})["edges"].tolist()
    [2, 2]
    """
    if isinstance(network, Comparison):
        test = partial(enrich_network, n_permutations=n_permutations, random_state=random_state)
        parts = _edges_by_presence(network).items()
        tables = [test(part, gene_sets).assign(edges_of=name) for name, part in parts]
        return pd.concat(tables, ignore_index=True)
    n_permutations = check_count("n_permutations", n_permutations, at_least=10)
    rng = np.random.default_rng(check_seed(random_state))
    names, members = membership(gene_sets, network.genes)
    source, target, _ = network._positioned()
    n_genes, sizes = len(network.genes), members.sum(axis=1)
    columns = members.tocsc()
    observed = np.asarray((columns[:, source] * columns[:, target]).sum(axis=1))
    together = _SharedSets(members)
    in_any = int(together(source, target).sum())

    n_as_many, null_any = np.zeros(len(names)), np.zeros(0)
    batch = max(1, _BATCH_CELLS // (len(source) + n_genes + len(names)))
    for done in range(0, n_permutations, batch):
        count = min(batch, n_permutations - done)
        places = rng.permuted(np.tile(np.arange(n_genes), (count, 1)), axis=1)
        # The first s places are a random set of s genes, so one shuffle serves every size.
        last = (
            np.maximum(places[:, source], places[:, target]) + n_genes * np.arange(count)[:, None]
        )
        within = (
            np.bincount(last.ravel(), minlength=count * n_genes).reshape(count, -1).cumsum(axis=1)
        )
        n_as_many += (within[:, sizes - 1] >= observed).sum(axis=0)
        few = places[: max(0, n_permutations // 10 - done)]
        null_any = np.r_[null_any, together(few[:, source], few[:, target]).sum(axis=1)]

    p_values = (n_as_many + 1) / (n_permutations + 1)
    p_any = ((null_any >= in_any).sum() + 1) / (len(null_any) + 1)
    expected = len(source) * sizes * (sizes - 1) / (n_genes * (n_genes - 1))
    shown = observed > 0
    return _ranked(
        gene_set=pd.Series([ANY_SET, *names[shown]], dtype=str),
        set_size=np.r_[np.count_nonzero(members.sum(axis=0)), sizes[shown]],
        edges=np.r_[in_any, observed[shown]],
        expected=np.r_[null_any.mean(), expected[shown]],
        p_value=np.r_[p_any, p_values[shown]],
        q_value=np.r_[p_any, benjamini_hochberg(p_values)[shown]],
    )


def _edges_by_presence(result: Comparison) -> dict[str, Network]:
    edges, ends = result.edges, ["source", "target"]
    n_networks = edges.groupby(ends)["condition"].transform("size")
    parts = {"any": edges, "common": edges[n_networks == len(result.networks)]}
    for label in map(str, result.networks):
        parts[f"only {label}"] = edges[(n_networks == 1) & (edges["condition"] == label)]
    return {name: Network(result.genes, x[ends].drop_duplicates()) for name, x in parts.items()}


class _SharedSets:
    """Whether two genes are in a set together, in one bit for each pair."""

    def __init__(self, members: sparse.csr_array) -> None:
        n_genes = members.shape[1]
        require_memory(n_genes**2 / 8, "Testing the gene sets")
        self._bits = np.zeros((n_genes, -(-n_genes // 8)), dtype=np.uint8)
        for genes in np.split(members.indices, members.indptr[1:-1]):
            self._bits[genes] |= np.packbits(
                np.bincount(genes, minlength=n_genes), bitorder="little"
            )

    def __call__(self, first: Integers, second: Integers) -> Integers:
        bits: Integers = self._bits[first, second >> 3] >> (second & 7) & 1
        return bits


def _ranked(**columns: object) -> pd.DataFrame:
    return pd.DataFrame(columns).sort_values("p_value", kind="stable", ignore_index=True)


def membership(
    gene_sets: Mapping[str, Iterable[str]], genes: list[str]
) -> tuple[np.ndarray, sparse.csr_array]:
    """The sets with two or more of the genes, as sets x genes."""
    if not isinstance(gene_sets, Mapping):
        raise InputError(
            "gene_sets must map names to lists of genes. Use read_gene_sets on a file."
        )
    listed = {name: list(map(str, members)) for name, members in gene_sets.items()}
    names = list(dict.fromkeys(gene for members in listed.values() for gene in members))
    position = dict(zip(names, gene_positions(names, genes, "gene sets").tolist(), strict=True))
    found = {name: sorted({position[g] for g in each} - {-1}) for name, each in listed.items()}
    found = {name: places for name, places in found.items() if len(places) >= 2}
    if not found:
        raise InputError(
            "No gene set has two genes of the table. The sets name "
            f"{listing(next(iter(listed.values()), []), 3)}, and the table {listing(genes, 3)}. "
            "Use the same identifiers in both."
        )
    starts = np.cumsum([0, *map(len, found.values())])
    entries = np.ones(starts[-1], dtype=int), np.concatenate(list(found.values())), starts
    return np.array(list(found), dtype=object), sparse.csr_array(entries, (len(found), len(genes)))

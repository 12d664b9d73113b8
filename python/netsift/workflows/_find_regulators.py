"""From one set of samples and a list of regulators to their targets, with no tuning."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.checks import check_choice, check_count, check_fdr, check_flag, check_seed
from netsift._utils.choices import RELATIONS
from netsift._utils.errors import counted
from netsift._utils.typing import Edges, Flags, Floats, FolderPath, RandomState, TableLike
from netsift.engine._resampling import MOST_RESAMPLES
from netsift.expression._expression import Expression
from netsift.expression._steps import adjusted, shrink_factors, updated
from netsift.expression._values import DeferredValues, Values
from netsift.preprocess._count_model import has_counting_noise, some_cells
from netsift.preprocess._counts import transform_counts
from netsift.preprocess._donors import without_donor_means
from netsift.preprocess._factors import find_factors, take_out_factors
from netsift.preprocess._independence import independent_samples
from netsift.results._network import Network
from netsift.results._record import ABSENT, Record
from netsift.scheduling._passes import makes_passes
from netsift.scheduling._runner import Runner
from netsift.significance._examined_edges import with_third_genes
from netsift.significance._pair_test import coarse_histogram, warn_of_few_samples
from netsift.significance._regulator_scan import RegulatorSearch
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES, warn_of_constant_genes
from netsift.tables._gene_lists import gene_flags, listed_genes
from netsift.tables._input import checked_table, wanted_layer
from netsift.workflows._cautions import (
    cautions_of_exact_values,
    cautions_of_rates,
    network_cautions,
)
from netsift.workflows._relations import Relations, needs_rate_test

_LARGEST_RANKED_RESIDUAL = 4
_MOST_RANKED_CELLS = 10_000  # whose search takes 2 GB for 1,500 regulators
_OF_REGULATORS = [
    "The direction of an edge comes from the list of regulators, and not from the data. Two "
    "regulators that go together mostly get an edge each way.",
    "The FDR is about dependence, and not binding: an edge says that the target goes with the "
    "regulator's own expression. A regulator that is switched on without being transcribed is "
    "missed, and one that shares an unlisted cause with a gene is joined to it.",
]
_OF_THE_EDGE_TEST = ["The samples are independent, and the dependence is roughly linear."]


@makes_passes
def find_regulators(
    X: TableLike,
    regulators: Iterable[Any] | None = None,
    *,
    fdr: float = 0.05,
    relation: str = "direct",
    counts: str = "auto",
    layer: str | None = None,
    subject: Any = None,
    donor: Any = None,
    keep_factors: bool = False,
    n_resamples: int = 100,
    n_jobs: int | None = None,
    random_state: RandomState = 0,
    verbose: bool = False,
    client: Any = None,
    checkpoint: FolderPath | None = None,
) -> Network:
    """The regulators that each gene depends on, at a false discovery rate, and a ranking of all.

    The edges come from the test of `EdgeTest`, with only regulators as predictors. The ranking
    comes from the randomised lasso on half-samples (Haury et al. 2012): a pair's score is the root
    of how early the regulator enters, times its correlation in units of the target's typical one.

    The direction of an edge comes from the list, and the FDR is about dependence, not binding.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
        Of a sparse table, only the regulators and a block of other genes are filled in at a time.
    regulators : list of genes, optional
        By default every gene may regulate, and most edges then stand in both directions.
    fdr : float
        The share of the edges that may be false.
    relation : {"direct", "coexpression"}
        As for `infer`. The ranking is the same for both.
    counts : {"auto", "bulk", "umi", "pearson", "microbiome", "none"}
        As for `prepare`. Raw counts lose their barely expressed genes.
    subject : array of shape (n_samples,), or the name of a column, optional
        As for `prepare`: replicates are averaged, and the cells of one donor are pooled.
    layer, donor
        As for `infer`.
    keep_factors : bool
        Whether to leave hidden factors in the table. By default they are taken out for the test.
        For the ranking they are only trimmed, since a large regulon is itself a factor.
    n_resamples : int
        The number of half-samples.
    n_jobs, random_state, verbose, client, checkpoint
        As for `infer`. The work is cut into blocks of targets.

    Returns
    -------
    Network
        Directed. Each edge has its partial correlation as ``weight``, its ``score``, ``statistic``,
        ``p_value`` and ``q_value``. ``nodes`` says which genes are regulators, and their
        ``n_targets``. ``ranking`` has ``source``, ``target`` and ``score`` for every pair, or
        beyond a million pairs for each target's best, which are at least 50.

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> network = netsift.find_regulators(made.data, made.data.columns[:5])
    >>> len(network.ranking), list(network.ranking)
    (145, ['source', 'target', 'score'])
    """
    fdr, seed = check_fdr(fdr), check_seed(random_state)
    n_resamples = check_count("n_resamples", n_resamples, at_most=MOST_RESAMPLES)
    keep_factors = check_flag("keep_factors", keep_factors)
    runner = Runner(n_jobs, verbose, client, checkpoint)

    relation, layer = check_choice("relation", relation, RELATIONS), wanted_layer(layer, counts)
    table = checked_table(
        X, fewest_samples=FEWEST_INDEPENDENT_SAMPLES, layer=layer, subject=subject, donor=donor
    )
    if regulators is not None:  # positions count before any gene is dropped
        regulators = listed_genes("regulators", regulators, table.genes)
    table = without_donor_means(transform_counts(table, counts, n_jobs=n_jobs))
    warn_of_constant_genes(some_cells(table)[0])
    genes = table.genes.tolist()
    is_regulator = gene_flags("regulators", genes if regulators is None else regulators, genes)
    independent = independent_samples(table, n_jobs, before_factors=not keep_factors)
    warn_of_few_samples(independent.design)
    # The ranking claims no error rate, so it can use what tells near-duplicates apart.
    whole = table if subject is None else independent
    if table.measurement.kind == "pearson":
        whole = adjusted(whole, None, _clipped)

    searched = some_cells(independent, _MOST_RANKED_CELLS)[0]
    whole = whole if searched is independent else searched
    tested, ranked, adjustments = searched.values, whole.values, searched.adjustments
    if not (keep_factors or adjustments.factors):
        factors = find_factors(searched, n_jobs)
        adjustments = replace(adjustments, factors=factors)
        tested = _without_factors(searched, factors.scores, factors.kept)
        if whole.shape != searched.shape:
            factors = find_factors(whole, n_jobs)
        ranked = _without_factors(whole, factors.scores, factors.trimmed)

    design = replace(searched.design, factors=adjustments.factors)
    search = RegulatorSearch(tested, ranked, is_regulator, design, fdr, n_resamples, seed)
    n_regulators = int(is_regulator.sum())
    as_tested = (
        updated(searched, values=tested, design=design) if searched is independent else independent
    )
    if not keep_factors and has_counting_noise(independent):
        as_tested = take_out_factors(independent, n_jobs, of_rates=True, is_regulator=is_regulator)
    relations = Relations(independent, as_tested, is_regulator, fdr, n_jobs)
    if needs_rate_test(independent):
        ranking, (network, record) = search.rank(runner), relations.direct()
        cautions = cautions_of_rates(network, fdr, as_tested) + relations.of_faint_genes(network)
    else:
        edges, evidence, ranking, histogram = search.run(runner)
        network = Network._from_positions(genes, edges, directed=True, evidence=evidence)
        network, n_tests = with_third_genes(network, tested, n_jobs), int(histogram.sum())
        cautions = cautions_of_exact_values(as_tested)
        cautions += network_cautions(network, fdr, design.n_independent, n_tests, as_tested)
        record = Record(
            reason=f"Each gene was tested against {counted(n_regulators, 'regulator')}, one at a "
            "time and given the others.",
            assumptions=_OF_THE_EDGE_TEST,
            diagnostics={
                "edge_test": {"histogram": coarse_histogram(histogram).tolist(), "n_tests": n_tests}
            },
        )
    if relation == "coexpression":
        (network, record), as_tested = relations.coexpressed(network), independent
    else:
        record = replace(record, cautions=[*relations.hint(network), *cautions])
    record = replace(
        record,
        method="Regulators",
        reason=f"{record.reason} The ranking comes from the randomised lasso on "
        f"{counted(n_resamples, 'half-sample')}"
        + (f" of {searched.shape[0]:,} cells." if searched.shape != independent.shape else "."),
        fdr=fdr,
        assumptions=[
            *_OF_REGULATORS,
            *([] if record.assumptions is ABSENT else record.assumptions),
        ],
        n_samples=independent.shape[0],
        n_regulators=n_regulators,
        adjustments=as_tested.adjustments.as_plain(),
        seed=seed,
        parameters={
            "fdr": fdr,
            "relation": relation,
            "regulators": regulators is not None,
            "keep_factors": keep_factors,
            "n_resamples": n_resamples,
        },
    )
    return _with_ranking(network, _ranking_table(ranking, table.genes), is_regulator, record)


def _with_ranking(
    network: Network, ranking: pd.DataFrame, is_regulator: Flags, record: Record
) -> Network:
    edges = network.edges
    if "score" not in edges:  # a pair that the ranking has left out has none
        scores = edges[["source", "target"]].merge(ranking, how="left")["score"].fillna(0)
        edges.insert(3, "score", scores.to_numpy())
    n_targets = np.bincount(network._positioned()[0], minlength=len(is_regulator))
    nodes = {"regulator": is_regulator, "n_targets": n_targets}
    network = Network(network.genes, edges, directed=True, nodes=nodes, info=record.as_info())
    network.ranking = ranking
    return network


def _clipped(residuals: Floats) -> Floats:
    """Clip the huge residuals of single counts in small cells, of which any two correlate."""
    return np.clip(residuals, -_LARGEST_RANKED_RESIDUAL, _LARGEST_RANKED_RESIDUAL)


def _without_factors(table: Expression, scores: Floats, kept: list[float]) -> Values:
    """Shrink the factors only in the genes that a unit reads, so that no table is copied whole."""
    if not kept:
        return table.values
    step = partial(shrink_factors, scores, kept)
    return DeferredValues(table.values, step, table.samples, table.genes)


def _ranking_table(ranking: Edges, genes: pd.Index) -> pd.DataFrame:
    source, target, score = ranking
    order = np.argsort(-score, kind="stable")
    return pd.DataFrame(
        {"source": genes[source[order]], "target": genes[target[order]], "score": score[order]}
    )

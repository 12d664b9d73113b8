"""From one set of samples and a list of regulators to their targets, with no tuning."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netsift._utils.checks import check_count, check_fdr, check_flag, check_seed
from netsift._utils.errors import counted
from netsift._utils.typing import Edges, Floats, FolderPath, RandomState, TableLike
from netsift.engine._resampling import MOST_RESAMPLES
from netsift.expression._expression import Expression
from netsift.expression._steps import adjusted, shrink_factors, updated
from netsift.expression._values import DeferredValues, Values
from netsift.preprocess._counts import transform_counts
from netsift.preprocess._factors import find_factors
from netsift.preprocess._independence import independent_samples
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._runner import Runner
from netsift.significance._examined_edges import with_third_genes
from netsift.significance._pair_test import coarse_histogram, warn_of_few_samples
from netsift.significance._regulator_scan import RegulatorSearch
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES, warn_of_constant_genes
from netsift.tables._gene_lists import gene_flags, listed_genes
from netsift.tables._input import checked_table
from netsift.workflows._cautions import network_cautions

_LARGEST_RANKED_RESIDUAL = 4
_ASSUMPTIONS = [
    "The direction of an edge comes from the list of regulators, and not from the data. Two "
    "regulators that go together mostly get an edge each way.",
    "The FDR is about dependence, and not binding: an edge says that the target goes with the "
    "regulator's own expression, given the other regulators. A regulator that is switched on "
    "without being transcribed is missed, and one that shares an unlisted cause with a gene is "
    "joined to it.",
    "The samples are independent, and the dependence is roughly linear.",
]


def find_regulators(
    X: TableLike,
    regulators: Iterable[Any] | None = None,
    *,
    fdr: float = 0.05,
    counts: str = "auto",
    subject: Any = None,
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
    counts : {"auto", "bulk", "umi", "microbiome", "none"}
        As for `prepare`. Raw counts lose their barely expressed genes.
    subject : array of shape (n_samples,), or the name of a column, optional
        As for `prepare`: replicates are averaged, and the cells of one donor are pooled.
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

    table = checked_table(X, fewest_samples=FEWEST_INDEPENDENT_SAMPLES, subject=subject)
    if regulators is not None:  # positions count before any gene is dropped
        regulators = listed_genes("regulators", regulators, table.genes)
    table = transform_counts(table, counts)
    warn_of_constant_genes(table)
    genes = table.genes.tolist()
    is_regulator = gene_flags("regulators", genes if regulators is None else regulators, genes)
    independent = independent_samples(table, n_jobs, before_factors=not keep_factors)
    warn_of_few_samples(independent.design)
    # The ranking claims no error rate, so it can use what tells near-duplicates apart.
    whole = table if subject is None else independent
    if table.measurement.kind == "umi":
        whole = adjusted(whole, None, _clipped)

    tested, ranked, adjustments = independent.values, whole.values, independent.adjustments
    if not (keep_factors or adjustments.factors):
        factors = find_factors(independent, n_jobs)
        adjustments = replace(adjustments, factors=factors)
        tested = _without_factors(independent, factors.scores, factors.kept)
        if whole.shape != independent.shape:
            factors = find_factors(whole, n_jobs)
        ranked = _without_factors(whole, factors.scores, factors.trimmed)

    design = replace(independent.design, factors=adjustments.factors)
    search = RegulatorSearch(tested, ranked, is_regulator, design, fdr, n_resamples, seed)
    edges, evidence, ranking, histogram = search.run(runner)
    n_tests, n_regulators = int(histogram.sum()), int(is_regulator.sum())
    nodes = {"regulator": is_regulator, "n_targets": np.bincount(edges[0], minlength=len(genes))}
    network = Network._from_positions(genes, edges, directed=True, evidence=evidence, nodes=nodes)
    network = with_third_genes(network, tested, n_jobs)
    as_tested = updated(independent, values=tested, design=design)
    record = Record(
        method="Regulators",
        reason=(
            f"Each gene was tested against {counted(n_regulators, 'regulator')}, one at a time and "
            f"given the others. The ranking comes from the randomised lasso on "
            f"{counted(n_resamples, 'half-sample')}."
        ),
        fdr=fdr,
        assumptions=_ASSUMPTIONS,
        cautions=network_cautions(network, fdr, design.n_independent, n_tests, as_tested),
        n_samples=independent.shape[0],
        n_regulators=n_regulators,
        adjustments=adjustments.as_plain(),
        seed=seed,
        parameters={
            "fdr": fdr,
            "regulators": regulators is not None,
            "keep_factors": keep_factors,
            "n_resamples": n_resamples,
        },
        diagnostics={
            "edge_test": {
                "histogram": coarse_histogram(histogram).tolist(),
                "n_tests": n_tests,
            }
        },
    )
    network = network._recorded(record)
    network.ranking = _ranking_table(ranking, table.genes)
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

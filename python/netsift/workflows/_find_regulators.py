"""From one set of samples and a list of regulators to their targets, with no tuning."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from netsift._utils.checks import check_count, check_fdr, check_flag, check_seed
from netsift._utils.errors import counted
from netsift._utils.statistics import benjamini_hochberg
from netsift._utils.typing import Arrays, Flags, Floats, FolderPath, RandomState, TableLike
from netsift.engine._resampling import MOST_RESAMPLES
from netsift.expression._expression import Expression
from netsift.preprocess._counts import settle_counts, stabilize_counts
from netsift.preprocess._factors import find_factors
from netsift.preprocess._gaps import handle_gaps
from netsift.preprocess._independence import require_independent_samples
from netsift.preprocess._subjects import check_samples
from netsift.results._network import Network
from netsift.results._record import Record
from netsift.scheduling._runner import Runner
from netsift.significance._edge_test import coarse_histogram, warn_of_few_samples
from netsift.significance._regulator_scan import Shrunk, scan_regulators
from netsift.tables._conversion import with_metadata
from netsift.tables._gene_lists import gene_flags
from netsift.tables._table import is_constant, warn_of_constant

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
    given, subject = with_metadata(X, subject)
    given = handle_gaps(given, "error")
    expression = stabilize_counts(given, settle_counts(given, counts, False), subject)
    genes = expression._cells.columns
    warn_of_constant(genes[expression._by_gene(is_constant).astype(bool)])
    is_regulator = _regulator_flags(regulators, given, expression)
    independent = check_samples(expression, subject, n_jobs=n_jobs)
    require_independent_samples(independent)
    adjustments = independent.adjustments
    warn_of_few_samples(independent.shape[0] - adjustments.covariate_dof)
    # The ranking claims no error rate, so it can use what tells near-duplicates apart.
    whole = expression if subject is None else independent
    if adjustments.counts == "umi":
        whole = whole._gene_by_gene(None, _clipped)
    tested, ranked = Shrunk(independent), Shrunk(whole)
    if not (keep_factors or adjustments.factors):
        factors = find_factors(independent, n_jobs)
        adjustments = replace(adjustments, factors=factors)
        tested = Shrunk(independent, factors.scores, factors.kept)
        if whole.shape != independent.shape:
            factors = find_factors(whole, n_jobs)
        ranked = Shrunk(whole, factors.scores, factors.trimmed)

    scan = scan_regulators(
        tested,
        ranked,
        is_regulator,
        adjustments,
        runner,
        fdr=fdr,
        n_resamples=n_resamples,
        seed=seed,
    )
    n_tests, n_regulators = int(scan["histogram"].sum()), int(is_regulator.sum())
    record = Record(
        method="Regulators",
        reason=(
            f"Each gene was tested against {counted(n_regulators, 'regulator')}, one at a time and "
            f"given the others. The ranking comes from the randomised lasso on "
            f"{counted(n_resamples, 'half-sample')}."
        ),
        fdr=fdr,
        assumptions=_ASSUMPTIONS,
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
                "histogram": coarse_histogram(scan["histogram"]).tolist(),
                "n_tests": n_tests,
            }
        },
    )
    return _network(list(genes), is_regulator, scan, fdr, record)


def _clipped(residuals: Floats) -> Floats:
    """One count of a rare gene in a small cell has a huge residual, and two such correlate."""
    return np.clip(residuals, -_LARGEST_RANKED_RESIDUAL, _LARGEST_RANKED_RESIDUAL)


def _regulator_flags(regulators: Any, given: Expression, kept: Expression) -> Flags:
    """Positions count in the table as it was given, before any gene was dropped."""
    if regulators is None:
        return np.ones(kept.shape[1], dtype=bool)
    names = given._cells.columns
    listed = names[gene_flags("regulators", regulators, list(names))]
    return gene_flags("regulators", listed, list(kept._cells.columns))


def _network(
    genes: list[str], is_regulator: Flags, scan: Arrays, fdr: float, record: Record
) -> Network:
    p_values = 2 * special.ndtr(-np.abs(scan["statistic"]))
    q_values = benjamini_hochberg(p_values, int(scan["histogram"].sum()))
    keep = q_values <= fdr
    evidence = {"score": scan["score"], "statistic": scan["statistic"]}
    evidence |= {"p_value": p_values, "q_value": q_values}
    source = scan["source"][keep]
    network = Network._from_positions(
        genes,
        (source, scan["target"][keep], scan["weight"][keep]),
        directed=True,
        evidence={name: values[keep] for name, values in evidence.items()},
        nodes={"regulator": is_regulator, "n_targets": np.bincount(source, minlength=len(genes))},
        record=record,
    )
    names, order = pd.Index(genes, dtype=str), np.argsort(-scan["ranked_score"], kind="stable")
    ends = {end: names[scan[f"ranked_{end}"][order]] for end in ("source", "target")}
    network.ranking = pd.DataFrame({**ends, "score": scan["ranked_score"][order]})
    return network

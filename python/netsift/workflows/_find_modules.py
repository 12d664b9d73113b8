"""From a table to groups of genes, with no tuning."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netsift._utils.checks import check_choice, check_count, check_flag, check_seed
from netsift._utils.choices import MODULE_CLUSTERINGS, MODULE_METHODS
from netsift._utils.errors import DataWarning, InputError, counted
from netsift._utils.runtime import single_threaded_blas
from netsift._utils.typing import Floats, FolderPath, RandomState, TableLike
from netsift.expression import _held
from netsift.expression._expression import Expression
from netsift.expression._held import held_samples
from netsift.expression._steps import filled_in, subset, updated
from netsift.modules._cell_sums import CellSums
from netsift.modules._correlated import correlated_modules
from netsift.modules._eigengenes import (
    correlations_with,
    eigengenes_of,
    eigengenes_of_cells,
    membership_table,
    profile_table,
    unit_eigengenes,
)
from netsift.modules._found import Found, describe
from netsift.modules._preservation import preservation_table, shared_genes
from netsift.modules._scca_search import SCCASearch
from netsift.modules._searched import of_cells, of_samples
from netsift.modules._traits import aligned_traits, trait_cautions, trait_table
from netsift.preprocess._count_model import (
    cell_scores,
    has_counting_noise,
    has_many_cells,
    some_cells,
    with_scores,
)
from netsift.preprocess._counts import transform_counts
from netsift.preprocess._donors import without_donor_means
from netsift.preprocess._factors import take_out_factors
from netsift.preprocess._gaps import draw_gaps
from netsift.preprocess._independence import independent_table
from netsift.preprocess._replicates import average_replicates
from netsift.preprocess._room import require_room_before_reading
from netsift.results._modules import Modules
from netsift.results._record import ABSENT, Record
from netsift.scheduling._passes import makes_passes
from netsift.tables._cells import has_sample_names
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES, warn_of_constant_genes
from netsift.tables._gene_lists import listed_genes
from netsift.tables._input import checked_table, opened, wanted_layer
from netsift.tables._layout import Layout

# With fewer experiments a small module's correlations are within chance, and sparse CCA, which
# weighs its genes together, can still find it.
_ENOUGH_EXPERIMENTS = 50
_ENOUGH_NARROW_MODULES = 3
_N_MODULES_BY_SCCA = 10
_STABILITY = (
    "A stability score compares a module with unrelated genes. A batch effect gives stable modules "
    "too."
)
_UNRELATED = (
    "No trait is shared by relatives or cage mates. Unless --subject names those, chance alone "
    "associates such a trait with a module in up to half of all studies."
)


@makes_passes
def find_modules(
    X: TableLike,
    experiment: Any = None,
    *,
    n_modules: int | None = None,
    method: str = "auto",
    known_genes: Iterable[Any] | None = None,
    alphas: Any = None,
    gene_fraction: float | None = None,
    staged: bool = True,
    counts: str = "auto",
    layer: str | None = None,
    donor: Any = None,
    keep_factors: bool | None = None,
    traits: pd.DataFrame | None = None,
    validate: TableLike | None = None,
    n_jobs: int | None = None,
    random_state: RandomState = 0,
    verbose: bool = False,
    client: Any = None,
    checkpoint: FolderPath | None = None,
) -> Modules:
    """Groups of genes that work together, each with a stability score and an eigengene.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    experiment : array of shape (n_samples,), or the name of a column, optional
        Samples with the same value are replicates.
    n_modules : int, optional
        The most to report. By default that is all, or ten from sparse CCA.
    method : {"auto", "correlation", "ward", "sbm", "degree-corrected-sbm"}
        "correlation" joins genes for as long as they correlate beyond chance. The last three are
        the clusterings of `SCCAModules`, which reports one group even in noise, so read the scores.
        "auto" is "correlation", or "ward" if that finds little in fewer than 50 experiments.
    known_genes, alphas, gene_fraction, staged
        As for `SCCAModules`. Given any of these, "auto" is "ward".
    counts : {"auto", "bulk", "umi", "pearson", "microbiome", "none"}
        As for `prepare`. Raw counts are transformed, and lose their barely expressed genes.
    layer, donor
        As for `infer`. The search is without the donors' means, and traits are tested by donor.
    keep_factors : bool, optional
        Whether the search leaves the hidden factors in. By default they are taken out, except
        where sparse CCA whitens the experiments instead. Eigengenes and traits always keep them.
    traits : DataFrame, optional
        As for `module_traits`, whose result becomes ``traits``. By default, the metadata of `X`.
    validate : a table of other samples, optional
        For `module_preservation`, whose result becomes ``preservation``.
    n_jobs, random_state, verbose, client, checkpoint
        As for `infer`.

    Examples
    --------
    >>> found = netsift.find_modules(netsift.load_example())
    >>> found.traits.loc[0, "trait"], found.eigengenes.shape[0]
    ('lineage', 128)
    """
    seed = check_seed(random_state)
    check_choice("method", method, MODULE_METHODS)
    if n_modules is not None:
        check_count("n_modules", n_modules)
    if keep_factors is not None:
        check_flag("keep_factors", keep_factors)
    given: dict[str, Any] = {
        "known_genes": known_genes,
        "alphas": alphas,
        "gene_fraction": gene_fraction,
    }
    given = {name: value for name, value in given.items() if value is not None}
    given |= {} if check_flag("staged", staged) else {"staged": False}
    if given and method == "correlation":
        raise InputError(f"Only sparse CCA takes {', '.join(given)}. Leave out the method.")

    X = opened(X, [experiment, donor], wanted_layer(layer, counts))
    table = checked_table(
        X, before_reading=require_room_before_reading, experiment=experiment, donor=donor
    )
    if experiment is not None and table.design.donors is not None:
        raise InputError("--experiment averages samples, and --donor keeps them apart. Use one.")
    if known_genes is not None:  # positions count before any gene is dropped
        given["known_genes"] = listed_genes("known_genes", known_genes, table.genes)
    if traits is not None:
        traits = aligned_traits(traits, table.samples, by_name=has_sample_names(X))
    table = transform_counts(table, counts, n_jobs=n_jobs)
    search = "ward" if given and method == "auto" else method
    by_sums = has_many_cells(table) and search not in MODULE_CLUSTERINGS and experiment is None
    by_sums &= table.design.subjects is None
    table = table if by_sums else filled_in(table)
    second = None
    if validate is not None:
        second = checked_table(validate, name="validate", layer=wanted_layer(None, counts))
        second = filled_in(some_cells(transform_counts(second, counts, n_jobs=n_jobs))[0])
        shared_genes(first := filled_in(some_cells(table)[0]), second)  # before the search

    scca = SCCASearch(
        n_modules or _N_MODULES_BY_SCCA,
        clustering=search if search in MODULE_CLUSTERINGS else "ward",
        n_jobs=n_jobs,
        random_state=seed,
        verbose=verbose,
        client=client,
        checkpoint=checkpoint,
        **given,
    )
    drawn = draw_gaps(table, n_jobs)
    searched = without_donor_means(drawn)
    if has_counting_noise(searched) and (
        searched.measurement.kind != "umi" or searched.design.lost_dof
    ):
        searched = with_scores(searched, None, n_jobs)
    sums = None
    if by_sums:
        sums = CellSums(cell_scores(searched, n_jobs), True, n_jobs)
        modules, record = _search_sums(searched, sums, n_modules, bool(keep_factors), seed, n_jobs)
        if table.design.donors is not None:  # whose means stay in the eigengenes
            as_one = updated(table, design=replace(table.design, donors=None))
            sums = CellSums(cell_scores(as_one, n_jobs), False, n_jobs)
    else:
        modules, record = _search(searched, search, scca, n_modules, keep_factors, seed)

    parameters: dict[str, Any] = {"n_modules": n_modules, "method": method}
    parameters |= {"known_genes": known_genes is not None}
    parameters |= {"gene_fraction": gene_fraction, "staged": staged, "keep_factors": keep_factors}
    with single_threaded_blas:
        _add_eigengenes(modules, table, sums)
        modules.traits, cautions = _traits(modules, drawn, traits, by_sums, n_jobs)
        if second is not None:
            modules.preservation = preservation_table(modules, first, second, seed)
    if modules.traits is not None and record.assumptions is not ABSENT:
        record = replace(record, assumptions=[*record.assumptions, _UNRELATED])
    record = replace(record, cautions=cautions, seed=seed, parameters=parameters)
    modules.network = modules.network._recorded(record)
    return modules


def _add_eigengenes(modules: Modules, table: Expression, sums: CellSums | None) -> None:
    if sums is None:
        modules.eigengenes, values = eigengenes_of(modules, table), table.values.to_numpy()
        correlations = correlations_with(modules.eigengenes.to_numpy(), values)
        modules.membership = membership_table(modules, table, correlations)
        modules.profiles = profile_table(modules, modules.eigengenes, table, values)
        return
    correlations = correlations_with(unit_eigengenes(modules, table, sums.root), sums.root)
    modules.eigengenes = eigengenes_of_cells(modules, table, sums, correlations)
    modules.membership = membership_table(modules, table, correlations)
    rows = held_samples(table.shape[0], _held.FEW_CELLS)
    shown = sums.held.T[:, np.isin(sums.rows, rows)].T
    modules.profiles = profile_table(modules, modules.eigengenes.iloc[rows], table, shown)


def _search_sums(
    table: Expression,
    sums: CellSums,
    n_modules: int | None,
    keep_factors: bool,
    seed: int,
    n_jobs: int | None,
) -> tuple[Modules, Record]:
    table = independent_table(table, True, n_jobs)
    searched = of_cells(table, sums, keep_factors, n_jobs)
    if len(constant := table.genes[sums.lengths == 0]):
        warn_of_constant_genes(some_cells(subset(table, genes=table.genes.isin(constant)))[0])
    found = correlated_modules(searched, seed, n_jobs)[:n_modules]
    trimmed = updated(table, design=replace(table.design, factors=searched.factors))
    return _by_correlation(found, searched.z, trimmed)


def _search(
    table: Expression,
    method: str,
    scca: SCCASearch,
    n_modules: int | None,
    keep_factors: bool | None,
    seed: int,
) -> tuple[Modules, Record]:
    """Choose between the search by correlation and sparse CCA, and run it."""
    experiments = table.design.experiments
    has_replicates = experiments is not None
    n_experiments = table.design.n_independent if experiments is None else experiments.nunique()
    # Sparse CCA whitens replicated experiments, in place of taking out their factors.
    whitens = has_replicates and keep_factors is not False

    is_tiny = min(n_experiments, table.shape[1]) < FEWEST_INDEPENDENT_SAMPLES
    if is_tiny and method != "correlation":  # sparse CCA needs a sample fewer
        return _by_scca(scca, table)
    if method in MODULE_CLUSTERINGS and whitens:
        return _by_scca(scca, table)

    warn_of_constant_genes(table)
    independent = independent_table(_experiments_as_subjects(table), True, scca.n_jobs)
    trimmed = independent if keep_factors else take_out_factors(independent, scca.n_jobs)
    if method in MODULE_CLUSTERINGS:
        return _by_scca(scca, trimmed)

    found = correlated_modules(of_samples(independent, trimmed), seed, scca.n_jobs)
    if method == "correlation" or _is_enough(found, independent, has_replicates):
        return _by_correlation(found[:n_modules], independent.values.to_numpy(), trimmed)
    return _by_scca(scca, table if whitens else trimmed)


def _experiments_as_subjects(table: Expression) -> Expression:
    """Declare that the replicates of each experiment are to be averaged."""
    design = table.design
    if design.experiments is None:
        return table
    averaging = replace(
        design, subjects=design.experiments, experiments=None, strata=(), sample_check=None
    )
    return updated(table, design=averaging)


def _is_enough(found: list[Found], table: Expression, has_replicates: bool) -> bool:
    """Among replicated experiments a broad module may be their dependence, which Knorm removes."""
    n_broad = sum(module.is_broad for module in found)
    return (
        table.design.n_independent >= _ENOUGH_EXPERIMENTS
        or len(found) - n_broad >= _ENOUGH_NARROW_MODULES
        or (n_broad > 0 and not has_replicates)
    )


def _by_correlation(
    found: list[Found], values: Floats, trimmed: Expression
) -> tuple[Modules, Record]:
    with single_threaded_blas:
        genes, network = describe(found, values, trimmed.genes.tolist(), "Correlation")
    broad = [number for number, module in enumerate(found, 1) if module.is_broad]
    remark = f" Modules that go with the hidden factors are called broad: {len(broad)} of these."
    record = Record(
        method="Correlation",
        reason="Genes were joined by average linkage, for as long as they correlated beyond chance."
        + remark * bool(broad),
        fdr=None,
        assumptions=["Samples are independent.", _STABILITY],
        n_samples=trimmed.shape[0],
        adjustments=trimmed.adjustments.as_plain(),
        broad_modules=broad,
        diagnostics={"entropy": []},  # no penalty of sparse CCA was tried
    )
    return Modules(genes, [module.stability for module in found], network), record


def _by_scca(scca: SCCASearch, table: Expression) -> tuple[Modules, Record]:
    fit = scca._fit(Layout.of(table))
    entropy = fit.entropy_[np.isfinite(fit.entropy_["entropy"])]
    whitened = " Dependence between experiments was removed first." * (fit.whitening_ is not None)
    stages = counted(fit.entropy_["stage"].max(), "stage")
    how = f"taken out one at a time, in {stages}" if fit.staged else "found in one pass"
    record = Record(
        method="SCCAModules",
        reason=f"Genes were weighed by sparse CCA over random partitions, and groups were {how}."
        + whitened,
        fdr=None,
        assumptions=["Experiments are independent, once any whitening is done.", _STABILITY],
        adjustments=table.adjustments.as_plain(),
        diagnostics={"entropy": entropy.to_dict("records")},
    )
    pairs, genes = sparse.triu(fit.edge_weights_, format="coo"), np.array(table.genes, dtype=object)
    weights = pd.DataFrame(
        {"source": genes[pairs.row], "target": genes[pairs.col], "weight": pairs.data}
    ).astype({"source": str, "target": str, "weight": float})
    weights = weights.sort_values("weight", ascending=False, kind="stable", ignore_index=True)
    return Modules(
        fit.modules_, fit.stability_.tolist(), fit.network_, edge_weights=weights
    ), record


def _traits(
    modules: Modules,
    table: Expression,
    traits: pd.DataFrame | None,
    are_cells: bool,
    n_jobs: int | None,
) -> tuple[pd.DataFrame | None, list[str]]:
    if traits is not None:  # samples without any count have been dropped since it was aligned
        table = updated(table, metadata=aligned_traits(traits, table.samples, by_name=True))
    elif not table.metadata.shape[1]:
        return None, []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the search has named any odd samples
        table = average_replicates(_experiments_as_subjects(table), n_jobs)
    found = trait_table(modules, table, n_jobs, modules.eigengenes if are_cells else None)
    return found, trait_cautions(found, table)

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
from netsift._utils.typing import FolderPath, RandomState, TableLike
from netsift.modules._correlated import correlated_modules
from netsift.modules._eigengenes import eigengenes_of, membership_table, profile_table
from netsift.modules._found import Found, describe
from netsift.modules._preservation import module_preservation, shared_genes
from netsift.modules._scca_modules import SCCAModules
from netsift.modules._traits import module_traits
from netsift.preprocess._independence import FEWEST_INDEPENDENT_SAMPLES, independent_table
from netsift.results._modules import Modules
from netsift.results._record import Record
from netsift.tables._annotation import annotated_table
from netsift.tables._conversion import as_expression
from netsift.tables._table import Table, as_table, opened

# With fewer experiments a small module's correlations are within chance, and sparse CCA, which
# weighs its genes together, can still find it.
_ENOUGH_EXPERIMENTS = 50
_ENOUGH_NARROW_MODULES = 3
_N_MODULES_BY_SCCA = 10
_STABILITY = (
    "A stability score compares a module with unrelated genes. A batch effect gives stable modules "
    "too."
)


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
    given = {"known_genes": known_genes, "alphas": alphas, "gene_fraction": gene_fraction}
    given = {name: value for name, value in given.items() if value is not None}
    given |= {} if check_flag("staged", staged) else {"staged": False}
    if given and method == "correlation":
        raise InputError(f"Only sparse CCA takes {', '.join(given)}. Leave out the method.")

    X = opened(X, [experiment])
    table, (labels,) = annotated_table(X, experiment=experiment)
    experiments = None if labels is None else labels.to_numpy()
    second = None if validate is None else as_table(validate, name="validate", note_constant=False)
    if second is not None:
        shared_genes(table, second)  # a mismatch shows before the search
    expression = as_expression(X, table)
    n_experiments = table.n_independent if labels is None else labels.nunique()
    # Sparse CCA needs a sample fewer, and says what is missing.
    is_tiny = (
        min(n_experiments, table.n_genes) < FEWEST_INDEPENDENT_SAMPLES and method != "correlation"
    )

    result = None
    by_scca = bool(given) or method in MODULE_CLUSTERINGS or is_tiny
    would_whiten = labels is not None and keep_factors is not False
    if is_tiny or (by_scca and would_whiten):
        trimmed = independent = table
    else:
        independent = independent_table(expression, experiments, True, n_jobs)
        trimmed = independent_table(independent, None, bool(keep_factors), n_jobs)
    if not by_scca:
        found = correlated_modules(independent, trimmed, seed, n_jobs)
        if method == "correlation" or _is_enough(found, independent, labels is not None):
            result = _by_correlation(found[:n_modules], independent, trimmed)
    if result is None:
        fit = SCCAModules(
            n_modules or _N_MODULES_BY_SCCA,
            clustering="ward" if method == "auto" else method,
            n_jobs=n_jobs,
            random_state=seed,
            verbose=verbose,
            client=client,
            checkpoint=checkpoint,
            **given,
        )
        if would_whiten or is_tiny:
            result = _by_scca(fit.fit(table, experiment=experiments), table)
        else:
            result = _by_scca(fit.fit(trimmed), trimmed)

    modules, record = result
    parameters: dict[str, Any] = {"n_modules": n_modules, "method": method}
    parameters |= {"known_genes": known_genes is not None}
    parameters |= {"gene_fraction": gene_fraction, "staged": staged, "keep_factors": keep_factors}
    modules.network = modules.network._recorded(replace(record, seed=seed, parameters=parameters))
    with single_threaded_blas:
        _add_eigengenes(modules, table)
        if traits is not None or expression.metadata.shape[1]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DataWarning)  # the search has named odd samples
                modules.traits = module_traits(modules, expression, traits, subject=experiments)
        if second is not None:
            modules.preservation = module_preservation(modules, table, second, random_state=seed)
    return modules


def _is_enough(found: list[Found], table: Table, has_replicates: bool) -> bool:
    """Among replicated experiments a broad module may be their dependence, which Knorm removes."""
    n_broad = sum(module.is_broad for module in found)
    return (
        table.n_independent >= _ENOUGH_EXPERIMENTS
        or len(found) - n_broad >= _ENOUGH_NARROW_MODULES
        or (n_broad > 0 and not has_replicates)
    )


def _by_correlation(found: list[Found], table: Table, trimmed: Table) -> tuple[Modules, Record]:
    genes, network = describe(found, table.values, table.genes, "Correlation")
    broad = [number for number, module in enumerate(found, 1) if module.is_broad]
    remark = f" Modules that go with the hidden factors are called broad: {len(broad)} of these."
    record = Record(
        method="Correlation",
        reason="Genes were joined by average linkage, for as long as they correlated beyond chance."
        + remark * bool(broad),
        fdr=None,
        assumptions=["Samples are independent.", _STABILITY],
        n_samples=table.n_samples,
        adjustments=trimmed.adjustments.as_plain(),
        broad_modules=broad,
    )
    return Modules(genes, [module.stability for module in found], network), record


def _by_scca(fit: SCCAModules, table: Table) -> tuple[Modules, Record]:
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


def _add_eigengenes(modules: Modules, table: Table) -> None:
    modules.eigengenes = eigengenes_of(modules, table)
    modules.membership = membership_table(modules, modules.eigengenes, table)
    modules.profiles = profile_table(modules, modules.eigengenes, table)

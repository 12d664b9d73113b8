"""From a table to groups of genes, with no tuning."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from netsift._utils.checks import check_seed
from netsift._utils.errors import counted
from netsift._utils.typing import FolderPath, RandomState, TableLike
from netsift.modules._scca_modules import SCCAModules
from netsift.results._modules import Modules
from netsift.results._record import Record


def find_modules(
    X: TableLike,
    experiment: Any = None,
    *,
    n_modules: int = 10,
    method: str = "ward",
    known_genes: Iterable[Any] | None = None,
    n_jobs: int | None = None,
    random_state: RandomState = 0,
    verbose: bool = False,
    client: Any = None,
    checkpoint: FolderPath | None = None,
) -> Modules:
    """Small groups of genes that work together, each with a stability score.

    This is the staged search of `SCCAModules`. It ends once a group is no tighter than noise, but
    reports the first in any case, so read the scores.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    experiment : array of shape (n_samples,), or the name of a column, optional
        Samples with the same value are replicates. Dependence between experiments is then removed.
    n_modules : int
        The most to report.
    method : {"ward", "sbm", "degree-corrected-sbm"}
        How the edge weights are clustered.
    known_genes : list of genes, optional
        Steers the search towards their pathway.
    n_jobs, random_state, verbose, client, checkpoint
        As for `infer`.

    Examples
    --------
    >>> made = netsift.simulate_modules(60, n_modules=1)
    >>> netsift.find_modules(made.data, made.metadata["experiment"], n_modules=1)
    <Modules: 1 module, 1 stable>
    """
    seed = check_seed(random_state)
    fit = SCCAModules(
        n_modules,
        clustering=method,
        known_genes=known_genes,
        n_jobs=n_jobs,
        random_state=seed,
        verbose=verbose,
        client=client,
        checkpoint=checkpoint,
    ).fit(X, experiment=experiment)
    entropy = fit.entropy_[np.isfinite(fit.entropy_["entropy"])]
    whitened = (
        "" if fit.whitening_ is None else " Dependence between experiments was removed first."
    )
    record = Record(
        method="SCCAModules",
        reason=(
            "Genes were weighed by sparse CCA over random partitions, and groups were taken out "
            f"one at a time, in {counted(fit.entropy_['stage'].max(), 'stage')}.{whitened}"
        ),
        fdr=None,
        assumptions=[
            "Experiments are independent, once any whitening is done.",
            "A stability score compares a module with unrelated genes. A batch effect gives stable "
            "modules too.",
        ],
        seed=seed,
        parameters={
            "n_modules": n_modules,
            "method": method,
            "known_genes": known_genes is not None,
        },
        diagnostics={"entropy": entropy.to_dict("records")},
    )
    return Modules(fit.modules_, fit.stability_.tolist(), fit.network_._recorded(record))

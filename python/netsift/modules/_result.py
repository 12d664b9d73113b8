"""The result of a search for modules, and the one call that gives it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netsift._checks import check_seed
from netsift._errors import counted
from netsift._typing import FolderPath, RandomState, TableLike
from netsift.modules._scca_modules import STABLE, SCCAModules
from netsift.network import Network


@dataclass(eq=False, repr=False)
class Modules:
    """Groups of genes. It can be indexed and iterated as the list `modules`.

    Attributes
    ----------
    modules : list of lists of str
        Each with its most central gene first.
    stability : list of float
        For each module: near 0 for noise, and 0.5 or more for a group worth trusting.
    network : Network
        The edges within modules.
    enrichment : DataFrame or None
        A place for the result of `enrich_modules`, which `save` then stores too.
    """

    modules: list[list[str]]
    stability: list[float]
    network: Network
    enrichment: pd.DataFrame | None = None

    @property
    def info(self) -> dict[str, Any]:
        """As for `Network`."""
        return self.network.info

    @property
    def table(self) -> pd.DataFrame:
        """One row per gene: ``module`` (from 1), ``gene``, and the module's ``stability``."""
        sizes = np.array([len(module) for module in self.modules], dtype=int)
        return pd.DataFrame(
            {
                "module": np.repeat(np.arange(len(sizes)) + 1, sizes),
                "gene": pd.Series([gene for module in self.modules for gene in module], dtype=str),
                "stability": np.repeat(np.array(self.stability, dtype=float), sizes),
            }
        )

    @property
    def n_stable(self) -> int:
        """The number of modules with a stability of 0.5 or more."""
        return sum(score >= STABLE for score in self.stability)

    def __len__(self) -> int:
        return len(self.modules)

    def __iter__(self) -> Iterator[list[str]]:
        return iter(self.modules)

    def __getitem__(self, position: int) -> list[str]:
        return self.modules[position]

    def _repr_html_(self) -> str:
        from netsift.report._page import format_summary

        return format_summary(self)

    def __repr__(self) -> str:
        return f"<Modules: {counted(len(self), 'module')}, {self.n_stable} stable>"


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
    fit.network_.info.update(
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
    return Modules(fit.modules_, fit.stability_.tolist(), fit.network_)

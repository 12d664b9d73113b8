"""From one set of samples to a network, with no tuning."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from netsift._utils.checks import check_choice, check_count, check_fdr, check_seed
from netsift._utils.choices import CRITERION_NAMES, INFER_ESTIMATORS, INFER_METHODS
from netsift._utils.errors import InputError
from netsift._utils.typing import FolderPath, RandomState, TableLike
from netsift.engine._resampling import COUNTING_TOL
from netsift.estimators._graphical_lasso import GraphicalLasso
from netsift.estimators._neighborhood import NeighborhoodSelection
from netsift.estimators._space import Space
from netsift.preprocess._independence import independent_table
from netsift.results._network import Network
from netsift.workflows._methods.job import Found, Job

_ESTIMATORS = dict(
    zip(INFER_ESTIMATORS, (Space, NeighborhoodSelection, GraphicalLasso), strict=True)
)
_DRAWS_BY_METHOD = {"binco": ("weakness", "resampling"), "stability": ("weakness",)}


def infer(
    X: TableLike,
    fdr: float = 0.05,
    random_state: RandomState = 0,
    *,
    method: str = "auto",
    estimator: Any = "space",
    n_resamples: int = 100,
    weakness: float | str | None = None,
    resampling: str | None = None,
    subject: Any = None,
    keep_factors: bool | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
    client: Any = None,
    checkpoint: FolderPath | None = None,
) -> Network:
    """The genes that depend on each other directly, at a false discovery rate.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    fdr : float
        The share of the edges that may be false.
    random_state : int, RandomState or None
    method : {"auto", "binco", "edge-test", "stability", "ebic", "bic", "stars"}
        "auto" is `EdgeTest`, or `Binco` where that is sound and finds more. "stability" is
        `StabilitySelection`. The last three only choose a penalty, and ignore `fdr`.
    estimator : {"space", "neighborhood", "glasso"} or estimator
        What is resampled or tuned. `EdgeTest` does not use it.
    n_resamples : int
    weakness : float or "search", optional
    resampling : {"bootstrap", "subsample"}, optional
        The randomised lasso, and how samples are drawn, as for `Binco`. Giving either turns "auto"
        into "binco". Stability selection takes a `weakness` too, and always draws subsamples.
    subject : array of shape (n_samples,), or the name of a column, optional
        Samples with the same value are replicates or repeated measures, and are averaged. By
        default, near-duplicate samples are, with a warning.
    keep_factors : bool, optional
        Whether to leave the hidden factors in the table. By default `remove_factors` takes them out
        first for every method that claims an error rate.
    n_jobs : int, optional
        Threads; by default every core that the process may use. The result is the same for any.
    verbose : bool
        Show progress on standard error.
    client : dask.distributed.Client, optional
        Spread the work over its workers. The result is the same.
    checkpoint : str or path, optional
        A folder that keeps finished blocks of work, so that a rerun need not repeat them.

    Returns
    -------
    Network
        Its ``info`` gives the ``method`` used, the ``reason``, the ``assumptions`` behind the error
        rate, the ``adjustments`` to the table, the ``parameters`` and ``diagnostics``. ``fdr`` is
        None where no rate is claimed.

    Examples
    --------
    >>> made = netsift.simulate_network("hub", n_genes=30)
    >>> network = netsift.infer(made.data, fdr=0.05)
    >>> netsift.score_network(network, made.truth).precision > 0.8
    True
    """
    method = check_choice("method", method, INFER_METHODS)
    draws = {k: x for k, x in (("weakness", weakness), ("resampling", resampling)) if x is not None}
    method = "binco" if draws and method == "auto" else method
    if method == "stability" and resampling == "subsample":
        del draws["resampling"]
    if unused := draws.keys() - _DRAWS_BY_METHOD.get(method, ()):
        raise InputError(f"The method {method!r} does not take {unused.pop()}. Use 'binco'.")
    if isinstance(estimator, str):
        name = check_choice("estimator, unless it is an object,", estimator, _ESTIMATORS)
        precision = {} if method in CRITERION_NAMES else {"tol": COUNTING_TOL}
        estimator = _ESTIMATORS[name]().set_params(**precision)
    else:
        name = getattr(estimator, "__name__", type(estimator).__name__)
    keep_factors = method in CRITERION_NAMES if keep_factors is None else keep_factors
    job = Job(
        method=method,
        estimator=estimator,
        fdr=check_fdr(fdr),
        n_resamples=check_count("n_resamples", n_resamples),
        draws=draws,
        seed=check_seed(random_state),
        n_jobs=n_jobs,
        verbose=verbose,
        client=client,
        checkpoint=checkpoint,
        table=independent_table(X, subject, keep_factors, n_jobs),
    )
    network, record = _run(job)
    parameters = {
        "method": method,
        "fdr": job.fdr,
        "estimator": name,
        "n_resamples": job.n_resamples,
        "keep_factors": bool(keep_factors),
        **draws,
    }
    record = replace(
        record,
        n_samples=job.table.n_samples,
        adjustments=job.table.adjustments.as_plain(),
        seed=job.seed,
        parameters=parameters,
    )
    return network._recorded(record)


def _run(job: Job) -> Found:
    found: Found = import_module(
        f"{__package__}._methods.{INFER_METHODS[job.method]}"
    ).find_network(job)
    return found

"""From one set of samples to a network, with no tuning."""

from dataclasses import replace
from typing import Any

from netsift._utils.checks import check_choice, check_count, check_fdr, check_seed
from netsift._utils.choices import CRITERION_NAMES, INFER_ESTIMATORS, INFER_METHODS
from netsift._utils.errors import InputError
from netsift._utils.typing import FolderPath, RandomState, TableLike
from netsift.engine._resampling import COUNTING_TOL
from netsift.expression._steps import filled_in
from netsift.models._graphical_lasso import GraphicalLasso
from netsift.models._neighborhood import NeighborhoodSelection
from netsift.models._space import Space
from netsift.preprocess._counts import genes_of_matrices, transform_counts
from netsift.preprocess._independence import independent_table
from netsift.results._network import Network
from netsift.tables._checks import FEWEST_INDEPENDENT_SAMPLES, warn_of_constant_genes
from netsift.tables._input import checked_table
from netsift.workflows._cautions import network_cautions
from netsift.workflows._methods import auto, binco, criterion, edge_test, stability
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
    counts: str = "auto",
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
    counts : {"auto", "bulk", "umi", "microbiome", "none"}
        As for `prepare`. Raw counts are transformed, and lose their barely expressed genes.
    subject : array of shape (n_samples,), or the name of a column, optional
        Samples with the same value are replicates or repeated measures, and are averaged. By
        default, near-duplicate samples are, with a warning. UMI counts are summed first.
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
    draws: dict[str, Any] = {"weakness": weakness, "resampling": resampling}
    draws = {name: value for name, value in draws.items() if value is not None}
    method = "binco" if draws and method == "auto" else method
    if method == "stability" and resampling == "subsample":
        del draws["resampling"]
    if unused := draws.keys() - _DRAWS_BY_METHOD.get(method, ()):
        raise InputError(f"The method {method!r} does not take {unused.pop()}. Use 'binco'.")
    if isinstance(estimator, str):
        name = check_choice("estimator, unless it is an object,", estimator, _ESTIMATORS)
        precision = {} if method in CRITERION_NAMES else {"tol": COUNTING_TOL}
        estimator = _ESTIMATORS[name]()._unfitted(**precision)
    else:
        name = getattr(estimator, "__name__", type(estimator).__name__)
    keep_factors = method in CRITERION_NAMES if keep_factors is None else keep_factors
    fdr, n_resamples = check_fdr(fdr), check_count("n_resamples", n_resamples)
    seed = check_seed(random_state)

    table = checked_table(X, fewest_samples=FEWEST_INDEPENDENT_SAMPLES, subject=subject)
    table = filled_in(transform_counts(table, counts, keep=genes_of_matrices(table, estimator)))
    warn_of_constant_genes(table)
    table = independent_table(table, keep_factors, n_jobs)
    job = Job(
        table=table,
        method=method,
        estimator=estimator,
        fdr=fdr,
        n_resamples=n_resamples,
        weakness=draws.get("weakness", 1.0),
        resampling="subsample" if method == "stability" else draws.get("resampling", "bootstrap"),
        seed=seed,
        n_jobs=n_jobs,
        verbose=verbose,
        client=client,
        checkpoint=checkpoint,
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
    if isinstance(record.fdr, float):
        n_pairs, n = table.shape[1] * (table.shape[1] - 1) // 2, table.design.n_independent
        record = replace(record, cautions=network_cautions(network, fdr, n, n_pairs, table))
    record = replace(
        record,
        n_samples=table.shape[0],
        adjustments=table.adjustments.as_plain(),
        seed=job.seed,
        parameters=parameters,
    )
    return network._recorded(record)


def _run(job: Job) -> Found:
    if job.method == "auto":
        return auto.find_network(job)
    if job.method == "edge-test":
        return edge_test.find_network(job)
    if job.method == "binco":
        return binco.find_network(job)
    if job.method == "stability":
        return stability.find_network(job)
    return criterion.find_network(job)

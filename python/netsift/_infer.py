"""From one set of samples to a network, with no tuning."""

from dataclasses import dataclass
from typing import Any

from sklearn.base import clone

from netsift._checks import check_choice, check_count, check_fdr, check_seed
from netsift._choices import INFER_ESTIMATORS, INFER_METHODS
from netsift._errors import InputError
from netsift._table import Table, as_table
from netsift._typing import FolderPath, RandomState, TableLike
from netsift.estimators._graphical_lasso import GraphicalLasso
from netsift.estimators._neighborhood import NeighborhoodSelection
from netsift.estimators._space import Space
from netsift.network import Network
from netsift.selection._binco import Binco
from netsift.selection._edge_test import EdgeTest
from netsift.selection._resampling import COUNTING_TOL, FEWEST_SAMPLES_TO_RESAMPLE, runs_in_core
from netsift.selection._stability import StabilitySelection

_ESTIMATORS = dict(
    zip(INFER_ESTIMATORS, (Space, NeighborhoodSelection, GraphicalLasso), strict=True)
)
_CRITERION_NAMES = {"bic": "BIC", "ebic": "the extended BIC", "stars": "StARS"}
_INDEPENDENT = "Samples are independent, and no unmeasured factor such as batch drives many genes."


def infer(
    X: TableLike,
    fdr: float = 0.05,
    random_state: RandomState = 0,
    *,
    method: str = "auto",
    estimator: Any = "space",
    n_resamples: int = 100,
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
        "auto" is `Binco` where the data meet its conditions, and `EdgeTest` otherwise. "stability"
        is `StabilitySelection`. The last three only choose a penalty, and ignore `fdr`.
    estimator : {"space", "neighborhood", "glasso"} or estimator
        What is resampled or tuned. `EdgeTest` does not use it.
    n_resamples : int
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
        rate, the ``parameters`` and ``diagnostics``. ``fdr`` is None where no rate is claimed.
    """
    method = check_choice("method", method, INFER_METHODS)
    if isinstance(estimator, str):
        name = check_choice("estimator, unless it is an object,", estimator, _ESTIMATORS)
        estimator = _ESTIMATORS[name]()
        if method not in _CRITERION_NAMES:
            estimator.tol = COUNTING_TOL
    else:
        name = getattr(estimator, "__name__", type(estimator).__name__)
    job = _Job(
        estimator,
        check_fdr(fdr),
        check_count("n_resamples", n_resamples),
        check_seed(random_state),
        n_jobs,
        verbose,
        client,
        checkpoint,
        as_table(X, fewest_samples=FEWEST_SAMPLES_TO_RESAMPLE),
    )
    if method in _CRITERION_NAMES:
        network = job.by_criterion(method)
    elif method == "stability":
        network = job.by_stability()
    elif method == "edge-test":
        network = job.by_edge_test()
    else:
        network = job.by_binco(pilot=method == "auto")
        if method == "auto" and network.n_edges == 0:
            network = job.by_edge_test(after=network.info)
    network.info.update(
        n_samples=job.table.n_samples,
        seed=job.seed,
        parameters={
            "method": method,
            "fdr": job.fdr,
            "estimator": name,
            "n_resamples": job.n_resamples,
        },
    )
    return network


@dataclass(frozen=True)
class _Job:
    """Each method fits a network, and writes into its `info` what a reader needs to judge it."""

    estimator: Any
    fdr: float
    n_resamples: int
    seed: int
    n_jobs: int | None
    verbose: bool
    client: Any
    checkpoint: FolderPath | None
    table: Table

    def _resampled(self, wrapper: type[Any], **settings: Any) -> Any:
        return wrapper(
            self.estimator,
            fdr=self.fdr,
            n_resamples=self.n_resamples,
            n_jobs=self.n_jobs,
            random_state=self.seed,
            verbose=self.verbose,
            client=self.client,
            checkpoint=self.checkpoint,
            **settings,
        ).fit(self.table)

    def by_binco(self, pilot: bool) -> Network:
        binco: Binco = self._resampled(Binco, pilot=pilot)
        null = binco.null_fit_
        binco.network_.info.update(
            assumptions=[
                _INDEPENDENT,
                "The law fitted to the seldom-selected edges also holds for the null edges that "
                "are selected often.",
            ],
            diagnostics={
                "binco": {
                    "histogram": null.histogram.tolist(),
                    "null_counts": None if null.null_counts is None else null.null_counts.tolist(),
                    "fit_range": null.fit_range and list(null.fit_range),
                    "valley": null.valley,
                    "estimated_fdr": None if binco.threshold_ is None else binco.estimated_fdr_,
                    "search": _records(binco.search_),
                }
            },
        )
        return binco.network_

    def by_edge_test(self, after: dict[str, Any] | None = None) -> Network:
        """`after` is the `info` of the method that this stands in for."""
        test = EdgeTest(self.fdr, n_jobs=self.n_jobs, verbose=self.verbose).fit(self.table)
        reason = (
            f"{after['reason']} Instead, each" if after else "Each"
        ) + f" of the {test.n_tests_:,} pairs was tested for a partial correlation (Liu 2013)."
        if test.variance_ == "robust":
            reason += " The test allowed for the data's heavy tails."
        if test.inflation_ >= 1.05:
            reason += (
                f" Its statistics were divided by {test.inflation_:.2f} to fit their null law, "
                "which keeps only the clearer edges."
            )
        test.network_.info.update(
            reason=reason,
            assumptions=[
                _INDEPENDENT,
                "Each gene has few neighbours compared with the number of samples, so that the "
                "statistics of null edges are close to normal.",
            ],
            diagnostics={
                **(after["diagnostics"] if after else {}),
                "edge_test": {
                    "n_tests": test.n_tests_,
                    "variance": test.variance_,
                    "inflation": test.inflation_,
                    "calibration": _records(test.calibration_),
                },
            },
        )
        return test.network_

    def by_stability(self) -> Network:
        stable: StabilitySelection = self._resampled(StabilitySelection)
        if stable.threshold_ is None:
            reason = (
                f"A subsample selects {stable.mean_selected_:,.0f} edges on average, too many for "
                f"the bound on false edges to reach an FDR of {self.fdr:g} at any threshold."
            )
        else:
            reason = (
                f"Among the edges selected in at least {stable.threshold_:.0%} of the subsamples, "
                f"at most {stable.false_selection_bound_:.1f} are expected to be false."
            )
        stable.network_.info.update(
            fdr=self.fdr,
            reason=reason,
            assumptions=[_INDEPENDENT, "All null edges are equally likely to be selected."],
            diagnostics={
                "stability": {"alphas": stable.alphas_, "mean_selected": stable.mean_selected_}
            },
        )
        return stable.network_

    def by_criterion(self, criterion: str) -> Network:
        if not runs_in_core(self.estimator):
            raise InputError(
                f"method={criterion!r} needs one of netsift's own estimators. "
                "With your own, use 'binco' or 'stability'."
            )
        fitted = clone(self.estimator).set_params(
            alpha=criterion, n_jobs=self.n_jobs, random_state=self.seed
        )
        network: Network = fitted.fit(self.table).network_
        network.info.update(
            fdr=None,
            reason=(
                f"The penalty {fitted.alpha_:.3g} was chosen by {_CRITERION_NAMES[criterion]}. "
                "This gives no error rate, and many of the edges may be false."
            ),
            assumptions=[_INDEPENDENT],
            diagnostics={"criterion_path": _records(fitted.criterion_path_)},
        )
        return network


def _records(frame: Any) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return rows

"""scikit-learn's own estimator checks. docs/python.md lists the exceptions."""

import pytest
from sklearn.utils.estimator_checks import check_estimator

import netsift as ns

SPARSE_PREDICTIONS = "predict gives samples x genes, and the check wants one value a sample"
ARGUMENT_NAME = "the second table is called Y, and the check passes y="


def failures(estimator):
    results = check_estimator(estimator, on_fail=None, on_skip=None)
    assert sum(result["status"] == "passed" for result in results) >= 10
    return {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}


@pytest.mark.filterwarnings("ignore")  # the checks' tables are tiny and odd
@pytest.mark.parametrize(
    ("estimator", "exceptions"),
    [
        (ns.NeighborhoodSelection(0.3), {}),
        (ns.Space(0.5), {}),
        (ns.GraphicalLasso(0.3), {}),
        (ns.ConsensusLasso(0.3), {}),
        (ns.JointNeighborhoodSelection(0.3), {}),
        (ns.JointGraphicalLasso(0.3), {}),
        (ns.Bootstrap(ns.Space(0.5), 5), {}),
        (ns.StabilitySelection(ns.Space(0.5), n_resamples=5), {}),
        (ns.Binco(ns.Space(0.5), n_resamples=5), {}),
        (ns.EdgeTest(), {}),
        (
            ns.TimeCourseLasso(0.3),
            dict.fromkeys(
                ["check_estimator_sparse_array", "check_estimator_sparse_matrix"],
                SPARSE_PREDICTIONS,
            ),
        ),
        (
            ns.SparseCCA(),
            dict.fromkeys(
                ["check_transformer_general", "check_transformer_data_not_an_array"],
                ARGUMENT_NAME,
            ),
        ),
    ],
    ids=lambda value: "" if isinstance(value, dict) else type(value).__name__,
)
def test_all_checks_pass_but_the_listed_ones(estimator, exceptions):
    failed = failures(estimator)
    assert set(failed) <= set(exceptions), failed


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "estimator",
    [ns.PairedGraphicalLasso(), ns.SCCAModules(1, n_subsamples=2, n_partitions=1)],
    ids=lambda estimator: type(estimator).__name__,
)
def test_where_the_checks_tables_do_not_suffice_they_are_refused(estimator):
    """One needs pairs, and the other six genes."""
    for error in failures(estimator).values():
        assert isinstance(error, ns.InputError) or isinstance(error.__cause__, ns.InputError), error

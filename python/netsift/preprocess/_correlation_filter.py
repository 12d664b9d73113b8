"""The two gene filters of the weighted fused graphical lasso's paper."""

from typing import Any

import numpy as np
import pandas as pd

from netsift import _core
from netsift._utils.checks import check_count, check_fdr, check_seed
from netsift._utils.columns import exchangeable, normal_scores, standardized
from netsift._utils.errors import InputError, listing
from netsift._utils.runtime import execution
from netsift._utils.statistics import benjamini_hochberg, permutation_p_values
from netsift._utils.typing import Floats, RandomState, TableLike
from netsift.tables._conditions import Conditions, as_conditions

_FDR = 0.01
_N_PERMUTATIONS = 100
_N_NULL_GENES = 20_000


def filter_correlated_genes(
    X: TableLike,
    y: Any,
    pairs: Any = None,
    *,
    fdr: float = _FDR,
    n_permutations: int = _N_PERMUTATIONS,
    n_jobs: int | None = None,
    random_state: RandomState = 0,
    verbose: bool = False,
) -> pd.DataFrame:
    """Find the genes that correlate with others in either of two conditions, or differently.

    The first test takes a gene's adjusted mean squared correlation with all others, against that of
    simulated independent genes. The second takes the summed squared differences between its
    Fisher-transformed correlations in the two conditions, against permutations. The q-values are
    from normal scores, which outliers cannot sway.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or AnnData of shape (n_samples, n_genes)
    y, pairs : arrays of shape (n_samples,), or names of columns
        The condition of each sample, and if the samples are paired its subject.
    fdr : float
        For Benjamini-Hochberg, within each of the three families of tests.
    n_permutations, n_jobs, random_state, verbose

    Returns
    -------
    DataFrame, indexed by gene
        ``strength_<condition>`` and ``q_value_<condition>`` for each condition, ``shift`` and
        ``shift_q_value``, and ``keep``, which is true if any q-value is at most `fdr`.

    Examples
    --------
    >>> made = netsift.simulate_pairs(20, 60)
    >>> X, y, pairs = made.data, made.metadata["condition"], made.metadata["subject"]
    >>> netsift.filter_correlated_genes(X, y, pairs)["keep"].shape
    (20,)
    """
    fdr, seed = check_fdr(fdr), check_seed(random_state)
    n_permutations = check_count("n_permutations", n_permutations, 10)
    data = as_conditions(X, y, pairs, fewest_samples=4)
    return correlation_filters(data, n_jobs, seed, fdr, n_permutations, verbose)


def correlation_filters(
    data: Conditions,
    n_jobs: int | None,
    seed: int,
    fdr: float = _FDR,
    n_permutations: int = _N_PERMUTATIONS,
    verbose: bool = False,
) -> pd.DataFrame:
    plan = _core.PermutationPlan(0, n_permutations + 1, seed)
    if len(data.labels) != 2:
        raise InputError(f"The filters need two conditions; there are {listing(data.labels)}.")
    rng = np.random.default_rng(seed)
    columns = {}
    with execution(n_jobs, "Permuting" if verbose else None) as run:
        for label, part in zip(data.labels, data.parts, strict=True):
            tested = _strength_test(part, rng, run)
            columns[f"strength_{label}"], columns[f"q_value_{label}"] = tested
        columns["shift"], columns["shift_q_value"] = _shift_test(data, plan, run)
    frame = pd.DataFrame(columns, index=pd.Index(data.genes, name="gene"))
    return frame.assign(keep=(frame.iloc[:, 1::2] <= fdr).any(axis=1))


def _q_values(observed: Floats, null: Floats) -> Floats:
    return benjamini_hochberg(permutation_p_values(observed, null))


def _with_others(z: Floats, run: _core.Execution) -> Floats:
    """Return each gene's mean squared correlation with all others."""
    means: Floats = (_core.squared_correlation_sums(z, run) - z.any(axis=0)) / (z.shape[1] - 1)
    return means


def _strength_test(
    values: Floats, rng: np.random.Generator, run: _core.Execution
) -> tuple[Floats, Floats]:
    n, p = values.shape
    # A few wide samples would make all genes correlate, so the test gives each the same length.
    scores = normal_scores(values)
    lengths = np.linalg.norm(scores, axis=1, keepdims=True)
    z = standardized(scores / np.where(lengths, lengths, 1))
    singular = np.linalg.svd(z, compute_uv=False)

    # An independent gene points anywhere among the n - 1 centred directions.
    rank = min(len(singular), n - 1)
    parts = rng.chisquare(1, (_N_NULL_GENES, rank))
    rest = rng.chisquare(n - 1 - rank, _N_NULL_GENES) if rank < n - 1 else 0
    null = parts @ singular[:rank] ** 2 / (parts.sum(axis=1) + rest)

    mean_square = _with_others(standardized(values), run)
    return ((n - 1) * mean_square - 1) / (n - 2), _q_values(_with_others(z, run), null / p)


def _shift_test(
    data: Conditions, plan: _core.PermutationPlan, run: _core.Execution
) -> tuple[Floats, Floats]:
    """One gene's permutations cannot give a small enough p-value, so all genes' are pooled."""
    as_given, ranked = (
        _core.Tables(x, data.paired) for x in (data.parts, exchangeable(data.parts))
    )
    (observed,) = _core.permuted_correlation_shifts(as_given, _core.PermutationPlan(0, 1, 0), run)
    shifts = np.array(_core.permuted_correlation_shifts(ranked, plan, run))
    logs = np.log(shifts + 1e-12)
    scores = (logs - logs.mean(axis=0)) / np.maximum(logs.std(axis=0), 1e-6)
    scale = 2 * (data.sizes.mean() - 3) / (data.n_genes - 1)
    return scale * np.array(observed), _q_values(scores[0], scores[1:].ravel())

"""How calls into the core are run: threads, the BLAS behind them, and progress."""

import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg import cython_blas, cython_lapack
from threadpoolctl import ThreadpoolController

from netsift import _core
from netsift._utils.cores import usable_cores
from netsift._utils.errors import InputError, warn, warn_of_convergence
from netsift._utils.memory import free_memory, too_large
from netsift._utils.typing import Arrays

Progress: TypeAlias = Callable[[int, int], None]

_MOST_THREADS = 1024


def _integer_is_wide(dgemm: object) -> bool | None:
    """Read the integer width off the C signature that names a capsule. None if it is unknown."""
    integer = repr(dgemm).split(", ")[2].removesuffix(" *")
    if integer == "int" or integer.endswith("int32_t") or integer == "npy_int32":
        return False
    if integer in ("long long", "PY_LONG_LONG", "npy_int64") or integer.endswith("int64_t"):
        return True
    if integer.endswith("blas_int"):  # a typedef hides the width, but SciPy's build records it
        import scipy

        blas = scipy.show_config(mode="dicts")["Build Dependencies"]["blas"]
        wide = blas.get("cython blas ilp64")
        return wide if isinstance(wide, bool) else None
    return None


def _lend_lapack_to_core() -> bool | None:
    capsules = {**cython_blas.__pyx_capi__, **cython_lapack.__pyx_capi__}
    wide = _integer_is_wide(capsules["dgemm"])
    if wide is None:
        warn(
            "This SciPy's LAPACK has an unknown integer type, so netsift uses its slower built-in "
            "linear algebra. Results are unaffected.",
            RuntimeWarning,
        )
    else:
        _core.set_lapack(capsules, wide)
    return wide


class _SingleThreadedBlas:
    """The limit is process-wide, so the first fit to start sets it and the last to end lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._n_users = 0
        self._limit: Any = None
        if hasattr(os, "register_at_fork"):  # another thread may hold the lock just then
            os.register_at_fork(after_in_child=lambda: setattr(self, "_lock", threading.Lock()))

    @functools.cached_property
    def _controller(self) -> ThreadpoolController:
        return ThreadpoolController()

    def __enter__(self) -> None:
        with self._lock:
            if self._n_users == 0:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._n_users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._n_users -= 1
            if self._n_users == 0:
                self._limit.restore_original_limits()


LAPACK_IS_WIDE = _lend_lapack_to_core()
single_threaded_blas = _SingleThreadedBlas()
_usable_cores = functools.cache(usable_cores)


def thread_count(n_jobs: int | None) -> int:
    """None and -1 mean every core that the process may use, -2 all but one, and so on."""
    if n_jobs is None:
        n_jobs = -1
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(
            f"n_jobs must be a number of threads, or -1 or None for every core; got {n_jobs!r}."
        )
    count: int = min(n_jobs, _MOST_THREADS) if n_jobs > 0 else _usable_cores() + 1 + n_jobs
    return max(1, int(count))


@contextmanager
def progress_bar(label: str | None) -> Iterator[Progress]:
    """Shows (done, total) on standard error, or without a label nothing."""
    if label is None:
        yield lambda done, total: None
        return
    from tqdm import tqdm

    with tqdm(desc=label, leave=False, unit="") as bar:

        def show(done: int, total: int) -> None:
            bar.total = total or None
            bar.update(done - bar.n)

        yield show


@contextmanager
def execution(
    n_jobs: int | None, progress: str | Progress | None = None
) -> Iterator[_core.Execution]:
    """Run the core inside this. `progress` is a function, or the label of a bar."""
    n_threads, free = thread_count(n_jobs), free_memory()
    with ExitStack() as stack:
        stack.enter_context(single_threaded_blas)
        if isinstance(progress, str):
            progress = stack.enter_context(progress_bar(progress))
        try:
            yield _core.Execution(n_threads, progress, free)
        except MemoryError as error:
            if not (error.args and isinstance(error.args[0], float)):
                raise
            what = "Holding dense matrices for this many connected genes"
            remedy = "Raise the penalty, keep fewer genes, or use a method based on regressions."
            raise too_large(error.args[0], free, what, remedy) from None


def warn_unless_converged(what: str, convergence: _core.Convergence, tol: float) -> None:
    """No fit may stop short in silence."""
    if not convergence.converged:
        warn_of_convergence(
            f"{what} did not converge: the KKT residual is {convergence.kkt_residual:.2g}, above "
            f"tol={tol:g}, after {convergence.iterations:,} iterations. Raise max_iter or the "
            "penalty."
        )


def worst_of(fits: Iterable[_core.Convergence]) -> Arrays:
    """The largest KKT residual and the iterations that left it, for a block's result."""
    return {"worst": np.array(max((fit.kkt_residual, fit.iterations) for fit in fits))}


def warn_unless_blocks_converged(what: str, blocks: Iterable[Arrays], tol: float) -> None:
    residual, iterations = max(block["worst"].tolist() for block in blocks)
    warn_unless_converged(what, _core.Convergence(residual, int(iterations), residual <= tol), tol)

"""Passes over the cells of a table that is too large to hold.

A pass is cut into parts by the number of cells alone, and their results are joined in order. So
no result depends on the threads or the workers.
"""

import functools
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import numpy as np

from netsift import _core
from netsift._utils.runtime import execution, progress_bar, single_threaded_blas
from netsift._utils.typing import Arrays
from netsift.scheduling._runner import Runner, Work

CELLS_PER_PART = 64_000  # whose work outweighs sending its genes x genes sums

_SETTINGS: ContextVar[dict[str, Any] | None] = ContextVar("settings", default=None)
_Arguments = ParamSpec("_Arguments")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@contextmanager
def passes_run_by(settings: dict[str, Any]) -> Iterator[None]:
    """Run the passes inside this as the arguments of `Runner` among `settings` say.

    Any question about a table's values can start a pass, so these cannot be handed down to each.
    """
    names = settings.keys() & {"n_jobs", "verbose", "client", "checkpoint"}
    token = _SETTINGS.set((_SETTINGS.get() or {}) | {name: settings[name] for name in names})
    try:
        yield
    finally:
        _SETTINGS.reset(token)


def makes_passes(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Let a public function's keyword arguments say how its passes are run.

    NumPy gets one thread meanwhile, since its idle ones spin on the cores that the core needs.
    """

    @functools.wraps(function)
    def wrapped(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with passes_run_by(keywords), single_threaded_blas:
            return function(*arguments, **keywords)

    return wrapped


def present_jobs() -> int | None:
    return (_SETTINGS.get() or {}).get("n_jobs")


def stage(label: str) -> AbstractContextManager[object]:
    """Name the work between two passes, where progress is shown."""
    return progress_bar(label if (_SETTINGS.get() or {}).get("verbose") else None)


def over_cells(
    work: Work,
    shared: Any,
    n_cells: int,
    label: str,
    *,
    is_on_disk: bool,
    listed: Collection[str] = (),
) -> Arrays:
    """Add up `work(shared, cells, execution)` over the parts, or join the arrays that are `listed`.

    Only a table on disk goes to a cluster or a checkpoint, which would have to copy any other.
    """
    settings = {"n_jobs": None} | (_SETTINGS.get() or {})
    if not is_on_disk:
        settings |= {"client": None, "checkpoint": None}
        if n_cells <= CELLS_PER_PART:
            with execution(settings["n_jobs"]) as run:
                return work(shared, range(n_cells), run)
    part = functools.partial(_of_part, work, n_cells, CELLS_PER_PART)
    runner, parts = Runner(**settings), range(-(-n_cells // CELLS_PER_PART))
    if not listed:
        return runner.total(part, shared, parts, label)
    return joined_blocks(list(runner.run(part, shared, parts, label, one_by_one=True)), listed)


def joined_blocks(blocks: list[Arrays], listed: Collection[str]) -> Arrays:
    """Empty the blocks into one result, so that their listed arrays are never held twice."""
    joined: dict[str, Any] = {
        name: sum(x[name] for x in blocks) for name in blocks[0].keys() - set(listed)
    }
    for name in blocks[0].keys() & set(listed):
        first, like = 0, blocks[0][name]
        joined[name] = np.empty((sum(len(x[name]) for x in blocks), *like.shape[1:]), like.dtype)
        for block in blocks:
            own = block.pop(name)
            joined[name][first : (first := first + len(own))] = own
    return joined


def read_ahead(
    read: Callable[[_Item, _core.Execution], _Result], items: Iterable[_Item], run: _core.Execution
) -> Iterator[tuple[_Item, _Result]]:
    """Yield each item with what was read for it. Given several threads, one reads ahead."""
    items = list(items)

    def within_threads(item: _Item, own: _core.Execution) -> _Result:
        with passes_run_by({"n_jobs": run.n_threads}):  # which a worker or a new thread lacks
            return read(item, own)

    if run.n_threads == 1 or len(items) == 1:
        yield from ((item, within_threads(item, run)) for item in items)
        return
    alone = _core.Execution(1, None, np.inf)
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(within_threads, items[0], alone)
        for number, item in enumerate(items, 1):
            found = coming.result()
            if number < len(items):
                coming = reader.submit(within_threads, items[number], alone)
            yield item, found


def _of_part(
    work: Work, n_cells: int, size: int, shared: Any, parts: range, run: _core.Execution
) -> Arrays:
    return work(shared, range(parts.start * size, min(parts.stop * size, n_cells)), run)

"""Spreads blocks over the workers of a Dask cluster."""

import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeAlias

from netsift import __version__
from netsift._utils.errors import InputError, listing, optional_module
from netsift._utils.runtime import execution, thread_count
from netsift._utils.typing import Arrays

Blocks: TypeAlias = Generator[tuple[range, Arrays]]

# Several blocks for each thread even out slow workers, and keep the cost of a lost one small.
_BLOCKS_PER_THREAD = 4
_MOST_SENDINGS = 4
_PATIENCE_SECONDS = 600


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at this address, or None without one."""
    if address is None:
        yield None
        return
    distributed = optional_module("distributed", "A cluster", '"dask[distributed]"')
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Give the address that "
            "`dask scheduler` prints."
        ) from error
    with client:
        yield client


class Cluster:
    def __init__(self, client: Any, n_jobs: int | None) -> None:
        if not all(hasattr(client, name) for name in ("scatter", "submit", "nthreads")):
            raise InputError(f"client must be a dask.distributed.Client; got {client!r}.")
        self._client = client
        # A worker runs a block on each of its threads, so by default a block takes one.
        self._n_jobs = 1 if n_jobs is None else n_jobs
        thread_count(self._n_jobs)
        self._sent: dict[int, tuple[Any, Any]] = {}  # by id: the object, and its future

    def run(self, work: Callable[..., Arrays], shared: Any, numbers: range, singly: bool) -> Blocks:
        """Dask reruns a dead worker's blocks. If the data died too, they are sent again."""
        for _ in range(_MOST_SENDINGS):
            pending: deque[tuple[range, Any]] = deque()
            try:
                pending = self._submit(work, shared, numbers, singly)
                while pending:
                    block, arrays = pending[0][0], pending[0][1].result()
                    pending.popleft()
                    numbers = numbers[len(block) :]
                    yield block, arrays
                return
            except CancelledError as error:
                self._require_scheduler(error)
                self._sent.pop(id(shared), None)
            except Exception as error:
                if type(error).__name__ == "KilledWorker":
                    break
                self._require_scheduler(error)
                raise
            finally:
                for _, future in pending:
                    future.release()
        raise InputError(
            "The cluster's workers keep dying, perhaps for lack of memory. See their logs, and "
            "give each more memory or fewer threads."
        )

    def _require_scheduler(self, error: BaseException) -> None:
        """A lost connection shows as any of several errors, or as cancelled work."""
        is_closed = isinstance(error, ConnectionError) or type(error).__name__ == "CommClosedError"
        is_cut = getattr(error, "reason", None) == "scheduler-connection-lost"
        if is_closed or is_cut or self._client.status != "running":
            raise InputError(
                "The connection to the Dask scheduler was lost. Start it again, and rerun: a "
                "command goes on from its checkpoint."
            ) from error

    def _require_netsift(self) -> None:
        # A local function travels whole, so it runs where netsift cannot be imported.
        def has_netsift() -> bool:
            from importlib.util import find_spec

            return find_spec("netsift") is not None

        found = {
            "the scheduler": self._client.run_on_scheduler(has_netsift),
            **self._client.run(has_netsift),
        }
        if lacking := [place for place, is_there in found.items() if not is_there]:
            raise InputError(
                f"netsift is not installed for {listing(lacking)} of the Dask cluster. Install "
                f"version {__version__} for the scheduler and every worker."
            )

    def _submit(
        self, work: Callable[..., Arrays], shared: Any, numbers: range, singly: bool
    ) -> deque[tuple[range, Any]]:
        if not numbers:
            return deque()
        data = self._send(shared)
        n_threads = max(1, sum(self._client.nthreads().values()))
        size = 1 if singly else -(-len(numbers) // (_BLOCKS_PER_THREAD * n_threads))
        task = _Task(work, self._n_jobs, __version__)
        blocks = (numbers[first : first + size] for first in range(0, len(numbers), size))
        return deque(
            (
                block,
                self._client.submit(
                    task, data, block, key=f"netsift-{uuid.uuid4().hex}", priority=-block.start
                ),
            )
            for block in blocks
        )

    def _send(self, shared: Any) -> Any:
        if id(shared) not in self._sent:
            try:
                self._client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
            except TimeoutError as error:
                raise InputError(
                    f"No worker joined the cluster in {_PATIENCE_SECONDS} seconds. Start some "
                    "with `dask worker ADDRESS`."
                ) from error
            self._require_netsift()
            (future,) = self._client.scatter([_Parcel(shared)], broadcast=True, hash=False)
            self._sent[id(shared)] = shared, future
        return self._sent[id(shared)][1]


class _Parcel:
    """Keeps Dask from looking into the data for tasks, or taking them apart."""

    def __init__(self, content: Any) -> None:
        self.content = content


class _Task:
    def __init__(self, work: Callable[..., Arrays], n_jobs: int, version: str) -> None:
        self._work, self._n_jobs, self._version = work, n_jobs, version

    def __call__(self, parcel: _Parcel, block: range) -> Arrays:
        if self._version != __version__:
            raise InputError(
                f"A worker has netsift {__version__}, and this process {self._version}. Install "
                "the same version everywhere."
            )
        with execution(self._n_jobs) as run:
            return self._work(parcel.content, block, run)

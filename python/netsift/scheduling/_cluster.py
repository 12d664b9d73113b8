"""Spreads blocks over the workers of a Dask cluster."""

import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeAlias

from netsift._utils.build import build_id
from netsift._utils.errors import InputError, listing, optional_module
from netsift._utils.runtime import execution, thread_count
from netsift._utils.typing import Arrays

Blocks: TypeAlias = Generator[tuple[range, Arrays]]

# Several blocks for each thread even out slow workers, and keep the cost of a lost one small.
_BLOCKS_PER_THREAD = 4
_FEWEST_BLOCKS = 16  # so that workers which are still starting find some left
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
        self._summons: Any = None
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

    def _require_same_build(self) -> None:
        # A local function travels whole, so it runs where netsift is absent or of another release.
        def build() -> str | None:
            from importlib.util import find_spec

            if find_spec("netsift") is None:
                return None
            import netsift

            return netsift.system_info().get("Build", netsift.__version__)

        found = {"the scheduler": self._client.run_on_scheduler(build), **self._client.run(build)}
        if lacking := [place for place, own in found.items() if own is None]:
            raise InputError(
                f"netsift is not installed for {listing(lacking)} of the Dask cluster. Install "
                f"the build {build_id()} for the scheduler and every worker."
            )
        for place, own in found.items():
            if own != build_id():
                raise _other_build(place, own, build_id())

    def _submit(
        self, work: Callable[..., Arrays], shared: Any, numbers: range, singly: bool
    ) -> deque[tuple[range, Any]]:
        if not numbers:
            return deque()
        data = self._send(shared)
        n_blocks = max(_FEWEST_BLOCKS, _BLOCKS_PER_THREAD * sum(self._client.nthreads().values()))
        size = 1 if singly else -(-len(numbers) // n_blocks)
        task = _Task(work, self._n_jobs, build_id())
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
            self._wait_for_a_worker()
            self._require_same_build()
            (future,) = self._client.scatter([_Parcel(shared)], broadcast=True, hash=False)
            self._sent[id(shared)] = shared, future
        return self._sent[id(shared)][1]

    def _wait_for_a_worker(self) -> None:
        """Data can only be sent to a worker, and an adaptive cluster starts one only for a task."""
        key = f"netsift-{uuid.uuid4().hex}"
        self._summons = self._client.submit(int, key=key)  # its result keeps that worker alive
        try:
            self._summons.result(_PATIENCE_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"No worker joined the cluster in {_PATIENCE_SECONDS} seconds. Start some "
                "with `dask worker ADDRESS`."
            ) from error


def _other_build(place: str, theirs: str, ours: str) -> InputError:
    return InputError(
        f"In the Dask cluster, {place} has netsift {theirs}, and this process has {ours}. Install "
        "the same build everywhere; `netsift info` shows it."
    )


class _Parcel:
    """Keeps Dask from looking into the data for tasks, or taking them apart."""

    def __init__(self, content: Any) -> None:
        self.content = content


class _Task:
    def __init__(self, work: Callable[..., Arrays], n_jobs: int, build: str) -> None:
        self._work, self._n_jobs, self._build = work, n_jobs, build

    def __call__(self, parcel: _Parcel, block: range) -> Arrays:
        if self._build != build_id():  # a worker may have joined since the cluster was checked
            raise _other_build("a worker", build_id(), self._build)
        with execution(self._n_jobs) as run:
            return self._work(parcel.content, block, run)

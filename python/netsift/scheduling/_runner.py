"""Runs numbered resamples or permutations in blocks: here, on a cluster, or from a checkpoint.

Each number has its own random stream, so how they are cut into blocks changes no result.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, TypeAlias

from netsift import _core
from netsift._errors import TooLargeError
from netsift._memory import free_memory, require_memory
from netsift._runtime import execution, progress_bar, thread_count
from netsift._typing import Arrays, FolderPath
from netsift.scheduling._checkpoint import Checkpoint
from netsift.scheduling._cluster import Blocks, Cluster

Work: TypeAlias = Callable[[Any, range, _core.Execution], Arrays]

# Roughly the most work that a kill can cost, where there is a checkpoint.
_BLOCK_SECONDS = 30


@dataclass(frozen=True)
class Batch:
    """`work(shared, numbers, execution)` gives the result of some of the `numbers`.

    Both can be pickled. `shared` is the large part, which a cluster gets only once.
    """

    work: Work
    shared: Any
    numbers: range
    label: str
    thread_bytes: float = 0
    result_bytes: float = 0
    one_by_one: bool = False  # a single number keeps all threads busy


class Runner:
    def __init__(
        self,
        n_jobs: int | None,
        verbose: bool = False,
        client: Any = None,
        checkpoint: FolderPath | None = None,
    ) -> None:
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.checkpoint = None if checkpoint is None else Checkpoint(checkpoint)
        self._cluster = None if client is None else Cluster(client, n_jobs)

    def run(self, batch: Batch) -> Iterator[Arrays]:
        """The result of each block, in the order of their numbers."""
        own_bytes = batch.result_bytes + (0 if self._cluster else batch.thread_bytes)
        require_memory(own_bytes, "This job")
        key = self.checkpoint and self.checkpoint.key(batch.work, batch.shared)
        numbers = batch.numbers
        with progress_bar(batch.label if self.verbose else None) as show:

            def report(position: float) -> None:
                show(int(position) - batch.numbers.start, len(batch.numbers))

            while self.checkpoint and key and (found := self.checkpoint.read(key, numbers)):
                numbers = range(found[0].stop, numbers.stop)
                yield found[1]
            if self._cluster:
                blocks = self._cluster.run(batch.work, batch.shared, numbers, batch.one_by_one)
            else:
                blocks = self._run_here(batch, numbers, report)
            with closing(blocks):
                for block, arrays in blocks:
                    if self.checkpoint and key:
                        self.checkpoint.write(key, block, arrays)
                    report(block.stop)
                    yield arrays

    def _run_here(self, batch: Batch, numbers: range, report: Callable[[float], None]) -> Blocks:
        n_threads = thread_count(self.n_jobs)
        if batch.thread_bytes:
            room = (free_memory() - batch.result_bytes) // batch.thread_bytes
            n_threads = max(1, min(n_threads, int(room)))
        size = 1 if batch.one_by_one else 2 * n_threads if self.checkpoint else len(numbers)
        while block := numbers[:size]:
            started = time.monotonic()

            def progress(done: int, total: int, block: range = block) -> None:
                report(block.start + len(block) * done / max(total, 1))

            try:
                with execution(n_threads, progress if self.verbose else None) as run:
                    arrays = batch.work(batch.shared, block, run)
            except TooLargeError:
                if n_threads == 1:
                    raise
                n_threads //= 2
                continue
            if not batch.one_by_one:
                rate = len(block) / max(time.monotonic() - started, 1e-6)
                size = n_threads * max(2, int(_BLOCK_SECONDS * rate / n_threads))
            numbers = numbers[len(block) :]
            yield block, arrays

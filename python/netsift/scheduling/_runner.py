"""Runs numbered resamples or permutations in blocks: here, on a cluster, or from a checkpoint.

Each number has its own random stream, so how they are cut into blocks changes no result.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import Any, TypeAlias

import numpy as np

from netsift import _core
from netsift._utils.errors import TooLargeError
from netsift._utils.memory import free_memory, require_memory
from netsift._utils.runtime import execution, progress_bar, thread_count
from netsift._utils.typing import Arrays, FolderPath
from netsift.scheduling._checkpoint import Checkpoint
from netsift.scheduling._cluster import Blocks, Cluster

Work: TypeAlias = Callable[[Any, range, _core.Execution], Arrays]

# Roughly the most work that a kill can cost, where there is a checkpoint.
_BLOCK_SECONDS = 30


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

    def run(
        self,
        work: Work,
        shared: Any,
        numbers: range,
        label: str,
        *,
        thread_bytes: float = 0,
        result_bytes: float = 0,
        one_by_one: bool = False,
    ) -> Iterator[Arrays]:
        """The result of `work(shared, block, execution)` for each block of `numbers`, in order.

        `work` and `shared` can be pickled; `shared` is the large part, which a cluster gets only
        once. `one_by_one` is for work in which a single number keeps all threads busy.
        """
        require_memory(result_bytes + (0 if self._cluster else thread_bytes), "This job")
        key = self.checkpoint and self.checkpoint.key(work, shared)
        left = numbers
        with progress_bar(label if self.verbose else None) as show:

            def report(position: float) -> None:
                show(int(position) - numbers.start, len(numbers))

            while self.checkpoint and key and (found := self.checkpoint.read(key, left)):
                left = range(found[0].stop, left.stop)
                yield found[1]
            n_threads = self._threads_that_fit(thread_bytes, result_bytes)
            with closing(self._blocks(work, shared, left, n_threads, one_by_one, report)) as blocks:
                for block, arrays in blocks:
                    if self.checkpoint and key:
                        self.checkpoint.write(key, block, arrays)
                    report(block.stop)
                    yield arrays

    def total(
        self,
        work: Work,
        shared: Any,
        numbers: range,
        label: str,
    ) -> Arrays:
        """Add up the numbers' results in order. A checkpoint keeps only the total so far."""
        key = self.checkpoint and self.checkpoint.key(work, shared)
        found = self.checkpoint.read(key, numbers) if self.checkpoint and key else None
        kept, total = found or (numbers[:0], None)
        left, saved = numbers[len(kept) :], time.monotonic()
        with progress_bar(label if self.verbose else None) as show:
            show(len(kept), len(numbers))
            n_threads = thread_count(self.n_jobs)
            with closing(
                self._blocks(work, shared, left, n_threads, True, lambda _: None)
            ) as blocks:
                for block, arrays in blocks:
                    total = arrays if total is None else _added(total, arrays)
                    done = range(numbers.start, block.stop)
                    is_due = done == numbers or time.monotonic() - saved > _BLOCK_SECONDS
                    if self.checkpoint and key and is_due:
                        self.checkpoint.write(key, done, total, instead_of=kept)
                        kept, saved = done, time.monotonic()
                    show(len(done), len(numbers))
        assert total is not None
        return total

    def _threads_that_fit(self, thread_bytes: float, result_bytes: float) -> int:
        n_threads = thread_count(self.n_jobs)
        if not thread_bytes:
            return n_threads
        return max(1, min(n_threads, int((free_memory() - result_bytes) // thread_bytes)))

    def _blocks(
        self,
        work: Work,
        shared: Any,
        numbers: range,
        n_threads: int,
        one_by_one: bool,
        report: Callable[[float], None],
    ) -> Blocks:
        if self._cluster:
            yield from self._cluster.run(work, shared, numbers, one_by_one)
            return
        size = 1 if one_by_one else 2 * n_threads if self.checkpoint else len(numbers)
        while block := numbers[:size]:
            started = time.monotonic()

            def progress(done: int, total: int, block: range = block) -> None:
                report(block.start + len(block) * done / max(total, 1))

            try:
                with execution(n_threads, progress if self.verbose else None) as run:
                    arrays = work(shared, block, run)
            except TooLargeError:
                if n_threads == 1:
                    raise
                n_threads //= 2
                continue
            if not one_by_one:
                rate = len(block) / max(time.monotonic() - started, 1e-6)
                size = n_threads * max(2, int(_BLOCK_SECONDS * rate / n_threads))
            numbers = numbers[len(block) :]
            yield block, arrays


def _added(total: Arrays, further: Arrays) -> Arrays:
    return {name: x + further[name] for name, x in total.items()}


def joined(blocks: Sequence[Arrays], *names: str) -> list[np.ndarray]:
    """Each named array of all the blocks, end to end."""
    return [np.concatenate([block[name] for block in blocks]) for name in names]

"""Run independently seeded chunks of work on this machine's cores or on a Dask cluster.

A chunk's random numbers depend only on the seed, the stream's name and the chunk's number, and results come
back in order. So the answer does not depend on where, or on how many cores, the chunks ran.
"""

import os
import sys
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from tqdm import tqdm

from ..errors import InputError
from . import cluster

Task = TypeVar("Task")
Result = TypeVar("Result")


# Changing this changes every simulated result, as it decides which men share a stream of random numbers.
MOST_SETS_PER_CHUNK = 1000

_WAIT_FOR_WORKER_SECONDS = 60


def generator(seed: int, stream: str, chunk: int = 0) -> np.random.Generator:
    """The random numbers of one chunk of one named stream."""
    if seed < 0:
        raise InputError(f"seed is {seed}, but must be 0 or more")
    key = (zlib.crc32(stream.encode()), chunk)
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def spans(total: int, size: int) -> list[range]:
    """Split `range(total)` into consecutive pieces of at most `size`."""
    size = max(size, 1)
    return [range(start, min(start + size, total)) for start in range(0, total, size)]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Compute:
    """Where a simulation runs. Its results do not depend on that.

    Parameters
    ----------
    jobs : int, optional
        The number of threads. The default is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the work.
    progress : bool, default False
        Whether to show a progress bar.

    Examples
    --------
    >>> table = Study.open().decision("surveillance").simulate(1000, compute=Compute(jobs=1))
    """

    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= 1024:
            raise InputError(f"jobs is {self.jobs}, but must be from 1 to 1024")

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> Iterator[Result]:
        """Apply a function to each task, on the threads or the cluster.

        Parameters
        ----------
        work : callable
            It takes one task.
        tasks : sequence
            The tasks.
        label : str
            The progress bar's label.

        Returns
        -------
        iterator
            The results, in the order of the tasks.

        Examples
        --------
        >>> list(Compute(jobs=2).map(abs, [-1, -2], "sizes"))
        [1, 2]
        """
        results = self._on_cluster(work, tasks) if self.scheduler else self._on_threads(work, tasks)
        if not self.progress:
            return results
        # The process's own stderr: inside a notebook, sys.stderr would be stored in the cell.
        return iter(
            tqdm(
                results,
                label,
                len(tasks),
                leave=False,
                file=sys.__stderr__,
                unit="chunk",
                delay=0.5,
                mininterval=0.5,
            )
        )

    def _on_threads(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        jobs = self.jobs or available_cores()
        pool = ThreadPoolExecutor(jobs)
        running: deque[Future[Result]] = deque()
        try:
            for task in tasks:
                running.append(pool.submit(work, task))
                if len(running) > 4 * jobs:  # a bounded queue keeps memory flat however many chunks there are
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)

    def _on_cluster(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        with self.connect() as client:
            waiting = deque(client.map(work, tasks, pure=False))
            while waiting:
                try:
                    yield waiting[0].result(timeout=_WAIT_FOR_WORKER_SECONDS)
                    waiting.popleft()
                except TimeoutError:
                    if not client.nthreads():
                        raise InputError(f"scheduler: every worker of {self.scheduler} has stopped") from None
            cluster.require_same_code(client)  # of any worker that joined meanwhile

    def connect(self) -> Any:
        """Connect to the Dask scheduler. It must have workers, all of which run this version of the package.

        Returns
        -------
        distributed.Client
        """
        return cluster.connect(self.scheduler)


LOCAL = Compute()

"""The one way to run work: replications, designs and a campaign's variants are all tasks for `Workers`.

A task carries its own seed, so where it runs never changes its result.
"""

import itertools
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Self, TypeVar

from simrap.model import StudyError, checks

T = TypeVar("T")

MAX_WORKERS = 1024
_WORTH_PROCESSES = 3.0
"""Seconds of work ahead from which it pays to start processes, each of which must import NumPy and Numba."""
_WORTH_THREADS = 100_000
"""Events in one task from which the compiled engine, which frees the GIL, outweighs the Python around it."""
_ONE_THREAD_EACH = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it has been killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class Workers:
    """`count` local workers, by default one for each core. They start only when there is enough to do."""

    def __init__(self, count: int | None = None) -> None:
        from loky import cpu_count

        self.count: int = cpu_count() if count is None else checks.whole("workers", count, 1, MAX_WORKERS)
        self._pool: Executor | None = None
        self._seconds_alone = 0.0
        self._open = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._open.close()

    def _start_processes(self) -> Executor:
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(self.count, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD_EACH)
        self._open.callback(pool.shutdown, kill_workers=True)
        return pool

    def _spread(self, pool: Executor, tasks: Iterator[tuple[int, Callable[[], T]]]) -> Iterator[tuple[int, T]]:
        """Only a few tasks are handed out at a time, so a long list takes no memory and Ctrl-C loses little."""
        running: dict[Future[T], int] = {}
        try:
            while True:
                for index, task in itertools.islice(tasks, 2 * self.count - len(running)):
                    running[pool.submit(task)] = index
                if not running:
                    return
                for future in wait(running, timeout=1.0, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except BrokenExecutor:
            raise StudyError("a worker process was killed, perhaps for want of memory; try fewer --workers") from None
        finally:
            for future in running:
                future.cancel()

    def as_completed(self, tasks: Iterable[Callable[[], T]], total: int) -> Iterator[tuple[int, T]]:
        """Each task's place in the list and its result, as they finish."""
        waiting = enumerate(tasks)
        timings: list[float] = []
        while self._pool is None and (entry := next(waiting, None)):
            began = time.perf_counter()
            result = entry[1]()
            timings = [*timings[-4:], time.perf_counter() - began]
            self._seconds_alone += timings[-1]
            yield entry[0], result
            # The first task may have paid for imports and compiling, so it is a poor guide unless it was long.
            left, typical = total - entry[0] - 1, min(timings) - (len(timings) == 1)
            if self.count > 1 and left > 1 and typical * left + self._seconds_alone / 2 > _WORTH_PROCESSES:
                self._pool = self._start_processes()
        if self._pool is not None:
            yield from self._spread(self._pool, waiting)

    def map(self, tasks: Sequence[Callable[[], T]], *, compiled_events: int = 0) -> Iterator[T]:
        """The results in the order of the tasks. `compiled_events` is the size of a task that is all fast engine."""
        if self._pool is None and self.count > 1 and compiled_events >= _WORTH_THREADS:
            threads = ThreadPoolExecutor(self.count)
            self._open.callback(threads.shutdown, wait=False, cancel_futures=True)
            finished = self._spread(threads, enumerate(tasks))
        else:
            finished = self.as_completed(tasks, len(tasks))
        early: dict[int, T] = {}
        for index in range(len(tasks)):
            while index not in early:
                early.update([next(finished)])
            yield early.pop(index)

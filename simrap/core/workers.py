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
from contextlib import ExitStack, suppress
from functools import cached_property
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from typing import Self, TypeVar

from simrap.core import checks, compiled, stopping
from simrap.core.cluster import Cluster, connected
from simrap.core.errors import StudyError

T = TypeVar("T")

MAX_WORKERS = 1024
_WORTH_PROCESSES = 3.0
"""Seconds of work ahead from which it pays to start processes, each of which must import NumPy and SciPy."""
WORTH_THREADS = 100_000
"""Events in one task from which the compiled engine, which frees the GIL, outweighs the Python around it."""
_TRIES = 3
"""How often a task is sent that Dask gives up. A task with a method `given_up` then has its result from that."""
_ONE_THREAD_EACH = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _serve(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and end with it. Its end of the pipe closes however it ends, on Windows too."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class Workers:
    """`count` local workers, by default one for each core, or a Dask cluster. Local ones start when there is need."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        self._count = None if count is None else checks.whole("workers", count, 1, MAX_WORKERS)
        self._scheduler = scheduler
        self._cluster: Cluster | None = None
        self._pool: Executor | None = None
        self._seconds_alone = 0.0
        self._open = ExitStack()

    @cached_property
    def count(self) -> int:
        return self._count or int(import_module("loky").cpu_count())

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._cluster = self._open.enter_context(connected(self._scheduler))
            self._pool = self._cluster.executor
        return self

    def __exit__(self, *error: object) -> None:
        self._open.close()

    def start(self) -> None:
        """Start the processes now, for work that is known to be long."""
        if self._pool is None and self.count > 1:
            compiled.say_if_uncompiled()
            theirs, ours = Pipe(duplex=False)
            self._open.callback(theirs.close)
            self._open.callback(ours.close)
            pool = import_module("loky").ProcessPoolExecutor(
                self.count, initializer=_serve, initargs=(theirs,), env=_ONE_THREAD_EACH
            )
            self._open.callback(pool.shutdown, kill_workers=True)
            self._pool = pool

    def _spread(self, pool: Executor, tasks: Iterator[tuple[int, Callable[[], T]]]) -> Iterator[tuple[int, T]]:
        """Only a few tasks are handed out at a time, so a long list takes no memory and Ctrl-C loses little."""
        running: dict[Future[T], tuple[int, Callable[[], T], int]] = {}
        try:
            while True:
                stopping.check()
                hands = max(self._cluster.threads(), 1) if self._cluster else self.count
                for index, task in itertools.islice(tasks, max(2 * hands - len(running), 0)):
                    running[pool.submit(task)] = index, task, 1
                if not running:
                    return
                for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                    index, task, tries = running.pop(future)
                    if not (self._cluster and self._cluster.gave_up(future)):
                        yield index, future.result()
                    elif tries < _TRIES:
                        running[pool.submit(task)] = index, task, tries + 1
                    else:
                        yield index, getattr(task, "given_up", future.result)()
        except BrokenExecutor:
            raise StudyError("a worker process was killed, perhaps for want of memory; try fewer --workers") from None
        except StudyError:
            raise
        except Exception as error:
            if self._cluster is None:
                raise
            raise self._cluster.explained(error) from None
        finally:
            for future in running:
                future.cancel()

    def as_completed(self, tasks: Iterable[Callable[[], T]], total: int | Callable[[], int]) -> Iterator[tuple[int, T]]:
        """Each task's place in the list and its result, as they finish. `total` may be a function: the tasks left."""
        waiting = enumerate(tasks)
        timings: list[float] = []
        while self._pool is None and (entry := next(waiting, None)):
            stopping.check()
            began = time.perf_counter()
            result = entry[1]()
            timings = [*timings[-4:], time.perf_counter() - began]
            self._seconds_alone += timings[-1]
            yield entry[0], result
            # The first task may have paid for imports, so it is a poor guide unless it was long.
            left, typical = total() if callable(total) else total - entry[0] - 1, min(timings) - (len(timings) == 1)
            if left > 1 and typical * left + self._seconds_alone / 2 > _WORTH_PROCESSES:
                self.start()
        if self._pool is not None:
            yield from self._spread(self._pool, waiting)

    def map(self, tasks: Sequence[Callable[[], T]], *, compiled_events: int = 0) -> Iterator[T]:
        """The results in the order of the tasks. `compiled_events` is the size of a task that is all fast engine."""
        ended = threading.Event()
        if self._pool is None and self.count > 1 and compiled_events >= WORTH_THREADS:
            threads = ThreadPoolExecutor(self.count, initializer=stopping.stop_on, initargs=(ended,))
            self._open.callback(ended.set)
            self._open.callback(threads.shutdown, wait=False, cancel_futures=True)
            finished = self._spread(threads, enumerate(tasks))
        else:
            finished = self.as_completed(tasks, len(tasks))
        early: dict[int, T] = {}
        try:
            for index in range(len(tasks)):
                while index not in early:
                    early.update([next(finished)])
                yield early.pop(index)
        finally:
            ended.set()

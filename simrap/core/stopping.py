"""Ending work early, by Ctrl-C or a time limit, without losing what it has found."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

T = TypeVar("T")

INTERRUPTED, OUT_OF_TIME = "The run was interrupted", "The time limit ended the run"
_GRACE = 0.4
"""The seconds past a time limit in which a stage may come to an orderly end, before it is broken off."""

_own = threading.local()


class TimeIsUp(KeyboardInterrupt):
    """A deadline breaks work off just as Ctrl-C does."""


def stop_on(event: threading.Event) -> None:
    """From now on, `check` ends this thread's work once the event is set. Ctrl-C reaches the main thread alone."""
    _own.event = event


def check() -> None:
    """Raise if this thread's work is to end. Long loops call this now and then."""
    if (event := getattr(_own, "event", None)) is not None and event.is_set():
        raise InterruptedError
    if time.perf_counter() > getattr(_own, "deadline", math.inf):
        raise TimeIsUp


@contextmanager
def _by(deadline: float) -> Iterator[None]:
    before = getattr(_own, "deadline", math.inf)
    _own.deadline = min(deadline, before)
    try:
        yield
    finally:
        _own.deadline = before


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Leave the block once it has taken so long, or on Ctrl-C."""
    with suppress(KeyboardInterrupt), _by(time.perf_counter() + seconds):
        yield


class Stop:
    """Whether a run is to end early, and why.

    Until the run has an answer, Ctrl-C ends it as usual and the time limit waits. From then on, both break off the
    stages that only improve the answer, and let the steps between them finish. A second Ctrl-C ends those too.
    """

    def __init__(self, time_limit: float = math.inf) -> None:
        self.deadline = time.perf_counter() + time_limit
        self.reason: str | None = None
        self._holds_back = False

    def has_come(self) -> bool:
        """Whoever is told yes must end with the best that it has."""
        if self.reason is None and time.perf_counter() > self.deadline:
            self.reason = OUT_OF_TIME
        return self.reason is not None

    def keep_the_answer(self) -> None:
        """From now on there is an answer, which the first Ctrl-C must not lose."""
        self._holds_back = True

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Take over Ctrl-C for the time of the run, unless the caller's program has a use of its own for it."""
        is_ours = threading.current_thread() is threading.main_thread()
        if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._on_ctrl_c)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _on_ctrl_c(self, number: int, frame: object) -> None:
        if not self._holds_back or self.reason == INTERRUPTED:
            raise KeyboardInterrupt
        self.reason = INTERRUPTED

    @contextmanager
    def improving(self) -> Iterator[None]:
        """A block that only improves the answer. A stop ends it, and the run goes on to its result."""
        self._holds_back = False
        try:
            with _by(self.deadline + _GRACE):
                yield
        except KeyboardInterrupt as error:
            self.reason = self.reason or (OUT_OF_TIME if isinstance(error, TimeIsUp) else INTERRUPTED)
        finally:
            self._holds_back = True

    def attempt(self, stage: Callable[[], T], otherwise: T) -> T:
        """The result of a stage that only improves the answer, unless a stop comes before its end."""
        if not self.has_come():
            with self.improving():
                return stage()
        return otherwise

    def so_far(self, results: Iterator[T]) -> list[T]:
        """The first of some results, each of which improves the answer, and the others until a stop comes."""
        found = [next(results)]
        with self.improving():
            for result in results:
                found.append(result)
                if self.has_come():
                    break
        return found

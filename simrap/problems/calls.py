"""Calling the user's function once, wherever that happens, and telling exactly what went wrong."""

import ctypes
import math
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from simrap.core.errors import StudyError, quoted
from simrap.core.seed import Seed
from simrap.metamodel.region import Point

_LONGEST_BATCH = 1.0
"""The seconds after which a batch hands back what it has, so that it is stored."""


class RunError(StudyError):
    """The error for a call of a problem's function that raised an exception, gave no number or took too long.

    `function(**error.point, rng=error.rng())` repeats that call, and `error.runs` has all the calls that finished.
    """

    point: Point
    seed: Seed
    runs: Any = None

    def rng(self) -> np.random.Generator:
        """The random numbers that the call was given."""
        return self.seed.generator()


class _TooLong(BaseException):
    """It passes through the model's own handlers of errors."""


@dataclass(frozen=True, slots=True)
class Call:
    index: int
    point: Point
    seed: Seed


class Failure(NamedTuple):
    cause: str
    error: Exception | None = None
    """It does not travel between processes, since it may not be made again there."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Failure, (self.cause,)


def point_text(point: Point, digits: int = 12) -> str:
    values = (f"{value:.{digits}g}" if isinstance(value, float) else quoted(value) for value in point.values())
    return ", ".join(f"{name} = {value}" for name, value in zip(point, values, strict=True))


@contextmanager
def _at_most(seconds: float) -> Iterator[None]:
    """An alarm also ends a wait. Elsewhere than in a main thread on Unix, only Python code can be broken off."""

    def ring(*_: object) -> None:
        raise _TooLong

    if hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread():
        before = signal.signal(signal.SIGALRM, ring)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)
    else:
        arguments = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(_TooLong)
        (timer := threading.Timer(seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, arguments)).start()
        try:
            yield
        finally:
            timer.cancel()


def _responses(returned: object) -> dict[str, float] | Failure:
    if hasattr(returned, "_asdict"):
        returned = returned._asdict()
    named: dict[Any, Any] = dict(returned.items()) if hasattr(returned, "items") else {"y": returned}
    for name, value in named.items():
        is_one_number = isinstance(value, Real | np.bool_) or (isinstance(value, np.ndarray) and value.size == 1)
        if not (isinstance(name, str) and is_one_number):
            what = quoted(returned) if len(named) == 1 else f"{quoted(value)} for {quoted(name)}"
            return Failure(f"it returned {what}, where a number or a dict of numbers by name is needed")
        named[name] = float(value.item() if isinstance(value, np.ndarray) else value)
        if not math.isfinite(named[name]):
            return Failure(f"it returned {named[name]} for {quoted(name)}")
    return named or Failure("it returned no response")


def raised(error: BaseException) -> str:
    """With the last line of code that it passed through."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    return f"it raised {type(error).__name__}: {error} ({last.filename}, line {last.lineno})"


@dataclass(frozen=True)
class Model:
    function: Callable[..., Any]
    is_random: bool
    timeout: float | None

    def __call__(self, call: Call) -> dict[str, float] | Failure:
        arguments: Mapping[str, Any] = {**call.point, "rng": call.seed.generator()} if self.is_random else call.point
        try:
            with _at_most(self.timeout) if self.timeout else nullcontext():
                returned = self.function(**arguments)
        except _TooLong:
            return Failure(f"it had not returned after the timeout of {self.timeout:g} s")
        except (Exception, SystemExit) as error:
            return Failure(raised(error), error if isinstance(error, Exception) else None)
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"The model was at {point_text(call.point)}, with the seed {call.seed.entropy}.")
            raise
        return _responses(returned)


@dataclass(frozen=True)
class Batch:
    """Some calls that travel to a worker together. It ends at the first failure, or once it has taken long."""

    model: Model
    calls: Sequence[Call]

    def __call__(self) -> tuple[list[tuple[int, dict[str, float] | Failure]], float]:
        """The outcomes by the calls' indices, and the seconds that they took."""
        found, began = [], time.perf_counter()
        for call in self.calls:
            found.append((call.index, outcome := self.model(call)))
            if isinstance(outcome, Failure) or time.perf_counter() - began > _LONGEST_BATCH:
                break
        return found, time.perf_counter() - began

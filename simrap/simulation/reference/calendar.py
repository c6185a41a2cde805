"""Alarms that ring in a fixed order, and processes that act at once."""

from collections.abc import Generator
from contextlib import suppress
from typing import Any, TypeVar, cast

import simpy
from simpy.events import NORMAL, EventPriority

T = TypeVar("T")
Steps = Generator[simpy.Event, Any, T]


class Alarm(simpy.Event):
    """A timeout with a rank. Alarms for the same instant ring by rank, each after all that the last one set off."""

    def __init__(self, env: simpy.Environment, delay: float, rank: float) -> None:
        if not delay >= 0:
            raise ValueError(f"cannot wait for {delay}")
        super().__init__(env)
        self._ok, self._value = True, None  # triggered from the start, like simpy.Timeout
        env.schedule(self, cast(EventPriority, NORMAL + 2 + rank), delay)


class Routine:
    """A process that starts, wakes and stops within the event that causes it. A SimPy process would do so after it."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self._steps: Any = None
        self._awaited: simpy.Event | None = None

    def start(self, steps: Steps[None]) -> None:
        """In place of what it was doing."""
        self._steps, self._awaited = steps, None
        self._go_on(None)

    def stop(self) -> None:
        self._steps = self._awaited = None

    def wake(self) -> None:
        """What it waits for will not come, or is no longer needed."""
        if self._steps is not None and not self._steps.gi_running:
            self._go_on(None)

    def _ring(self, event: simpy.Event) -> None:
        if event is self._awaited:
            self._go_on(event.value)

    def _go_on(self, value: object) -> None:
        steps = self._steps
        with suppress(StopIteration):
            while (event := steps.send(value)).processed:
                value = event.value
            if steps is self._steps:
                self._awaited = event
                event.callbacks.append(self._ring)

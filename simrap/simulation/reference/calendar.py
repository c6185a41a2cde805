"""Alarms that ring in a fixed order, and processes that act at once."""

from collections.abc import Generator
from contextlib import suppress
from heapq import heappush
from typing import Any, TypeVar, cast

import simpy
from simpy.events import NORMAL, EventPriority

from simrap.simulation.kernel.rounding import coincides

T = TypeVar("T")
Steps = Generator[simpy.Event, Any, T]


class Clock(simpy.Environment):
    """An environment in which an event happens at the same instant as the last, if only rounding parts them."""

    def __init__(self, slack: float) -> None:
        super().__init__(0.0)
        self._slack, self._last_event = slack, 0.0

    def schedule_at(self, event: simpy.Event, priority: EventPriority, time: float) -> None:
        """SimPy takes a delay, and adding that to the present time may miss a date by a bit."""
        heappush(self._queue, (time, priority, next(self._eid), event))

    def pass_time(self, until: float) -> None:
        """Go to a time before which nothing is due."""
        self._now = self._last_event = max(until, self._now)

    def peek(self) -> float:
        time = super().peek()
        return self._last_event if self._slack and coincides(time, self._last_event, self._slack) else time

    def step(self) -> None:
        if self._slack and self._queue:
            time, (_, priority, number, event) = self.peek(), self._queue[0]
            self._queue[0] = time, priority, number, event
            if event.callbacks:  # otherwise nothing waits for it any more
                self._last_event = time
        super().step()


class Alarm(simpy.Event):
    """A timeout with a rank. Alarms for the same instant ring by rank, each after all that the last one set off."""

    def __init__(self, env: simpy.Environment, delay: float, rank: float) -> None:
        if not delay >= 0:
            raise ValueError(f"cannot wait for {delay}")
        super().__init__(env)
        self._ok, self._value = True, None  # triggered from the start, like simpy.Timeout
        env.schedule(self, cast(EventPriority, NORMAL + 2 + rank), delay)


class Date(simpy.Event):
    """An alarm for a time of the calendar."""

    def __init__(self, clock: Clock, time: float, rank: float) -> None:
        super().__init__(clock)
        self._ok, self._value = True, None
        clock.schedule_at(self, cast(EventPriority, NORMAL + 2 + rank), max(time, clock.now))


class Routine:
    """A process that starts, wakes and stops within the event that causes it. A SimPy process would do so after it."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self._steps: Any = None
        self._awaited: simpy.Event | None = None

    def start(self, steps: Steps[None]) -> None:
        """In place of what it was doing."""
        self._steps = steps
        self._go_on(None)

    def stop(self) -> None:
        self._steps = None
        self._stop_waiting()

    def _stop_waiting(self) -> None:
        if self._awaited is not None and not self._awaited.processed:
            self._awaited.callbacks.remove(self._ring)
        self._awaited = None

    def wake(self) -> None:
        """What it waits for will not come, or is no longer needed."""
        if self._steps is not None and not self._steps.gi_running:
            self._go_on(None)

    def _ring(self, event: simpy.Event) -> None:
        if event is self._awaited:
            self._go_on(event.value)

    def _go_on(self, value: object) -> None:
        self._stop_waiting()
        steps = self._steps
        with suppress(StopIteration):
            while (event := steps.send(value)).processed:
                value = event.value
            if steps is self._steps:
                self._awaited = event
                event.callbacks.append(self._ring)

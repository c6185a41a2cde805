"""Alarms that ring in a fixed order."""

from collections.abc import Generator
from typing import Any, TypeVar

import simpy
from simpy.events import NORMAL, EventPriority

T = TypeVar("T")
Steps = Generator[simpy.Event, Any, T]


class Alarm(simpy.Event):
    """A timeout with a rank. Alarms for the same instant ring by rank, each after all that the last one set off."""

    def __init__(self, env: simpy.Environment, delay: float, rank: int) -> None:
        if not delay >= 0:
            raise ValueError(f"cannot wait for {delay}")
        super().__init__(env)
        self._ok, self._value = True, None  # triggered from the start, like simpy.Timeout
        env.schedule(self, EventPriority(NORMAL + 2 + rank), delay)

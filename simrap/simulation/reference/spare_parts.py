"""Stocks of spare parts, refilled one for one."""

from collections import deque
from typing import Any

import simpy

from simrap.model.rules.rule import LEAD_TIME
from simrap.simulation.plant import NO_PART
from simrap.simulation.reference.calendar import Alarm, Steps
from simrap.simulation.reference.unit import BareUnit
from simrap.simulation.streams import Slot


class Shelf:
    """A stock at work. Each request orders one part."""

    def __init__(self, plant: Any, size: int, rank: int) -> None:
        self.plant, self.env, self.parts, self.rank = plant, plant.env, size, rank
        self.queue: deque[simpy.Event] = deque()
        self.requests = self.filled = 0
        self._waited = self._since = 0.0

    @property
    def waited(self) -> float:
        return self._waited + len(self.queue) * (self.env.now - self._since)

    def request(self, lead_time: float) -> simpy.Event | None:
        """What to wait for, unless there is a part on the shelf."""
        Alarm(self.env, lead_time, self.rank).callbacks.append(self._receive)
        self._waited, self._since = self.waited, self.env.now
        self.requests += 1
        if self.parts:
            self.parts, self.filled = self.parts - 1, self.filled + 1
            return None
        self.queue.append(self.env.event())
        return self.queue[-1]

    def _receive(self, _: simpy.Event) -> None:
        self.plant.events += 1
        self._waited, self._since = self.waited, self.env.now
        if self.queue:
            self.queue.popleft().succeed()
        else:
            self.parts += 1


class TakesParts(BareUnit):
    def __init__(self, plant: Any, rank: int, slot: Slot) -> None:
        super().__init__(plant, rank, slot)
        self.shelf: Shelf | None = plant.shelves.get(self.component.stock)

    def fetch_part(self, shelf: Shelf) -> Steps[None]:
        if arrival := shelf.request(self.draw(LEAD_TIME)):
            self.state = NO_PART
            yield arrival

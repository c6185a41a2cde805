"""Shocks and stocks in the SimPy model. `kernel/shocks.py` and `kernel/troubles.py` are their compiled twins."""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import simpy

from simrap.model.common_cause import Shock
from simrap.simulation.plant import RUNNING, SPARE, SWITCHING
from simrap.simulation.simpy_clock import Alarm, Steps
from simrap.simulation.streams import HIDDEN_UNIFORM, TTF


def shocks(plant: Any, shock: Shock, rank: int, streams: Mapping[int, Iterator[float]]) -> Steps[None]:
    """A Poisson process pauses by passing over the units that do not age. Spares are called when all have failed."""
    groups = [plant.groups[place] for place in shock.places]
    victims = [unit for unit in plant.units if unit.group in groups]
    exposed = (RUNNING, SWITCHING, SPARE) if shock.spares else (RUNNING, SWITCHING)
    while True:
        yield Alarm(plant.env, next(streams[TTF]), rank)
        plant.events += 1
        uniform = next(streams[HIDDEN_UNIFORM])
        for unit in victims:
            if unit.state in exposed and not unit.group.is_suspended:
                unit.process.interrupt(uniform)
        yield plant.env.timeout(0)
        for group in groups:
            while group.has_vacancy() and group.spares:
                group.call_spare()
                yield plant.env.timeout(0)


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

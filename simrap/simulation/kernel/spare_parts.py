"""Stocks of spare parts, refilled one for one."""

from __future__ import annotations

from typing import cast

from simrap.core.compiled import Borrowed, compiled, step
from simrap.simulation.kernel.calendar import Calendar, Queue, Timer
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.unit import Hold, Unit
from simrap.simulation.plant import NO_PART
from simrap.simulation.streams import Stream


@compiled
class Shelf(Queue):
    """A stock at work. Units queue here for a part."""

    size: int
    parts: int = 0
    """On the shelf or, below 0, waited for."""
    idle_orders: Queue
    requests: int = 0
    filled: int = 0
    past_waiting: float = 0.0
    since: float = 0.0

    def __init__(self, calendar: Calendar, size: int, users: int) -> None:
        Queue.__init__(self, calendar)
        self.size, self.idle_orders = size, Queue(calendar)
        for _ in range(size + users):  # no more can be under way
            Order(calendar, calendar.new_place()).shelf = self

    def figures(self) -> tuple[int, int, float]:
        return self.requests, self.filled, self.waited(self.calendar.now)

    @step
    def reset(self) -> None:
        self.parts, self.requests, self.filled, self.past_waiting, self.since = self.size, 0, 0, 0.0, 0.0

    @step
    def waited(self, now: float) -> float:
        return self.past_waiting + max(-self.parts, 0) * (now - self.since)

    @step
    def count(self, change: int, now: float) -> None:
        self.past_waiting, self.since = self.waited(now), now
        self.parts += change

    @step
    def request(self, lead_time: float, now: float) -> bool:
        """Order a part. True if there is one on the shelf meanwhile."""
        idle_order: Borrowed[Order] = cast(Order, self.idle_orders.ahead)
        idle_order.leave()
        idle_order.set(now + lead_time)
        self.count(-1, now)
        self.requests += 1
        self.filled += self.parts >= 0
        return self.parts >= 0


@compiled
class Order(Timer):
    shelf: Shelf

    @step
    def reset(self) -> None:
        self.shelf.idle_orders.join(self)

    @step
    def ring(self, now: float) -> bool:
        self.cancel()
        self.shelf.idle_orders.join(self)
        self.shelf.count(1, now)
        self.shelf.wake_first(now)
        return True


@compiled
class PartRequest(Hold):
    shelf: Shelf
    lead_times: Draws

    def __init__(self, unit: Unit, shelf: Shelf, lead_times: Stream) -> None:
        Hold.__init__(self, unit)
        self.shelf, self.lead_times = shelf, Draws(self.calendar, lead_times)

    @step
    def begins(self, now: float) -> bool:
        if self.unit.needs_maintenance or self.shelf.request(self.lead_times.next(), now):
            return False
        self.unit.state = NO_PART
        self.shelf.join(self)
        self.cancel()
        return True

    @step
    def wake(self, now: float) -> bool:
        self.unit.repair(now)
        return True

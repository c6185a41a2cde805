"""Outages: counting them, and holding back the timers of units that do not age during them."""

from __future__ import annotations

from simrap.core.compiled import compiled, entry, step
from simrap.simulation.kernel.calendar import Calendar, Queue, Timer


@compiled
class Monitor(Queue):
    """The downtime and the outages of a subsystem or the system. Timers queue here for the end of an outage."""

    is_down: bool = False
    has_been_up: bool = False
    since: float = 0.0
    past_downtime: float = 0.0
    outages: int = 0
    has_halts: bool = False
    in_series: int = 0
    members_down: int = 0
    """Where it stands for others in series: how many they are, and how many of them are down."""
    halts: list[Monitor]
    """Those of which it is such a member."""

    def __init__(self, calendar: Calendar) -> None:
        Queue.__init__(self, calendar)
        self.halts = []

    def add_halt(self, halt: Monitor) -> None:
        self.halts.append(halt)
        self.has_halts = True

    @step
    def reset(self) -> None:
        self.is_down, self.has_been_up, self.members_down = True, True, self.in_series
        self.since, self.past_downtime, self.outages = 0.0, 0.0, 0

    @step
    def downtime(self, now: float) -> float:
        return self.past_downtime + (now - self.since if self.is_down else 0.0)

    @step
    def loss(self, now: float) -> float:
        """What a reading shows."""
        return self.downtime(now)

    @step
    def rate_of_loss(self) -> float:
        return 1.0 if self.is_down else 0.0

    @step
    def go_down(self, now: float) -> None:
        self.has_been_up |= now > self.since
        self.is_down, self.since = True, now
        if self.has_halts:
            self._tell_others(now)

    @step
    def come_up(self, now: float) -> None:
        counts: bool = (now > self.since) & self.has_been_up
        self.outages += counts
        self.has_been_up ^= counts
        self.past_downtime += now - self.since
        self.is_down, self.since = False, now
        if self.has_halts or not self.is_empty():
            self._tell_others(now)

    @step
    def follow(self, is_down: bool, now: float) -> None:
        if is_down and not self.is_down:
            self.go_down(now)
        elif self.is_down and not is_down:
            self.come_up(now)

    @step
    def lose_member(self, now: float) -> None:
        self.members_down += 1
        if self.members_down == 1:
            self.go_down(now)

    @step
    def gain_member(self, now: float) -> None:
        self.members_down -= 1
        if self.members_down == 0:
            self.come_up(now)

    @step
    def _tell_others(self, now: float) -> None:
        while not (self.is_down or self.is_empty()):
            self.wake_first(now)
        for n in range(len(self.halts)):
            if self.is_down:
                entry(Monitor, self.halts, n).lose_member(now)
            else:
                entry(Monitor, self.halts, n).gain_member(now)


@compiled
class Ageing(Timer):
    """Counts a unit's age, which stands still while `suspended_by` is down.

    It is corrected only when it rings, so that the cost of an outage does not depend on the number of units.
    """

    suspended_by: Monitor | None = None
    downtime_before: float = 0.0
    born: float = 0.0
    """By the clock that stands still with it."""
    due: float = 0.0

    @step
    def is_suspended(self) -> bool:
        return self.suspended_by is not None and self.suspended_by.is_down

    @step
    def age(self, now: float) -> float:
        return now - (0.0 if self.suspended_by is None else self.suspended_by.downtime(now)) - self.born

    @step
    def start(self, time: float, now: float) -> None:
        if self.suspended_by is not None:
            self.downtime_before = self.suspended_by.downtime(now)
        self.born = now - self.downtime_before
        self.set(now + time)

    @step
    def rang_early(self, now: float) -> bool:
        """Whether outages have kept the unit from reaching the age that it was set for. If so, it is put off."""
        if self.suspended_by is None:
            return False
        self.due = now
        if self.suspended_by.is_down:
            self.suspended_by.join(self)
            self.cancel()
            return True
        return self.suspended_by.past_downtime != self.downtime_before and self._put_off(now)

    @step
    def wake(self, now: float) -> bool:
        return self._put_off(now)

    @step
    def _put_off(self, now: float) -> bool:
        if self.suspended_by is not None:
            self.set(now + max((self.due - now) + (self.suspended_by.past_downtime - self.downtime_before), 0.0))
            self.downtime_before = self.suspended_by.past_downtime
        return True

"""Counting outages."""

import simpy


class Monitor:
    """The downtime and the outages of a subsystem or of the system. Zero-length spells, up or down, don't count."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.is_down = False
        self.since = 0.0
        self.past_downtime = 0.0
        self.outages = 0
        self.has_been_up = True
        self._back_up: simpy.Event | None = None

    @property
    def downtime(self) -> float:
        return self.past_downtime + (self.env.now - self.since if self.is_down else 0.0)

    def go_down(self) -> None:
        self.has_been_up |= self.env.now > self.since
        self.is_down, self.since = True, self.env.now

    def come_up(self) -> None:
        if self.env.now > self.since and self.has_been_up:
            self.outages += 1
            self.has_been_up = False
        self.past_downtime = self.downtime
        self.is_down, self.since = False, self.env.now
        if self._back_up is not None:
            self._back_up.succeed()
            self._back_up = None

    def follow(self, is_down: bool) -> None:
        if is_down != self.is_down:
            (self.go_down if is_down else self.come_up)()

    def back_up(self) -> simpy.Event:
        """The end of the present outage."""
        self._back_up = self._back_up or self.env.event()
        return self._back_up

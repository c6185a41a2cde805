"""Failures that only a test finds."""

from math import ceil, inf

from simrap.compiled import compiled, step
from simrap.model import Component
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.unit import Hold, Unit
from simrap.simulation.plant import HIDDEN, HIDDEN_SPARE, RUNNING
from simrap.simulation.streams import Stream


@compiled
class HiddenFailure(Hold):
    """A running unit keeps its place, and a spare its place in the queue, until the next test."""

    share: float
    spare_share: float
    interval: float
    first_test: float
    uniforms: Draws

    def __init__(self, unit: Unit, component: Component, uniforms: Stream, interval: float, first_test: float) -> None:
        Hold.__init__(self, unit)
        self.share, self.spare_share = component.hidden, component.standby.hidden
        self.uniforms, self.interval, self.first_test = Draws(self.calendar, uniforms), interval, first_test

    @step
    def begins(self, now: float) -> bool:
        if self.share_now() == 0 or self.unit.needs_maintenance or self.uniforms.next() >= self.share_now():
            return False
        self.hide(now)
        return True

    @step
    def share_now(self) -> float:
        return self.share if self.unit.state == RUNNING else self.spare_share

    @step
    def hide(self, now: float) -> None:
        self.unit.group.hidden += self.unit.state == RUNNING
        self.unit.state = HIDDEN if self.unit.state == RUNNING else HIDDEN_SPARE
        if self.interval == inf:
            self.cancel()
        else:
            turns: float = max(ceil((now - self.first_test) / self.interval), 0.0)
            self.set(now + max(self.first_test + turns * self.interval - now, 0.0))

    @step
    def ring(self, now: float) -> bool:
        self.unit.group.hidden -= self.unit.state == HIDDEN
        self.unit.notice(self.unit.state == HIDDEN_SPARE, now)
        return True

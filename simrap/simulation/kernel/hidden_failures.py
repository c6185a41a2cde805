"""Failures that only a test finds."""

from simrap.core.compiled import FloatRows, compiled, step
from simrap.model import Component
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.rounding import next_date
from simrap.simulation.kernel.unit import Hold, Unit
from simrap.simulation.plant import HIDDEN, HIDDEN_SPARE, RUNNING
from simrap.simulation.streams import Stream


@compiled
class HiddenFailure(Hold):
    """A running unit keeps its place, and a spare its place in the queue, until the next test."""

    share: float
    spare_share: float
    tests: FloatRows
    """A plain unit has one at the most."""
    uniforms: Draws

    def __init__(self, unit: Unit, component: Component, uniforms: Stream, tests: FloatRows) -> None:
        Hold.__init__(self, unit)
        self.share, self.spare_share = component.hidden, component.standby.hidden
        self.uniforms, self.tests = Draws(self.calendar, uniforms), tests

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
        if len(self.tests):
            found_at: float = next_date(now, self.tests[0, 1], self.tests[0, 2], self.tests[0, 3])
            self.set(now + (found_at - now))  # rounded as SimPy rounds a delay
        else:
            self.cancel()

    @step
    def ring(self, now: float) -> bool:
        self.unit.group.hidden -= self.unit.state == HIDDEN
        self.unit.notice(self.unit.state == HIDDEN_SPARE, now)
        return True

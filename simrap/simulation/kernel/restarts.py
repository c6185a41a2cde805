"""The steps through which a subsystem, a block or the plant comes back to full output after a stop."""

from __future__ import annotations

from math import ceil, inf

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import compiled, entry, step, truncated
from simrap.model.structure.delivery import RestartPlan
from simrap.model.structure.gates import UNLIMITED
from simrap.simulation.kernel.calendar import Calendar, Timer
from simrap.simulation.kernel.diagram import Diagram, Node
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.plant import IN_FULL, RESTARTING, STOPPED
from simrap.simulation.streams import Stream


@step
def share_of(capacity: int, share: float) -> int:
    """It is rounded up, so that three thirds make a whole. The SimPy model uses it too."""
    if share > 0 and capacity >= UNLIMITED:
        return UNLIMITED
    return truncated(ceil(capacity * share * (1 - 1e-15)))


@compiled
class Restart(Timer):
    """It rings at the end of each step. To begin, it rings once all else at that instant has happened."""

    diagram: Diagram
    source: Node
    outlet: Node
    leaf: int
    shares: Floats
    """Of each step, and a last one of 1."""
    lengths: list[Draws]
    monitor: Monitor
    step_number: int = 0
    step_ends: float = 0.0
    is_stopped: bool = False
    stopped_at: float = 0.0
    must_begin: bool = False

    def __init__(self, calendar: Calendar, plan: RestartPlan, diagram: Diagram, streams: list[Stream]) -> None:
        Timer.__init__(self, calendar, calendar.new_place())
        self.diagram, self.leaf, self.monitor = diagram, plan.leaf, Monitor(calendar)
        self.source, self.outlet = diagram.nodes[plan.source], diagram.nodes[plan.leaf]
        self.shares = np.array([*(one.runs_at for one in plan.steps), 1.0])
        self.lengths = [Draws(calendar, stream) for stream in streams]
        self.source.tell(self)

    @step
    def reset(self) -> None:
        self.step_number, self.step_ends, self.must_begin = len(self.lengths), inf, False
        self.is_stopped, self.stopped_at = True, 0.0

    @step
    def phase(self) -> int:
        if self.is_stopped:
            return STOPPED
        return RESTARTING if self.must_begin or self.step_number < len(self.lengths) else IN_FULL

    @step
    def _passed_on(self, now: float) -> int:
        amount: int = 0 if self.must_begin else share_of(self.source.delivers, self.shares[self.step_number])
        self.monitor.follow(amount == 0, now)
        return amount

    @step
    def wake(self, now: float) -> bool:
        """Its source has changed. A stop that takes no time is none."""
        if self.is_stopped != (self.source.delivers == 0):
            self.is_stopped = not self.is_stopped
            if self.is_stopped:
                self.stopped_at = now
                self.cancel()
            else:
                self.must_begin |= now > self.stopped_at
                self.set(now if self.must_begin else max(self.step_ends, now))
        self.outlet.pass_on(self._passed_on(now))
        return True

    @step
    def ring(self, now: float) -> bool:
        ends_a_step: bool = not self.must_begin
        self.step_number, self.step_ends, self.must_begin = self.step_number + 1 if ends_a_step else 0, inf, False
        if self.step_number < len(self.lengths):
            self.step_ends = now + entry(Draws, self.lengths, self.step_number).next()
        self.set(self.step_ends)
        self.diagram.deliver(self.leaf, self._passed_on(now), now)
        return ends_a_step

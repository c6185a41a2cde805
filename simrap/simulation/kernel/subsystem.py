"""A subsystem at work: who runs, and who stands by."""

from simrap.compiled import compiled, step
from simrap.model import Subsystem
from simrap.simulation.kernel.calendar import Calendar, Queue
from simrap.simulation.kernel.crews import Crews
from simrap.simulation.kernel.diagram import Diagram
from simrap.simulation.kernel.monitors import Monitor
from simrap.structure.gates import UNLIMITED


@compiled
class Group(Queue):
    """Its spares queue here."""

    k: int
    active: int
    running: int = 0
    switching: int = 0
    hidden: int = 0
    """Failed unnoticed, and so still holding a place."""
    capacity: int = 0
    place: int
    monitor: Monitor
    system: Monitor | None = None
    diagram: Diagram | None = None
    """It has the first in a plain series, and else the second."""
    has_demand: bool = False
    crews: Crews | None = None
    suspended_by: Monitor | None = None
    """The monitor during whose outages its units do not age."""

    def __init__(self, calendar: Calendar, place: int, subsystem: Subsystem) -> None:
        Queue.__init__(self, calendar)
        self.place, self.k, self.active, self.monitor = place, subsystem.k, subsystem.running_units, Monitor(calendar)

    @step
    def reset(self) -> None:
        self.running, self.switching, self.hidden, self.capacity = 0, 0, 0, 0

    @step
    def has_vacancy(self) -> bool:
        return self.running + self.switching + self.hidden < self.active

    @step
    def can_hand_over(self) -> bool:
        return not (self.is_empty() or self.has_demand or self.running < self.k)

    @step
    def gain_unit(self, capacity: int, now: float) -> None:
        self.running += 1
        if self.running == self.k:
            self.monitor.come_up(now)
            if self.system is not None:
                self.system.gain_member(now)
            elif not self.has_demand:
                self._deliver(UNLIMITED, now)
        if self.has_demand:
            self.capacity += capacity
            self._deliver(self.capacity, now)

    @step
    def lose_unit(self, capacity: int, now: float) -> None:
        self.running -= 1
        if self.running == self.k - 1:
            self.monitor.go_down(now)
            if self.system is not None:
                self.system.lose_member(now)
            elif not self.has_demand:
                self._deliver(0, now)
        if self.has_demand:
            self.capacity -= capacity
            self._deliver(self.capacity, now)

    @step
    def _deliver(self, amount: int, now: float) -> None:
        if self.diagram is not None:
            self.diagram.deliver(self.place, amount if self.running >= self.k else 0, now)

    @step
    def call_spare(self, now: float) -> None:
        self.wake_first(now)

"""A subsystem at work: who runs, and who stands by."""

from simrap.core.compiled import compiled, step
from simrap.model import Subsystem
from simrap.model.structure.gates import UNLIMITED
from simrap.simulation.kernel.calendar import Calendar, Link, Queue
from simrap.simulation.kernel.crews import Crews
from simrap.simulation.kernel.diagram import Diagram, Node
from simrap.simulation.kernel.monitors import Monitor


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
    not_out: int = 0
    fitness: Node | None = None
    able: int = 0
    readiness: Monitor | None = None
    """In a standby block: they are up while `k` of its assets are not out, and while `k` have not failed either."""
    permits: Link | None = None
    """Where maintenance waits for redundancy: it is woken when a unit goes out or comes back."""

    def __init__(self, calendar: Calendar, place: int, subsystem: Subsystem) -> None:
        Queue.__init__(self, calendar)
        self.place, self.k, self.active, self.monitor = place, subsystem.k, subsystem.running_units, Monitor(calendar)

    @step
    def reset(self) -> None:
        self.running, self.switching, self.hidden, self.capacity, self.not_out, self.able = 0, 0, 0, 0, 0, 0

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
    def change_capacity(self, change: int, now: float) -> None:
        if self.has_demand:
            self.capacity += change
            self._deliver(self.capacity, now)

    @step
    def count_not_out(self, change: int, now: float) -> None:
        self.not_out += change
        if self.permits is not None:
            self.permits.wake(now)
        if self.fitness is not None:
            self.fitness.pass_on(UNLIMITED if self.not_out >= self.k else 0)

    @step
    def count_able(self, change: int, now: float) -> None:
        self.able += change
        if self.readiness is not None:
            self.readiness.follow(self.able < self.k, now)

    @step
    def _deliver(self, amount: int, now: float) -> None:
        if self.diagram is not None:
            self.diagram.take_from_subsystem(self.place, amount if self.running >= self.k else 0, now)

    @step
    def call_spare(self, now: float) -> None:
        self.wake_first(now)

    @step
    def fill_vacancies(self, now: float) -> None:
        while self.has_vacancy() and not self.is_empty():
            self.wake_first(now)

"""A subsystem at work."""

from collections import deque
from typing import Any

from simrap.model import Subsystem
from simrap.model.structure.gates import UNLIMITED
from simrap.simulation.reference.crews import crews_of
from simrap.simulation.reference.diagram import Diagram
from simrap.simulation.reference.monitors import Monitor


class Group:
    """A subsystem at work: who runs, who stands by, and which crews repair."""

    def __init__(self, plant: Any, place: int, subsystem: Subsystem) -> None:
        self.plant = plant
        self.place = place
        self.k = subsystem.k
        self.active = subsystem.running_units
        self.switch = subsystem.switch
        self.running = 0
        self.switching = 0
        self.hidden = 0
        self.capacity = 0
        self.not_out = 0
        self.spares: deque[Any] = deque()
        self.monitor = Monitor(plant.env)
        self.monitor.go_down()

        self.readiness = Monitor(plant.env) if subsystem.stands_by else None
        """In a standby block: it is up while `k` assets have not failed and are not out."""
        if self.readiness:
            self.readiness.go_down()
        self.crews = crews_of(plant, subsystem)

        # The monitor during whose outages this subsystem's units do not age.
        self.suspended_by = self.monitor if subsystem.suspends else None
        if plant.design.system.suspends:
            self.suspended_by = plant.monitor
        if plant.design.blocks and plant.design.system.suspends and subsystem.suspends:  # either may be down alone
            self.suspended_by = halt = Monitor(plant.env)
            halt.go_down()
            plant.halts.append((halt, self.monitor))

    @property
    def is_suspended(self) -> bool:
        return self.suspended_by is not None and self.suspended_by.is_down

    def has_vacancy(self) -> bool:
        return self.running + self.switching + self.hidden < self.active

    def gain_unit(self, capacity: int = UNLIMITED) -> None:
        self.running += 1
        if self.running == self.k:
            self.monitor.come_up()
            self.plant.groups_down -= 1
            if self.plant.groups_down == 0 and not self.plant.diagram:
                self.plant.monitor.come_up()
        if self.plant.diagram:
            self.change_capacity(capacity)

    def lose_unit(self, capacity: int = UNLIMITED) -> None:
        self.running -= 1
        if self.running == self.k - 1:
            self.monitor.go_down()
            self.plant.groups_down += 1
            if self.plant.groups_down == 1 and not self.plant.diagram:
                self.plant.monitor.go_down()
        if self.plant.diagram:
            self.change_capacity(-capacity)

    def change_capacity(self, change: int) -> None:
        diagram: Diagram = self.plant.diagram
        self.capacity += change
        diagram.deliver(self.place, min(self.capacity, UNLIMITED) if self.running >= self.k else 0)
        self.plant.monitor.follow(not diagram.capacity)
        for halt, own in self.plant.halts:
            halt.follow(own.is_down or self.plant.monitor.is_down)
        for watcher in self.plant.watchers:
            watcher.look_again()
        for output in self.plant._outputs:
            output.take_from_subsystem(self.place)

    def call_spare(self) -> None:
        if self.spares:
            self.switching += 1
            self.spares.popleft().process.interrupt()

    def fill_vacancies(self) -> None:
        """With assets."""
        while self.has_vacancy() and self.spares:
            self.spares.popleft().be_called()

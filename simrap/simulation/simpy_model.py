"""The reference engine: one SimPy process for each unit.

`Unit.life` is the whole model. To extend it, subclass `Unit` and name the subclass in a subclass of `SimPyPlant`:

    class InspectedUnit(Unit):
        def repair(self):
            yield from self.wait(2.0)  # nobody notices a failure for two hours
            yield from super().repair()

    class InspectedPlant(SimPyPlant):
        unit_type = InspectedUnit

The compiled kernel (`kernel/rules.py`) has the same rules under the same names.
"""

import math
from collections import deque
from collections.abc import Iterable
from contextlib import nullcontext
from typing import cast

import numpy as np
import simpy

from simrap.model import Study, Subsystem
from simrap.model.distributions.base import Floats
from simrap.model.seed import Seed
from simrap.simulation.hazard import hazard_table, interpolated
from simrap.simulation.plant import (
    HIDDEN,
    HIDDEN_SPARE,
    IN_REPAIR,
    NO_PART,
    RUNNING,
    SPARE,
    SWITCHING,
    WAITING,
    Reading,
    needs_diagram,
    needs_halts,
)
from simrap.simulation.simpy_clock import Alarm as Alarm
from simrap.simulation.simpy_clock import Monitor, Steps
from simrap.simulation.simpy_diagram import Diagram, Meter
from simrap.simulation.simpy_troubles import Shelf, shocks
from simrap.simulation.streams import (
    HIDDEN_UNIFORM,
    LEAD_TIME,
    MAINTENANCE,
    STANDBY_TTF,
    SWITCH_TIME,
    SWITCH_UNIFORM,
    TTF,
    TTR,
    Slot,
    shock_streams,
    slots,
)
from simrap.structure.gates import UNLIMITED
from simrap.structure.scale import least_losses, scale_of


class Group:
    """A subsystem at work: who runs, who stands by, and which crews repair."""

    def __init__(self, plant: "SimPyPlant", place: int, subsystem: Subsystem) -> None:
        self.plant = plant
        self.place = place
        self.k = subsystem.k
        self.active = subsystem.running_units
        self.switch = subsystem.switch
        self.running = 0
        self.switching = 0
        self.hidden = 0
        self.capacity = 0
        self.spares: deque[Unit] = deque()
        self.monitor = Monitor(plant.env)
        self.monitor.go_down()

        self.crews = plant.shared_crews if plant.design.shares_crews(subsystem) else None
        if subsystem.own_crews < subsystem.units:
            self.crews = simpy.Resource(plant.env, subsystem.own_crews)

        # The monitor during whose outages this subsystem's units do not age.
        self.suspended_by = self.monitor if subsystem.suspends else None
        if plant.design.system.suspends:
            self.suspended_by = plant.monitor
        if subsystem.suspends and plant.has_halts:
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
            self._tell_diagram(self.plant.diagram, capacity)

    def lose_unit(self, capacity: int = UNLIMITED) -> None:
        self.running -= 1
        if self.running == self.k - 1:
            self.monitor.go_down()
            self.plant.groups_down += 1
            if self.plant.groups_down == 1 and not self.plant.diagram:
                self.plant.monitor.go_down()
        if self.plant.diagram:
            self._tell_diagram(self.plant.diagram, -capacity)

    def _tell_diagram(self, diagram: Diagram, change: int) -> None:
        self.capacity += change
        diagram.deliver(self.place, min(self.capacity, UNLIMITED) if self.running >= self.k else 0)
        self.plant.monitor.follow(not diagram.capacity)
        for halt, own in self.plant.halts:
            halt.follow(own.is_down or self.plant.monitor.is_down)

    def call_spare(self) -> None:
        if self.spares:
            self.switching += 1
            self.spares.popleft().process.interrupt()


class Unit:
    def __init__(self, plant: "SimPyPlant", rank: int, slot: Slot) -> None:
        self.plant = plant
        self.env = plant.env
        self.rank = rank
        self.group = plant.groups[slot.subsystem]
        self.component = component = slot.component
        self.maintenance_age = component.maintenance_age
        self.work_costs = component.repair_cost, component.job_cost
        self.capacity = plant.scale.of(component)
        self.shelf = plant.shelves.get(component.stock or "")
        subsystem = plant.design.subsystems[slot.subsystem]
        self.test_interval, self.first_test = subsystem.test_interval, plant.first_tests[rank]
        self.hazards = hazard_table(component.times[0], subsystem.stretch) if component.wears else None
        self.virtual_age = 0.0
        self.streams = plant.streams[rank]
        self.state = SPARE
        self.needs_maintenance = self.switch_failed = False
        self.process = self.env.process(self.life())

    def life(self) -> Steps[None]:
        while True:
            on_duty = self.group.has_vacancy()
            if not on_duty:
                called = yield from self.stand_by()
                on_duty = called and (yield from self.switch_in())
            if on_duty:
                yield from self.run()
            if self.shelf and not (self.needs_maintenance or self.switch_failed):
                yield from self.fetch_part(self.shelf)
            self.state = WAITING
            yield from self.repair()

    def run(self) -> Steps[None]:
        """Run until failure, a shock, or the age of maintenance. Once that is noticed, the first spare is called."""
        self.state = RUNNING
        self.group.gain_unit(self.capacity)
        fails_at, born = self.draw_life(), self.ageing_clock() if self.hazards is not None else 0.0
        self.needs_maintenance = fails_at > self.maintenance_age
        try:
            yield from self.age(max(min(fails_at, self.maintenance_age) - self.virtual_age, 0.0))
            self.virtual_age, is_struck = fails_at, False
            is_hidden = not self.needs_maintenance and self.hides(self.component.hidden)
        except simpy.Interrupt as shock:
            self.virtual_age, is_struck = self.virtual_age + (self.ageing_clock() - born), True
            self.needs_maintenance, is_hidden = False, cast(float, shock.cause) < self.component.hidden
        self.group.lose_unit(self.capacity)
        if is_hidden:
            self.state = HIDDEN
            self.group.hidden += 1
            yield from self.await_test()
            self.group.hidden -= 1
        if is_hidden or not is_struck:  # a shock calls the spares itself
            self.group.call_spare()

    def stand_by(self) -> Steps[bool]:
        """Queue as a spare. True if called before failing."""
        self.state = SPARE
        self.group.spares.append(self)
        try:
            if STANDBY_TTF in self.streams:
                yield from self.age(self.draw(STANDBY_TTF))
            else:
                yield self.env.event()  # a cold spare can only be called or struck
            is_hidden = self.hides(self.component.standby.hidden)
        except simpy.Interrupt as shock:
            if shock.cause is None:
                return True
            is_hidden = shock.cause < self.component.standby.hidden
        if is_hidden:
            self.state = HIDDEN_SPARE
            try:
                yield from self.await_test()
            except simpy.Interrupt:  # it is called, and the next is tried
                self.group.switching -= 1
                self.group.call_spare()
                return False
        self.group.spares.remove(self)
        return False

    def switch_in(self) -> Steps[bool]:
        """Take over from a failed unit. If that goes wrong, call the next spare."""
        self.state = SWITCHING
        works = True
        if not self.group.switch.is_perfect:
            works = self.draw(SWITCH_UNIFORM) < self.group.switch.success
            try:
                yield from self.wait(self.draw(SWITCH_TIME))
            except simpy.Interrupt:  # a shock
                self.group.switching -= 1
                return False
        self.group.switching -= 1
        if not works:
            self.switch_failed = True
            self.group.call_spare()
        return works

    def await_test(self) -> Steps[None]:
        if self.test_interval == math.inf:
            yield self.env.event()
        turns = max(math.ceil((self.env.now - self.first_test) / self.test_interval), 0)
        yield from self.wait(max(self.first_test + turns * self.test_interval - self.env.now, 0.0))

    def fetch_part(self, shelf: Shelf) -> Steps[None]:
        if arrival := shelf.request(self.draw(LEAD_TIME)):
            self.state = NO_PART
            yield arrival

    def repair(self) -> Steps[None]:
        """Wait for a crew, first come first served. Maintenance leaves the unit new, and repair as it restores."""
        self.state = WAITING
        with self.group.crews.request() if self.group.crews else nullcontext() as crew:
            if crew is not None:
                yield crew
            self.state = IN_REPAIR
            self.plant.spent[self.needs_maintenance] += self.work_costs[self.needs_maintenance]
            yield from self.wait(self.draw(MAINTENANCE if self.needs_maintenance else TTR))
        self.virtual_age *= 0.0 if self.needs_maintenance or self.hazards is None else 1 - self.component.restoration
        self.needs_maintenance = self.switch_failed = False

    def draw(self, purpose: int) -> float:
        return next(self.streams[purpose])

    def draw_life(self) -> float:
        """The virtual age at which it will fail."""
        if self.hazards is None:
            return self.draw(TTF)
        ages, hazards = self.hazards
        gathered = interpolated(ages, hazards, 0, len(ages), self.virtual_age)
        return max(float(interpolated(hazards, ages, 0, len(ages), gathered + self.draw(TTF))), self.virtual_age)

    def hides(self, share: float) -> bool:
        return share > 0 and self.draw(HIDDEN_UNIFORM) < share

    def ageing_clock(self) -> float:
        return self.env.now - (self.group.suspended_by.downtime if self.group.suspended_by else 0.0)

    def wait(self, time: float) -> Steps[None]:
        """Let `time` pass, whatever the state of the plant."""
        yield Alarm(self.env, time, self.rank)
        self.plant.events += 1

    def age(self, time: float) -> Steps[None]:
        """Let `time` of ageing pass. Under `suspend`, an alarm is put off by the outages since it was set."""
        monitor = self.group.suspended_by
        if monitor is None:
            yield from self.wait(time)
            return
        while True:
            downtime_before, due = monitor.downtime, self.env.now + time
            yield Alarm(self.env, time, self.rank)
            if monitor.is_down:
                yield monitor.back_up()
            elif monitor.downtime == downtime_before:
                break
            time = max((due - self.env.now) + (monitor.downtime - downtime_before), 0.0)
        self.plant.events += 1


class SimPyPlant:
    unit_type = Unit

    def __init__(self, design: Study, seed: Seed, events: int = 0) -> None:
        self.design = design = design.flat
        self.slots = slots(design, seed, events)
        streams = [*(slot.streams for slot in self.slots), *shock_streams(design, seed)]
        self.streams = [{purpose: iter(stream) for purpose, stream in some.items()} for some in streams]
        self.scale, self._floors = scale_of(design), least_losses(design) if design.demand else []
        self.first_tests = [s.test_interval * float(share) for s in design.subsystems for share in s.test_shares()]
        self.has_halts = needs_halts(design)
        self.restart()

    def restart(self, order: Iterable[int] | None = None) -> None:
        """Time 0. The units start in the order of the file, unless another is given."""
        design = self.design
        self.env = simpy.Environment(0.0)
        self.events = 0
        self.spent = [0.0, 0.0]
        self.shared_crews = simpy.Resource(self.env, design.system.crews) if design.system.crews else None
        self.monitor = Monitor(self.env)
        self.monitor.go_down()  # for no time at all: the units start one by one at time 0
        self.diagram = Diagram(self.env, design, self._floors) if needs_diagram(design) else None
        self.shelves = {
            s.name: Shelf(self, s.counts[0], rank) for rank, s in enumerate(design.stocks, len(self.streams))
        }
        self.halts: list[tuple[Monitor, Monitor]] = []  # each is down while its subsystem's monitor or the plant's is
        self.groups = [Group(self, place, subsystem) for place, subsystem in enumerate(design.subsystems)]
        self.groups_down = len(self.groups)
        started = [self.unit_type(self, rank, self.slots[rank]) for rank in order or range(len(self.slots))]
        self.units = sorted(started, key=lambda unit: unit.rank)
        for rank, shock in enumerate(design.shocks, len(self.units)):
            self.env.process(shocks(self, shock, rank, self.streams[rank]))
        self._settle()

    def _settle(self) -> None:
        """Let the last event take all its effects, without ringing the next alarm."""
        self.env.run(Alarm(self.env, 0.0, rank=-1))

    def advance(self, events: int, until: float = math.inf) -> None:
        env = self.env
        while self.events < events:
            if env.peek() > until:
                if until > env.now:
                    env.run(until)
                break
            env.step()
        self._settle()

    def _watching(self) -> list[Monitor] | list[Meter]:
        """What stands for the system in a reading."""
        return self.diagram.meters if self.diagram and self.diagram.meters else [self.monitor]

    def trace(self, times: Floats) -> Floats:
        found, system = np.empty((1 + len(self._watching()), len(times))), self._watching()[-1]
        for place, time in enumerate(times.tolist()):
            self.advance(2**62, time)
            now = system.rate if isinstance(system, Meter) else system.is_down
            found[:, place] = now, *(one.downtime for one in self._watching()[::-1])
        return found

    def read(self) -> Reading:
        monitors: list[Monitor | Meter] = [*(group.monitor for group in self.groups), *self._watching()]
        downtime = np.array([monitor.downtime for monitor in monitors])
        outages = np.array([float(monitor.outages) for monitor in monitors])
        stocks = np.array([(s.requests, s.filled, s.waited) for s in self.shelves.values()], float).reshape(-1, 3).T
        bins = self.diagram.bins() if self.diagram else np.zeros((2, 0))
        return Reading(self.env.now, self.events, downtime, outages, np.array(self.spent), stocks, bins)

    def states(self) -> list[int]:
        return [unit.state for unit in self.units]

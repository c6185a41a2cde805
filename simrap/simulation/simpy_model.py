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
from collections.abc import Generator, Iterable
from contextlib import nullcontext
from typing import Any, TypeVar

import numpy as np
import simpy
from simpy.events import NORMAL, EventPriority

from simrap.model import Study, Subsystem
from simrap.model.distributions.base import Floats
from simrap.model.seed import Seed
from simrap.simulation.plant import IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING, Reading
from simrap.simulation.streams import (
    MAINTENANCE,
    STANDBY_TTF,
    SWITCH_LUCK,
    SWITCH_TIME,
    TTF,
    TTR,
    Slot,
    slots,
)

T = TypeVar("T")
Steps = Generator[simpy.Event, Any, T]


class Alarm(simpy.Event):
    """A timeout with a rank. Alarms for the same instant ring by rank, each after all that the last one set off."""

    def __init__(self, env: simpy.Environment, delay: float, rank: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None  # triggered from the start, like simpy.Timeout
        env.schedule(self, EventPriority(NORMAL + 2 + rank), delay)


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

    def back_up(self) -> simpy.Event:
        """The end of the present outage."""
        self._back_up = self._back_up or self.env.event()
        return self._back_up


class Group:
    """A subsystem at work: who runs, who stands by, and which crews repair."""

    def __init__(self, plant: "SimPyPlant", subsystem: Subsystem) -> None:
        self.plant = plant
        self.k = subsystem.k
        self.active = subsystem.running_units
        self.switch = subsystem.switch
        self.running = 0
        self.switching = 0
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

    def has_vacancy(self) -> bool:
        return self.running + self.switching < self.active

    def gain_unit(self) -> None:
        self.running += 1
        if self.running == self.k:
            self.monitor.come_up()
            self.plant.groups_down -= 1
            if self.plant.groups_down == 0:
                self.plant.monitor.come_up()

    def lose_unit(self) -> None:
        self.running -= 1
        if self.running == self.k - 1:
            self.monitor.go_down()
            self.plant.groups_down += 1
            if self.plant.groups_down == 1:
                self.plant.monitor.go_down()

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
        self.maintenance_age = slot.component.maintenance_age
        self.work_costs = slot.component.repair_cost, slot.component.job_cost
        self.streams = plant.streams[rank]
        self.state = SPARE
        self.needs_maintenance = False
        self.process = self.env.process(self.life())

    def life(self) -> Steps[None]:
        while True:
            on_duty = self.group.has_vacancy()
            if not on_duty:
                called = yield from self.stand_by()
                on_duty = called and (yield from self.switch_in())
            if on_duty:
                yield from self.run()
            yield from self.repair()

    def run(self) -> Steps[None]:
        """Run until failure, or until the age of maintenance; then call the first spare."""
        self.state = RUNNING
        self.group.gain_unit()
        ttf = self.draw(TTF)
        self.needs_maintenance = ttf > self.maintenance_age
        yield from self.age(min(ttf, self.maintenance_age))
        self.group.lose_unit()
        self.group.call_spare()

    def stand_by(self) -> Steps[bool]:
        """Queue as a spare. True if called before failing."""
        self.state = SPARE
        self.group.spares.append(self)
        try:
            if STANDBY_TTF in self.streams:
                yield from self.age(self.draw(STANDBY_TTF))
            else:
                yield self.env.event()  # a cold spare can only be called
        except simpy.Interrupt:
            return True
        self.group.spares.remove(self)
        return False

    def switch_in(self) -> Steps[bool]:
        """Take over from a failed unit. If that goes wrong, call the next spare."""
        self.state = SWITCHING
        works = True
        if not self.group.switch.is_perfect:
            works = self.draw(SWITCH_LUCK) < self.group.switch.success
            yield from self.wait(self.draw(SWITCH_TIME))
        self.group.switching -= 1
        if not works:
            self.group.call_spare()
        return works

    def repair(self) -> Steps[None]:
        """Wait for a crew, first come first served, and come back as good as new."""
        self.state = WAITING
        with self.group.crews.request() if self.group.crews else nullcontext() as crew:
            if crew is not None:
                yield crew
            self.state = IN_REPAIR
            self.plant.spent[self.needs_maintenance] += self.work_costs[self.needs_maintenance]
            yield from self.wait(self.draw(MAINTENANCE if self.needs_maintenance else TTR))
        self.needs_maintenance = False

    def draw(self, purpose: int) -> float:
        return next(self.streams[purpose])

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
        self.design = design
        self.slots = slots(design, seed, events)
        self.streams = [{purpose: iter(stream) for purpose, stream in slot.streams.items()} for slot in self.slots]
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
        self.groups = [Group(self, subsystem) for subsystem in design.subsystems]
        self.groups_down = len(self.groups)
        started = [self.unit_type(self, rank, self.slots[rank]) for rank in order or range(len(self.slots))]
        self.units = sorted(started, key=lambda unit: unit.rank)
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

    def trace(self, times: Floats) -> Floats:
        found = np.empty((2, len(times)))
        for place, time in enumerate(times.tolist()):
            self.advance(2**62, time)
            found[:, place] = self.monitor.is_down, self.monitor.downtime
        return found

    def read(self) -> Reading:
        monitors = [*(group.monitor for group in self.groups), self.monitor]
        downtime = np.array([monitor.downtime for monitor in monitors])
        outages = np.array([float(monitor.outages) for monitor in monitors])
        return Reading(self.env.now, self.events, downtime, outages, np.array(self.spent))

    def states(self) -> list[int]:
        return [unit.state for unit in self.units]

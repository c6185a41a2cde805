"""The reference engine: one SimPy process for each unit.

`Unit.life` is the whole model. To extend it, subclass `Unit`, name the subclass in a subclass of `SimPyPlant`, and
give that as the `engine`:

    class InspectedUnit(Unit):
        def repair(self):
            yield from self.wait(2.0)  # nobody notices a failure for two hours
            yield from super().repair()

    class InspectedPlant(SimPyPlant):
        unit_type = InspectedUnit

The compiled kernel (`kernel/unit.py`) has the same rules under the same names. Where several things can keep a unit
out at once, as failure modes or shutdowns can, it is an `Asset`, and each of its jobs is a `Unit` that only repairs.
"""

import math
from collections.abc import Iterable
from typing import Any, cast

import numpy as np
import simpy

from simrap.core.arrays import Floats
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.model.rules.rule import MAINTENANCE, STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM, TTR
from simrap.model.structure.scale import least_losses, scale_of
from simrap.simulation.dates import slack_of, tests_of
from simrap.simulation.plant import (
    HIDDEN,
    HIDDEN_SPARE,
    IN_REPAIR,
    RUNNING,
    SPARE,
    SWITCHING,
    WAITING,
    Reading,
    counters,
    needs_diagram,
)
from simrap.simulation.reference.building import Site
from simrap.simulation.reference.calendar import Alarm as Alarm
from simrap.simulation.reference.calendar import Clock, Steps
from simrap.simulation.reference.common_cause import shocks, shocks_on_assets
from simrap.simulation.reference.crews import request
from simrap.simulation.reference.diagram import Diagram, Meter
from simrap.simulation.reference.hidden_failures import MayHide
from simrap.simulation.reference.imperfect_repair import Wears
from simrap.simulation.reference.monitors import Monitor
from simrap.simulation.reference.output import Output
from simrap.simulation.reference.spare_parts import Shelf, TakesParts
from simrap.simulation.reference.subsystem import Group
from simrap.simulation.streams import Slot, drawn_by, restart_streams, shock_streams, shutdown_streams, slots


class Unit(MayHide, TakesParts, Wears):
    plant: "SimPyPlant"

    def __init__(self, plant: "SimPyPlant", rank: int, slot: Slot) -> None:
        super().__init__(plant, rank, slot)
        self.maintenance_age = self.component.maintenance_age
        self.work_costs = self.component.repair_cost, self.component.job_cost
        self.capacity = plant.gauge.of(self.component)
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

    def repair(self) -> Steps[None]:
        """Wait for a crew, first come first served. Maintenance leaves the unit new, and repair as it restores."""
        self.state = WAITING
        with request(self.group.crews) as crew:
            if crew is not None:
                yield crew
            self.state = IN_REPAIR
            self.plant.spent[self.needs_maintenance] += self.work_costs[self.needs_maintenance]
            yield from self.wait(self.draw(MAINTENANCE if self.needs_maintenance else TTR))
        self.restore(is_renewed=self.needs_maintenance)
        self.needs_maintenance = self.switch_failed = False


class SimPyPlant:
    unit_type = Unit

    def __init__(self, design: Study, seed: Seed, events: int = 0) -> None:
        self.design = design = design.flat
        self.slots = slots(design, seed, events)
        streams = [*(slot.streams for slot in self.slots), *shock_streams(design, seed)]
        self.streams = [{purpose: iter(stream) for purpose, stream in some.items()} for some in streams]
        self.gauge, self._floors = scale_of(design), least_losses(design) if design.demand else []
        self.tests, self._slack = tests_of(design), slack_of(design, drawn_by(self.slots))
        self.durations = [iter(stream) for stream in shutdown_streams(design, seed)]
        self._restart_lengths = {name: list(map(iter, some)) for name, some in restart_streams(design, seed).items()}
        self.seed, self.rngs = seed, dict[int, np.random.Generator]()
        self.restart()

    def restart(self, order: Iterable[int] | None = None) -> None:
        """Time 0. The units start in the order of the file, unless another is given."""
        design = self.design
        self.env = Clock(self._slack)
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
        rank = len(self.streams) + len(design.stocks)
        self._outputs: list[Output] = []
        self.site = Site(self, Unit, rank) if design.has_assets else None
        self._add_outputs(self.site.next_rank if self.site else rank)
        self.watchers: list[Any] = [self.site.duties] if self.site and self.site.duties else []
        if self.site:
            self.units: list[Any] = self.site.jobs
            for asset in self.site.assets:
                asset.let_go()
        else:
            started = [self.unit_type(self, rank, self.slots[rank]) for rank in order or range(len(self.slots))]
            self.units = sorted(started, key=lambda unit: unit.rank)
        for rank, shock in enumerate(design.shocks, len(self.slots)):
            self.env.process((shocks_on_assets if self.site else shocks)(self, shock, rank, self.streams[rank]))
        self._settle()

    def _add_outputs(self, rank: int) -> None:
        """What reaches the demand; and then what would without the restarts. A plain series has neither."""
        self._outputs = [Output(self, self.diagram, rank, self._restart_lengths)] if self.diagram else []
        if self.diagram and self.design._restarts:
            self._outputs.append(Output(self, self.diagram, self._outputs[0].next_rank))
        self.line = self._outputs[0].main_line if self.diagram else None

    def _settle(self) -> None:
        """Let the last event take all its effects, without ringing the next alarm."""
        self.env.run(Alarm(self.env, 0.0, rank=-1))

    def advance(self, events: int, until: float = math.inf) -> None:
        env = self.env
        while self.events < events:
            if env.peek() > until:
                env.pass_time(until)
                break
            env.step()
        self._settle()

    def watching(self) -> list[Monitor] | list[Meter]:
        """What stands for the system in a reading."""
        return self._outputs[0].watching if self._outputs else [self.monitor]

    def trace(self, times: Floats) -> Floats:
        return self._totals_at(times)[: 1 + len(self.watching())]

    def _totals_at(self, times: Floats) -> Floats:
        columns, lost, system = [], self.watching()[0], self.watching()[-1]
        for time in times.tolist():
            self.advance(2**62, time)
            is_down = system.rate if isinstance(system, Meter) else system.is_down
            columns.append((is_down, system.downtime, lost.downtime, *self._parts_of_the_loss(), *self.spent))
        return np.array(columns, float).T

    def _parts_of_the_loss(self) -> tuple[float, float]:
        """The planned part, and that of the restarts."""
        planned = self.site.planned.part_of_the_loss() if self.site and self.site.planned else 0.0
        if len(self._outputs) < 2:
            return planned, 0.0
        return planned, self._outputs[0].watching[0].downtime - self._outputs[1].watching[0].downtime

    def _monitor_of(self, group: Group) -> Monitor:
        restart = self._outputs[0].restarts.get(self.design.subsystems[group.place].name) if self._outputs else None
        return group.readiness or (restart.monitor if restart else group.monitor)

    def read(self) -> Reading:
        monitors: list[Monitor | Meter] = [*map(self._monitor_of, self.groups), *self.watching()]
        downtime = np.array([monitor.downtime for monitor in monitors])
        outages = np.array([float(monitor.outages) for monitor in monitors])
        capacity = self._outputs[0].diagram.bins() if self._outputs else np.zeros((2, 0))
        counted = counters(
            spent=self.spent,
            stocks=[(shelf.requests, shelf.filled, shelf.waited) for shelf in self.shelves.values()],
            crews=self.site.crew_figures() if self.site else [],
            stores=[store.figures() for store in self._outputs[0].stores] if self._outputs else [],
            planned=self.site.planned.figures() if self.site and self.site.planned else (0, 0),
            losses=self._parts_of_the_loss(),
        )
        return Reading(self.env.now, self.events, downtime, outages, capacity, counted)

    def states(self) -> list[int]:
        return [one.state_shown for one in self.site.assets] if self.site else [unit.state for unit in self.units]

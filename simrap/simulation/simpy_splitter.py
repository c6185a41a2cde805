"""Splitting on the SimPy model. `kernel/splitter.py` is its compiled twin."""

import math
from typing import Any

import numpy as np

from simrap.model.rules.rule import STANDBY_TTF, SWITCH_UNIFORM, TTR
from simrap.simulation.plant import IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING
from simrap.simulation.reference.calendar import Steps
from simrap.simulation.simpy_model import SimPyPlant, Unit
from simrap.simulation.sojourns import EVERY_LEVEL, NOTE, SOJOURN, Findings, Starts


class NotedUnit(Unit):
    """A unit that knows its age, and that can begin its life in the middle of any step."""

    plant: "SimPySplitter"
    resumed: Any = None
    """The note of the step that it is about to resume."""
    next_repair = math.nan
    born = due = asked = 0.0
    switch_works = False

    def life(self) -> Steps[None]:
        if self.plant.start is not None:
            yield from self.resume(self.plant.start[self.rank])
        yield from super().life()

    def resume(self, note: Any) -> Steps[None]:
        state = note["state"]
        self.resumed = None if state == WAITING or (state == SPARE and STANDBY_TTF not in self.streams) else note
        self.next_repair, self.needs_maintenance = float(note["next_repair"]), bool(note["needs_maintenance"])
        self.group.switching += state == SWITCHING
        called = state == SWITCHING or (state == SPARE and (yield from self.stand_by()))
        if state == RUNNING or (called and (yield from self.switch_in())):
            yield from self.run()
        yield from self.repair()

    def draw(self, purpose: int) -> float:
        if self.resumed is None:
            value = super().draw(purpose)
        else:
            value = float(self.resumed["left"]) if purpose != SWITCH_UNIFORM else 1 - 2.0 * self.resumed["switch_works"]
        if purpose == TTR and not math.isnan(self.next_repair):
            value, self.next_repair = self.next_repair, math.nan
        if purpose == SWITCH_UNIFORM:
            self.switch_works = value < self.group.switch.success
        return value

    def repair(self) -> Steps[None]:
        self.asked = self.plant.tickets = self.plant.tickets + 1
        yield from super().repair()

    def wait(self, time: float) -> Steps[None]:
        self.resumed, self.due = None, self.env.now + time
        yield from super().wait(time)
        self.plant.ender = self.rank

    def age(self, time: float) -> Steps[None]:
        self.born = self.ageing_clock()
        if self.resumed is not None:
            self.born, self.needs_maintenance = -float(self.resumed["age"]), bool(self.resumed["needs_maintenance"])
        self.resumed = None
        yield from super().age(time)
        self.plant.ender = self.rank

    def note(self, waiting: list[Any]) -> tuple[Any, ...]:
        lives = self.state == RUNNING or (self.state == SPARE and STANDBY_TTF in self.streams)
        ageing = lives and not self.group.is_suspended
        queue = self.group.spares if self.state == SPARE else [u for u in waiting if u.group.crews is self.group.crews]
        place = queue.index(self) + 1 if self.state in (SPARE, WAITING) else 0
        age = max(self.ageing_clock() - self.born, 0.0) if lives else 0.0
        left = self.due - self.env.now if self.state in (IN_REPAIR, SWITCHING) else 0.0
        return self.state, ageing, self.needs_maintenance, self.switch_works, place, age, left, 0.0


class _Log:
    def __init__(self, plant: "SimPySplitter", level: int) -> None:
        self.plant, self.level, self.events = plant, level, 0
        self.sojourns: list[tuple[float, float, int, int]] = []
        self.notes: list[list[tuple[Any, ...]]] = []
        self.time = np.zeros(len(plant.units) + 1)
        self.downtime, self.outages, self.seen = np.zeros((3, len(self.time), len(plant.read().downtime)))

    def step(self, weight: float) -> None:
        """Go on to the next event."""
        plant, level, out_before, before = self.plant, self.plant.height, self.plant.out(), self.plant.read()
        if self.level in (level, EVERY_LEVEL):
            waiting = sorted((unit for unit in plant.units if unit.state == WAITING), key=lambda unit: unit.asked)
            self.notes.append([unit.note(waiting) for unit in plant.units])
        plant.skip(1)
        after, out = plant.read(), plant.out()
        held = min(max(level + (out > out_before), out), len(plant.units))
        plant.height = held if any(unit.state == SWITCHING for unit in plant.units) else out
        if self.level in (level, EVERY_LEVEL):
            self.sojourns.append((weight, after.time - before.time, plant.ender, level))
        self.time[level] += weight * (after.time - before.time)
        self.downtime[level] += weight * (after.downtime - before.downtime)
        self.outages[level] += weight * (after.outages - before.outages)
        self.seen[level] += after.outages - before.outages
        self.events += 1

    def findings(self) -> Findings:
        notes = np.array(self.notes, NOTE).reshape(len(self.notes), len(self.plant.units))
        sojourns = np.array(self.sojourns, SOJOURN)
        return Findings(sojourns, notes, self.time, self.downtime, self.outages, self.seen, self.events)


class SimPySplitter(SimPyPlant):
    unit_type = NotedUnit
    units: list[Any]
    start: Any = None
    ender = tickets = height = 0

    def out(self) -> int:
        return sum(unit.state >= WAITING for unit in self.units)

    def skip(self, events: int) -> None:
        self.advance(self.events + events)

    def watch(self, events: int, level: int) -> Findings:
        log = _Log(self, level)
        for _ in range(events):
            log.step(1.0)
        return log.findings()

    def follow(self, starts: Starts, level: int) -> Findings:
        log = _Log(self, level)
        for notes, order, weight in zip(starts.notes, starts.order.tolist(), starts.weights.tolist(), strict=True):
            self.start, self.height = notes, level - 1
            self.restart(order)
            log.step(weight)
            while self.height >= level:
                log.step(weight)
        return log.findings()

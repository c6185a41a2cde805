"""Splitting in the kernel: noting the state between events, and starting from a noted one."""

from math import inf, isnan
from typing import cast

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import (
    Borrowed,
    ByteField,
    FloatField,
    FloatRows,
    IntRows,
    WordField,
    compiled,
    entry,
    nogil,
    step,
)
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.simulation.kernel.calendar import Calendar, Link, Queue, Timer
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.monitors import Ageing, Monitor
from simrap.simulation.kernel.unit import Unit
from simrap.simulation.plant import IN_REPAIR, RUNNING, SPARE, SWITCHING, WAITING
from simrap.simulation.sojourns import EVERY_LEVEL, NOTE, SOJOURN, Findings, Starts


@compiled
class Notes:
    """The fields of an array of `NOTE`, with a row for each instant and a column for each unit."""

    state: ByteField
    is_ageing: ByteField
    needs_maintenance: ByteField
    switch_works: ByteField
    place: WordField
    age: FloatField
    left: FloatField
    next_repair: FloatField

    def __init__(self, records: FloatRows) -> None:
        self.state, self.is_ageing, self.needs_maintenance, self.switch_works = [
            records[name].view(np.uint8) for name in ("state", "is_ageing", "needs_maintenance", "switch_works")
        ]
        self.place, self.age, self.left = records["place"], records["age"], records["left"]
        self.next_repair = records["next_repair"]

    @step
    def note(self, row: int, n: int, unit: Unit, now: float) -> None:
        self.state[row, n], self.needs_maintenance[row, n] = unit.state, unit.needs_maintenance
        self.switch_works[row, n] = unit.switchover.works
        if unit.state == RUNNING:
            self._note_age(row, n, unit.life, now)
        elif unit.state == SPARE and unit.spare_life.times is not None:
            self._note_age(row, n, unit.spare_life, now)
        elif unit.state in (IN_REPAIR, SWITCHING):
            self.left[row, n] = unit.job.calendar.due_at(n) - now

    @step
    def _note_age(self, row: int, n: int, life: Ageing, now: float) -> None:
        self.is_ageing[row, n], self.age[row, n] = not life.is_suspended(), max(life.age(now), 0.0)

    @step
    def note_places(self, row: int, queue: Queue) -> None:
        waiting: Borrowed[Link] = queue.behind
        place = 1
        while waiting is not queue:
            self.place[row, cast(Timer, waiting).place] = place
            waiting, place = waiting.behind, place + 1

    @step
    def resume(self, row: int, n: int, unit: Unit) -> None:
        unit.state, unit.needs_maintenance = self.state[row, n], self.needs_maintenance[row, n]
        if unit.state == RUNNING:
            unit.group.gain_unit(unit.capacity, 0.0)
            self._resume_age(row, n, unit.life)
        elif unit.state == SPARE:
            unit.group.join(unit.switchover)
            if unit.spare_life.times is not None:
                self._resume_age(row, n, unit.spare_life)
        elif unit.state == SWITCHING:
            unit.switchover.works = self.switch_works[row, n]
            unit.group.switching += 1
            unit.switchover.set(self.left[row, n])
        elif unit.group.crews is None or unit.group.crews.request(unit.job):
            unit.job.set(self.left[row, n])
        if not isnan(self.next_repair[row, n]):
            unit.job.repair_times.replace_next(self.next_repair[row, n])

    @step
    def _resume_age(self, row: int, n: int, life: Ageing) -> None:
        life.start(self.left[row, n], 0.0)
        life.born = -self.age[row, n]


@compiled
class FastSplitter:
    plant: FastPlant
    calendar: Calendar
    units: list[Unit]
    queues: list[Queue]
    level: int = 0
    height: int = 0
    """The level to note, and the one that the plant is at."""
    out: int = 0
    events: int = 0
    wanted: int = 0
    starts: Notes
    order: IntRows
    weights: Floats
    trial: int = 0
    notes: Notes
    sojourns: FloatRows
    """A row for each, with the fields of `SOJOURN`."""
    noted: int = 0
    time: Floats
    downtime: FloatRows
    outages: FloatRows
    seen: FloatRows
    downtime_before: Floats
    outages_before: Floats

    def __init__(self, design: Study, seed: Seed) -> None:
        self.plant = FastPlant(design, seed, 0, False)
        self.calendar, self.units = self.plant.calendar, self.plant.units
        self.queues = [*self.plant.groups, *{one.crews for one in self.plant.groups if one.crews is not None}]
        self.downtime_before, self.outages_before = np.zeros((2, len(self.plant.monitors)))

    def skip(self, events: int) -> None:
        self.plant.advance(self.calendar.events + events)

    def watch(self, events: int, level: int) -> Findings:
        self.weights = np.zeros(0)
        return self._findings(level, events)

    def follow(self, starts: Starts, level: int) -> Findings:
        self.starts, self.order, self.weights = Notes(starts.notes), starts.order, starts.weights
        self.trial, self.height = -1, level - 1
        return self._findings(level, 0)

    def _findings(self, level: int, events: int) -> Findings:
        self.level, self.wanted, self.events, self.noted = level, events, 0, 0
        time, totals = np.zeros(len(self.units) + 1), np.zeros((3, len(self.units) + 1, len(self.plant.monitors)))
        self.time, (self.downtime, self.outages, self.seen) = time, totals
        notes = np.zeros((2 * len(self.weights) + events + 1, len(self.units)), NOTE)
        rows = np.zeros((len(notes), len(SOJOURN.descr)))
        while True:
            self.notes, self.sojourns = Notes(notes), rows
            with nogil:
                self._go_on()
            self.plant.check()
            if self.noted < len(rows):
                sojourns = np.rec.fromarrays(rows[: self.noted].T, SOJOURN).view(np.ndarray)
                return Findings(sojourns, notes[: self.noted], time, totals[0], totals[1], totals[2], self.events)
            notes, rows = np.vstack([notes, np.zeros_like(notes)]), np.vstack([rows, rows])

    @step
    def _go_on(self) -> None:
        """Follow the starts or, if there are none, go on for the events wanted. It pauses when the notes are full."""
        self._count_out()
        while self.noted < len(self.sojourns) and self.calendar.error is None:
            if not len(self.weights):
                if self.events == self.wanted:
                    return
                self._to_the_next_event(1.0)
                continue
            if self.height < self.level:
                self.trial += 1
                if self.trial == len(self.weights):
                    return
                self._resume(self.trial)
            self._to_the_next_event(self.weights[self.trial])

    @step
    def _resume(self, trial: int) -> None:
        """Those in repair come before those that wait, and so get the crews."""
        self.calendar.restart()
        for place in range(len(self.units)):
            n = self.order[trial, place]
            self.starts.resume(trial, n, entry(Unit, self.units, n))
        self.height = self.level - 1
        self._count_out()

    @step
    def _count_out(self) -> bool:
        """Gives whether any unit is switching."""
        out: int = 0
        switching: int = 0
        for n in range(len(self.units)):
            out += entry(Unit, self.units, n).state >= WAITING
            switching += entry(Unit, self.units, n).state == SWITCHING
        self.out = out
        return switching > 0

    @step
    def _to_the_next_event(self, weight: float) -> None:
        began, level, out_before = self.calendar.now, self.height, self.out
        is_noted: bool = self.level in (level, EVERY_LEVEL)
        if is_noted:
            for n in range(len(self.units)):
                self.notes.note(self.noted, n, entry(Unit, self.units, n), began)
            for n in range(len(self.queues)):
                self.notes.note_places(self.noted, entry(Queue, self.queues, n))
        for n in range(len(self.downtime_before)):
            self.downtime_before[n] = self.plant.total(n)
            self.outages_before[n] = entry(Monitor, self.plant.monitors, n).outages
        self.calendar.run(self.calendar.events + 1, inf)
        self.events += 1
        is_switching: bool = self._count_out()
        self.height = min(max(level + (self.out > out_before), self.out), len(self.units)) if is_switching else self.out
        length = self.calendar.now - began
        if is_noted:
            row, ender = self.noted, self.calendar.rung.place
            self.sojourns[row, 0], self.sojourns[row, 1] = weight, length
            self.sojourns[row, 2], self.sojourns[row, 3] = ender, level
            self.noted += 1
        self.time[level] += weight * length
        for n in range(len(self.downtime_before)):
            outages = entry(Monitor, self.plant.monitors, n).outages - self.outages_before[n]
            self.downtime[level, n] += weight * (self.plant.total(n) - self.downtime_before[n])
            self.outages[level, n] += weight * outages
            self.seen[level, n] += outages

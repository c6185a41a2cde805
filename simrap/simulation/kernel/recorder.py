"""Writing a history down."""

from __future__ import annotations

from math import inf

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.compiled import Borrowed, ByteField, FloatRows, IntRows, compiled, entry, nogil, step
from simrap.core.seed import Seed
from simrap.model import Study
from simrap.simulation.history import History
from simrap.simulation.kernel.asset import Asset, Concern
from simrap.simulation.kernel.calendar import Calendar
from simrap.simulation.kernel.engine import FastPlant
from simrap.simulation.kernel.output import Output
from simrap.simulation.kernel.restarts import Restart
from simrap.simulation.kernel.stores import Level


@compiled
class FastRecorder:
    design: Study
    plant: FastPlant
    calendar: Calendar
    spells: FloatRows
    states: ByteField
    reasons: ByteField
    jobs: ByteField
    capacities: IntRows
    levels: FloatRows
    slopes: FloatRows
    is_limiting: ByteField
    restarts: ByteField
    of_restarts: FloatRows
    stages: ByteField
    has_stages: bool = False
    written: int = 0

    def __init__(self, design: Study, seed: Seed) -> None:
        self.design, self.plant = design.flat, FastPlant(design, seed, 0, False, True)
        self.calendar = self.plant.calendar
        self.begin(0)

    def skip(self, events: int) -> None:
        self.plant.advance(self.calendar.events + events)

    def begin(self, rows: int, with_stages: bool = False) -> History:
        """What it writes to from now on."""
        found, self.written = History(self.design, rows, with_stages), 0
        self.spells, self.states, self.reasons, self.jobs = found.spells, found.states, found.reasons, found.jobs
        self.capacities, self.levels, self.slopes = found.capacities, found.levels, found.slopes
        self.is_limiting, self.stages = found.is_limiting, found.stages
        self.restarts, self.of_restarts = found.restarts, found.of_restarts
        self.has_stages = with_stages
        return found

    def record(self, rows: int, until: float, with_stages: bool = False) -> History:
        found = self.begin(rows, with_stages)
        with nogil:
            self._write(until)
        self.plant.check()
        return found.cut(self.written)

    def first_outage(self, events: int) -> tuple[float, bool, int]:
        is_down: bool = False
        with nogil:
            is_down = self._goes_down_within(events)
        self.plant.check()
        found = self.calendar.now, is_down, self.calendar.events
        self.plant.restart()
        return found

    @step
    def _goes_down_within(self, events: int) -> bool:
        while self.calendar.events < events and self.calendar.error is None:
            end: float = self.calendar.next_time()
            if end > self.calendar.now and self.plant.rate(len(self.plant.monitors) - 1) > 0:
                return True
            if end == inf:
                break
            self.calendar.run(2**62, end)
        return False

    def _counts(self) -> Floats:
        found = []
        for n in range(len(self.plant.assets)):
            for m in range(len(entry(Asset, self.plant.assets, n).modes)):
                tallied_mode: Borrowed[Concern] = entry(Concern, entry(Asset, self.plant.assets, n).modes, m)
                found.append(
                    (
                        tallied_mode.failures,
                        tallied_mode.downtime + max(self.calendar.now - tallied_mode.down_since, 0.0),
                    )
                )
        return np.array(found).T

    def restart(self) -> None:
        self.plant.restart()

    def tally(self, events: int, until: float = inf) -> tuple[float, Floats]:
        began, before = self.calendar.now, self._counts()
        self.plant.advance(self.calendar.events + events, until)
        return self.calendar.now - began, self._counts() - before

    @step
    def _write(self, until: float) -> None:
        while self.written < len(self.spells) and self.calendar.now < until and self.calendar.error is None:
            end: float = min(self.calendar.next_time(), until)
            if end == inf:
                break
            self.write_spell(end - self.calendar.now)
            self.calendar.run(2**62, end)

    @step
    def write_spell(self, length: float) -> None:
        row = self.written
        if length > 0 and row < len(self.spells):
            self._note(row, self.calendar.now)
            self.spells[row, 0], self.spells[row, 1] = self.calendar.now, length
            self.spells[row, 2] = length * self.plant.rate(len(self.plant.groups))
            self.spells[row, 3] = length * self.plant.rate(len(self.plant.monitors) - 1)
            if self.plant.without_restarts is not None:
                self.of_restarts[row, 0] = (
                    self.spells[row, 2] - length * self.plant.without_restarts.lost.rate_of_loss()
                )
                self.of_restarts[row, 1] = (
                    self.spells[row, 3] - length * self.plant.without_restarts.short.rate_of_loss()
                )
            self.written += 1

    @step
    def _note_stages(self, row: int) -> None:
        column: int = 0
        for n in range(len(self.plant.assets)):
            staged_asset: Borrowed[Asset] = entry(Asset, self.plant.assets, n)
            for m in range(len(staged_asset.modes)):
                self.stages[row, column + m] = entry(Concern, staged_asset.modes, m).stage
            column += len(staged_asset.modes) + 1
            if staged_asset.overhaul is not None:
                self.stages[row, column - 1] = staged_asset.overhaul.stage

    @step
    def _note(self, row: int, now: float) -> None:
        if self.has_stages:
            self._note_stages(row)
        for n in range(len(self.plant.assets)):
            noted_asset: Borrowed[Asset] = entry(Asset, self.plant.assets, n)
            self.states[row, n], self.reasons[row, n] = noted_asset.state(), noted_asset.reason()
            self.capacities[row, n], self.jobs[row, n] = noted_asset.capacity, noted_asset.jobs_in_house()
        if self.plant.output is not None:
            self._note_output(self.plant.output, row, now)

    @step
    def _note_output(self, output: Output, row: int, now: float) -> None:
        if output.main_line is not None:
            for n in range(len(output.main_line.flows)):
                self.is_limiting[row, n] = output.main_line.flows[n] == output.main_line.capacities[n]
        for n in range(len(output.stores)):
            noted_store: Borrowed[Level] = entry(Level, output.stores, n)
            self.levels[row, n], self.slopes[row, n] = (
                noted_store.level_at(now),
                noted_store.net * noted_store.line.quantum,
            )
        for n in range(len(output.restarts)):
            self.restarts[row, n] = entry(Restart, output.restarts, n).phase()

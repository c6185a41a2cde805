"""Planned shutdowns, and the downtime that is theirs."""

from __future__ import annotations

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.compiled import Borrowed, compiled, entry, step
from simrap.model import Study
from simrap.model.shutdown import Stop
from simrap.model.structure.gates import network_of
from simrap.model.structure.scale import scale_of
from simrap.simulation.dates import dates_of
from simrap.simulation.kernel.asset import Asset
from simrap.simulation.kernel.calendar import Calendar, Link, Timer
from simrap.simulation.kernel.diagram import Diagram
from simrap.simulation.kernel.draws import Draws
from simrap.simulation.kernel.monitors import Monitor
from simrap.simulation.kernel.output import Output
from simrap.simulation.kernel.rounding import on_a_tick, turns_until
from simrap.simulation.plant import needed_capacity


@compiled
class PlannedTime(Link):
    """A second diagram, in which only shutdowns stop units, tells when they alone keep the plant short."""

    diagram: Diagram
    system: Monitor
    needed: int
    fulls: Ints
    all_units: Ints
    all_capacities: Ints
    open_units: Ints
    open_capacities: Ints
    """For each subsystem: what it can deliver, its units beyond `k`, and the sum of their capacities."""
    is_short: bool = False
    loss_before: float = 0.0
    past_loss: float = 0.0
    outages: int = 0
    output: Output | None
    stopped_units: int = 0
    lost_before: float = 0.0
    past_lost: float = 0.0
    """With a demand: the production that the second diagram loses while any unit is stopped."""

    def __init__(self, calendar: Calendar, design: Study) -> None:
        self.diagram = Diagram(calendar, design, network_of(design.layout), Monitor(calendar), True)
        self.output, scale = Output(calendar, design, self.diagram, None) if design.demand else None, scale_of(design)
        Link.__init__(self, calendar)
        self.needed = needed_capacity(design)
        self.fulls = np.array([scale.full(one) for one in design.subsystems], np.int64)
        self.all_units = np.array([one.units - one.k for one in design.subsystems], np.int64)
        sums = [sum([scale.of(c) * (c.count or 0) for c in one.installed]) for one in design.subsystems]
        self.all_capacities = np.array(sums, np.int64)
        self.open_units, self.open_capacities = arrays = np.zeros((2, len(sums)), np.int64)
        calendar.arrays.append(arrays.ravel())

    def figures(self) -> tuple[float, int]:
        return self.loss_so_far(), self.outages

    @step
    def loss_so_far(self) -> float:
        return self.past_loss + self.is_short * (self.system.loss(self.calendar.now) - self.loss_before)

    @step
    def part_of_the_loss(self) -> float:
        """Of the production, or without a demand of the downtime."""
        if self.output is None:
            return self.loss_so_far()
        lost: float = self.output.lost.loss(self.calendar.now)
        return self.past_lost + (lost - self.lost_before if self.stopped_units else 0.0)

    @step
    def reset(self) -> None:
        self.stopped_units, self.past_lost = 0, 0.0
        self.is_short, self.past_loss, self.outages = False, 0.0, 0
        for n in range(len(self.fulls)):
            self.open_units[n], self.open_capacities[n] = self.all_units[n], self.all_capacities[n]
            self.diagram.take_from_subsystem(n, self.fulls[n], 0.0)

    @step
    def count_open(self, asset: Asset, change: int, now: float) -> None:
        if self.output is not None:
            self.past_lost, self.lost_before = self.part_of_the_loss(), self.output.lost.loss(now)
        self.stopped_units -= change
        n = asset.group.place
        self.open_units[n] += change
        self.open_capacities[n] += change * asset.full_capacity
        left: int = min(self.open_capacities[n], self.fulls[n]) if self.open_units[n] >= 0 else 0
        self.diagram.take_from_subsystem(n, left, now)
        if self.is_short != (self.diagram.root.delivers < self.needed):
            loss: float = self.system.loss(now)
            if self.is_short:
                self.past_loss += loss - self.loss_before
                self.outages += loss > self.loss_before
            self.is_short, self.loss_before = not self.is_short, loss


@compiled
class Stoppage(Timer):
    """The part of a shutdown that stops these assets together."""

    assets: list[Asset]
    planned: PlannedTime
    durations: Draws
    first_date: float
    every: float
    ticks: float
    renews: bool
    turn: float = 0.0
    is_on: bool = False

    def __init__(self, planned: PlannedTime, stop: Stop, assets: list[Asset], durations: Draws) -> None:
        Timer.__init__(self, planned.calendar, planned.calendar.new_place())
        self.planned, self.assets, self.durations = planned, assets, durations
        self.first_date, self.every, self.ticks = dates_of(stop)
        self.renews = stop.shutdown.renews

    @step
    def reset(self) -> None:
        self.turn, self.is_on = 0.0, False
        self.set(self.first_date)

    @step
    def begin_stop(self, now: float) -> None:
        for n in range(len(self.assets)):
            stopped: Borrowed[Asset] = entry(Asset, self.assets, n)
            stopped.shutdowns = stopped.shutdowns + 1
            if stopped.shutdowns == 1:
                self.planned.count_open(stopped, -1, now)
            stopped.hold(now)
        for n in range(len(self.assets)):
            entry(Asset, self.assets, n).group.fill_vacancies(now)

    @step
    def end_stop(self, now: float) -> None:
        for n in range(len(self.assets)):
            stopped: Borrowed[Asset] = entry(Asset, self.assets, n)
            stopped.shutdowns = stopped.shutdowns - 1
            if stopped.shutdowns == 0:
                self.planned.count_open(stopped, 1, now)
            if self.renews:
                stopped.renew_all(now)
            stopped.let_go(now)

    @step
    def ring(self, now: float) -> bool:
        self.is_on = not self.is_on
        if self.is_on:
            self.set(max(on_a_tick(now + self.durations.next(), self.ticks), now))
            self.begin_stop(now)
        else:
            self.turn = max(self.turn + 1, turns_until(now, self.first_date, self.every))
            self.set(max(on_a_tick(self.first_date + self.turn * self.every, self.ticks), now))
            self.end_stop(now)
        return True

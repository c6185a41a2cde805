"""Planned shutdowns, and the downtime that is theirs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from simrap.model.shutdown import Stop
from simrap.simulation.dates import dates_of
from simrap.simulation.kernel.rounding import on_a_tick, turns_until
from simrap.simulation.plant import needed_capacity
from simrap.simulation.reference.asset import Asset
from simrap.simulation.reference.calendar import Date, Steps
from simrap.simulation.reference.diagram import Diagram
from simrap.simulation.reference.output import Output


class PlannedTime:
    """A second diagram, in which only shutdowns stop units, tells when they alone keep the plant short."""

    def __init__(self, plant: Any, assets: list[Asset], rank: int) -> None:
        self.plant, self.assets, self.needed = plant, assets, needed_capacity(plant.design)
        self.diagram = Diagram(plant.env, plant.design, plant._floors)
        self.output = Output(plant, self.diagram, rank) if plant.design.demand else None
        self.is_stopping, self.lost_before, self.past_lost = False, 0.0, 0.0
        """With a demand: the production that the second diagram loses while any unit is stopped."""
        self.is_short, self.loss_before, self.past_loss, self.outages = False, 0.0, 0.0, 0
        for place, subsystem in enumerate(plant.design.subsystems):
            self._deliver(place, plant.gauge.full(subsystem))

    def _deliver(self, place: int, amount: int) -> None:
        self.diagram.deliver(place, amount)
        if self.output:
            self.output.take_from_subsystem(place)

    def part_of_the_loss(self) -> float:
        """Of the production, or without a demand of the downtime."""
        if self.output is None:
            return self.figures()[0]
        return self.past_lost + (self.output.watching[0].downtime - self.lost_before if self.is_stopping else 0.0)

    def figures(self) -> tuple[float, int]:
        return self.past_loss + self.is_short * (self.plant.watching()[-1].downtime - self.loss_before), self.outages

    def count_open(self, place: int) -> None:
        if self.output:
            self.past_lost, self.lost_before = self.part_of_the_loss(), self.output.watching[0].downtime
        self.is_stopping = any(one.shutdowns for one in self.assets)
        subsystem = self.plant.design.subsystems[place]
        left = [one.full_capacity for one in self.assets if one.group.place == place and not one.shutdowns]
        self._deliver(place, min(sum(left), self.plant.gauge.full(subsystem)) * (len(left) >= subsystem.k))
        if self.is_short != (self.diagram.capacity < self.needed):
            loss = self.plant.watching()[-1].downtime
            if self.is_short:
                self.past_loss += loss - self.loss_before
                self.outages += loss > self.loss_before
            self.is_short, self.loss_before = not self.is_short, loss


def stoppages(planned: PlannedTime, stop: Stop, rank: int, durations: Iterator[float]) -> Steps[None]:
    """The part of a shutdown that stops some assets together."""
    plant, (first, every, ticks) = planned.plant, dates_of(stop)
    assets, env, turn = [planned.assets[unit] for unit in plant.design.units_of(stop)], plant.env, 0.0
    while True:
        yield Date(env, on_a_tick(first + turn * every, ticks), rank)
        plant.events += 1
        for asset in assets:
            asset.shutdowns += 1
            planned.count_open(asset.group.place)
            asset.hold()
        for asset in assets:
            asset.group.fill_vacancies()

        yield Date(env, on_a_tick(env.now + next(durations), ticks), rank)
        plant.events += 1
        turn = max(turn + 1, turns_until(env.now, first, every))
        for asset in assets:
            asset.shutdowns -= 1
            planned.count_open(asset.group.place)
            if stop.shutdown.renews:
                asset.renew_all()
            asset.let_go()

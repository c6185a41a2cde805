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


class PlannedTime:
    """A second diagram, in which only shutdowns stop units, tells when they alone keep the plant short."""

    def __init__(self, plant: Any, assets: list[Asset]) -> None:
        self.plant, self.assets, self.needed = plant, assets, needed_capacity(plant.design)
        self.diagram = Diagram(plant.env, plant.design, [])
        self.is_short, self.loss_before, self.past_loss, self.outages = False, 0.0, 0.0, 0
        for place, subsystem in enumerate(plant.design.subsystems):
            self.diagram.deliver(place, plant.gauge.full(subsystem))

    def figures(self) -> tuple[float, int]:
        return self.past_loss + self.is_short * (self.plant.watching()[-1].downtime - self.loss_before), self.outages

    def count_open(self, place: int) -> None:
        subsystem = self.plant.design.subsystems[place]
        left = [one.full_capacity for one in self.assets if one.group.place == place and not one.shutdowns]
        self.diagram.deliver(place, min(sum(left), self.plant.gauge.full(subsystem)) * (len(left) >= subsystem.k))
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

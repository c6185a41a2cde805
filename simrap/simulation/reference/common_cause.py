"""Shocks that fail many units at one instant."""

from collections.abc import Iterator, Mapping
from typing import Any

from simrap.model.common_cause import Shock
from simrap.model.rules.rule import COVERAGE_UNIFORM, HIDDEN_UNIFORM, TTF
from simrap.simulation.plant import RUNNING, SPARE, SWITCHING
from simrap.simulation.reference.calendar import Alarm, Steps


def shocks(plant: Any, shock: Shock, rank: int, streams: Mapping[int, Iterator[float]]) -> Steps[None]:
    """A Poisson process pauses by passing over the units that do not age. Spares are called when all have failed."""
    groups = [plant.groups[place] for place in shock.places]
    victims = [unit for unit in plant.units if unit.group in groups]
    exposed = (RUNNING, SWITCHING, SPARE) if shock.spares else (RUNNING, SWITCHING)
    while True:
        yield Alarm(plant.env, next(streams[TTF]), rank)
        plant.events += 1
        uniform = next(streams[HIDDEN_UNIFORM])
        for unit in victims:
            if unit.state in exposed and not unit.group.is_suspended:
                unit.process.interrupt(uniform)
        yield plant.env.timeout(0)
        for group in groups:
            while group.has_vacancy() and group.spares:
                group.call_spare()
                yield plant.env.timeout(0)


def shocks_on_assets(plant: Any, shock: Shock, rank: int, streams: Mapping[int, Iterator[float]]) -> Steps[None]:
    victims = [asset for asset in plant.site.assets if asset.group.place in shock.places]
    exposed = (RUNNING, SWITCHING, SPARE) if shock.spares else (RUNNING, SWITCHING)
    while True:
        yield Alarm(plant.env, next(streams[TTF]), rank)
        plant.events += 1
        uniform, coverage = next(streams[HIDDEN_UNIFORM]), next(streams[COVERAGE_UNIFORM])
        for asset in [asset for asset in victims if asset.role in exposed and not asset.group.is_suspended]:
            asset.modes[0].be_struck(uniform, coverage)
        for asset in victims:
            asset.group.fill_vacancies()

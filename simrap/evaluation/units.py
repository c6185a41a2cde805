"""How often one unit fails, and how long that stops it: by renewal-reward where it runs freely, else by simulation."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.seed import TALLY, Seed
from simrap.evaluation.importance import REPLICATIONS, mean_and_margin
from simrap.exact import active
from simrap.exact.life import Life, freely_running
from simrap.exact.life_parts import FreeUnits
from simrap.exact.point_availability import shares_of_the_failures
from simrap.exact.renewal import unit_cycle
from simrap.model import Component, Study
from simrap.model.units import HOURS_A_YEAR, year_in
from simrap.results.audit import UnitFigures
from simrap.simulation.history import Recorder

_EVENTS_FOR_A_MODE, _MOST_EVENTS, _OF_ONES_OWN = 30_000, 5_000_000, 50_000
_EVENTS_OF_A_TALLY = 50
"""To begin a life and count it up takes about as long as so many events do."""
_LONGEST_LIFE = 20
"""Times the events that are expected. A model of one's own needs such a bound, since it writes each one down."""


def _runs_freely(part: Study) -> bool:
    first, *others = map(part.on_its_own, part.subsystems)
    return not (others or first.suspends or part.own_model) and part.rules <= active.KNOWS and active.applies(first)


def _names(component: Component) -> Sequence[str | None]:
    return [mode.name for mode in component.modes] if component.modes else [None]


def _by_renewal(component: Component) -> Iterator[tuple[float, float]]:
    """Each mode fails once in its mean life of running."""
    cycle = unit_cycle(component := component.simplest)
    for one in component.by_mode:
        rate = cycle.availability / one.times[0].mean if component.modes else cycle.repairs
        yield rate, rate * one.times[1].mean


def _over_a_solved_life(life: Life, parts: Sequence[FreeUnits]) -> Iterator[tuple[float, float]]:
    """As `_by_renewal`, for every type of every copy."""
    length = life.grid.edges[-1]
    for part in parts:
        for component, unit in zip(part.subsystem.installed, part.units, strict=True):
            rate = float(unit.failures(np.array([length]))[0]) / length
            downs = unit.down(life.grid.times) @ life.grid.weights
            yield from zip((rate * share for share in shares_of_the_failures(component)), downs.tolist(), strict=True)


def _over_lives(plant: Recorder, life: float, count: int, most_events: int) -> tuple[float, Floats]:
    tallies = []
    for _ in range(count):
        tallies.append(plant.tally(most_events, life))
        plant.restart()
    times, totals = zip(*tallies, strict=True)
    return sum(times), np.sum(totals, axis=0)


def _tallied(part: Study, seed: Seed, events: int) -> Floats:
    """[batch, figure, mode of an installed type], for one unit. Both engines give the same, so the kernel is asked."""
    from simrap.simulation.engines import recorder
    from simrap.simulation.statistics.histories import events_in
    from simrap.simulation.statistics.run_length import run_length

    plant = recorder(part, seed, "fast")
    if life := part._life:
        of_a_life = events_in(part, life) + _EVENTS_OF_A_TALLY
        count, most = math.ceil(events / REPLICATIONS / of_a_life), math.ceil(_LONGEST_LIFE * of_a_life)
        tallies = [_over_lives(plant, life, count, most) for _ in range(REPLICATIONS)]
    else:
        plant.skip(int(min(run_length(part, with_dormant=False).memory, events)))
        tallies = [plant.tally(events // REPLICATIONS) for _ in range(REPLICATIONS)]
    times, totals = zip(*tallies, strict=True)
    rates = np.sum(totals, axis=0) / (whole := sum(times) or 1.0)
    batches = rates + (np.array(totals) - np.multiply.outer(times, rates)) * REPLICATIONS / whole
    sizes = [(c.count or 0, len(c.by_mode)) for _, c in part.installed()]
    pieces = np.split(batches, np.cumsum([count * modes for count, modes in sizes])[:-1], axis=2)
    return np.concatenate(
        [one.reshape(REPLICATIONS, 2, *size).mean(2) for one, size in zip(pieces, sizes, strict=True)], 2
    )


def units_of(design: Study) -> tuple[UnitFigures, ...]:
    """The copies of a subsystem count alike. A design that cannot be simulated has no such figures."""
    try:
        design.check_can_simulate()
    except StudyError:
        return ()
    if design._service_life or design.why_no_steady_state():
        return ()
    found: dict[tuple[int, str, str | None], list[Floats]] = {}
    every = sum((c.count or 0) * len(c.by_mode) for _, c in design.flat.installed())
    for number, (places, part) in enumerate(design.independent_parts()):
        types = [
            (design.origins[place], c) for place in places for c in design.subsystems[design.origins[place]].installed
        ]
        if len(places) == 1 and design.origins[places[0]] != places[0] and not design.has_assets:
            continue  # a copy with a life of its own is like the first
        if solved := freely_running(design):
            table = np.tile(np.transpose(list(_over_a_solved_life(*solved))), (REPLICATIONS, 1, 1))
        elif _runs_freely(part):
            table = np.tile(np.transpose([pair for _, c in types for pair in _by_renewal(c)]), (REPLICATIONS, 1, 1))
        else:
            modes = sum((c.count or 0) * len(c.by_mode) for _, c in types)
            events = _OF_ONES_OWN if design.own_model else modes * min(_EVENTS_FOR_A_MODE, _MOST_EVENTS // every)
            table = _tallied(part, Seed(design.simulation.seed, (TALLY, number)), max(events, 100))
        keys = [(place, c.name, mode) for place, c in types for mode in _names(c)]
        for key, own in zip(keys, table.transpose(2, 0, 1), strict=True):
            found.setdefault(key, []).append(own)
    units, scale = [], [year_in(design.time_unit) or HOURS_A_YEAR, HOURS_A_YEAR]
    for (place, name, mode), copies in sorted(found.items(), key=lambda pair: pair[0][0]):
        (failures, failures_margin), (hours, hours_margin) = map(mean_and_margin, (np.mean(copies, axis=0) * scale).T)
        units.append(
            UnitFigures(
                subsystem=design.subsystems[place].name,
                component=name,
                mode=mode,
                failures_a_year=failures,
                hours_down_a_year=hours,
                failures_margin=failures_margin,
                hours_margin=hours_margin,
            )
        )
    return tuple(units)

"""How often one unit fails, and how long that stops it: by renewal-reward where it runs freely, else by simulation."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.core.seed import TALLY, Seed
from simrap.evaluation.importance import REPLICATIONS, mean_and_margin
from simrap.exact import active
from simrap.exact.renewal import unit_cycle
from simrap.model import Component, Study
from simrap.model.units import HOURS_A_YEAR, year_in
from simrap.results.audit import UnitFigures

_EVENTS_FOR_A_MODE, _MOST_EVENTS, _OF_ONES_OWN = 30_000, 5_000_000, 50_000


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


def _tallied(part: Study, seed: Seed, events: int) -> Floats:
    """[batch, figure, mode of an installed type], for one unit. Both engines give the same, so the kernel is asked."""
    from simrap.simulation.engines import recorder
    from simrap.simulation.statistics.run_length import run_length

    plant = recorder(part, seed, "fast")
    plant.skip(int(min(run_length(part, with_dormant=False).memory, events)))
    times, totals = zip(*(plant.tally(events // REPLICATIONS) for _ in range(REPLICATIONS)), strict=True)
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
    if design._life or design.why_no_steady_state():
        return ()
    found: dict[tuple[int, str, str | None], list[Floats]] = {}
    every = sum((c.count or 0) * len(c.by_mode) for _, c in design.flat.installed())
    for number, (places, part) in enumerate(design.independent_parts()):
        types = [
            (design.origins[place], c) for place in places for c in design.subsystems[design.origins[place]].installed
        ]
        if len(places) == 1 and design.origins[places[0]] != places[0] and not design.has_assets:
            continue  # a copy with a life of its own is like the first
        if _runs_freely(part):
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

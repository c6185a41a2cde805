"""The orders that a model would have written: a tag is out from when its failure is noticed until it is repaired."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from simrap.core.seed import BACK_TEST, Seed
from simrap.fitting.plant_downtime import Outages
from simrap.model import Study
from simrap.model.likeness import likeness
from simrap.simulation import plant as stages
from simrap.simulation.engines import recorder
from simrap.simulation.statistics.run_length import event_rate

_MOST_EVENTS, _MOST_CELLS, _CELLS_AT_ONCE = 1e6, 1e8, 2_000_000
"""A history notes every unit of its part at every event, and each such note is a cell."""
_WARM_UP = 40
"""Events for each unit, after which its age is no longer that of a new one."""
_IS_ON_ORDER = np.isin(np.arange(256), [stages.NO_PART, stages.WAITING, stages.CALLED_OUT, stages.IN_REPAIR])


class _Part(NamedTuple):
    """Subsystems that act on no others. Parts that are alike take successive stretches of one history."""

    design: Study
    tags: list[list[int]]
    """The numbers of the tags of each of the like parts."""


def _parts(design: Study) -> list[_Part]:
    firsts = np.cumsum([0, *(len(subsystem.installed) for subsystem in design.subsystems)]).tolist()
    found: dict[Hashable, _Part] = {}
    for places, part in design.independent_parts():
        is_plain = len(places) == 1 and places[0] not in design.on_a_calendar
        key = likeness(part.subsystems[0]) if is_plain else places[0]
        tags = [tag for place in places for tag in range(firsts[place], firsts[place + 1])]
        found.setdefault(key, _Part(part, [])).tags.append(tags)
    return list(found.values())


def _changes(design: Study, seed: Seed, lead_in: float, length: float) -> Iterator[np.ndarray]:
    """Rows of a time, a tag, and 1 where an order opens or -1 where one closes. All close at the end."""
    owners = np.array(
        [
            owner
            for tag, (_, component) in enumerate(design.installed())
            for owner in ([tag] * len(component.by_mode) + [-1]) * (component.count or 0)  # the last is maintenance
        ]
    )
    plant, rows, origin = recorder(design, seed, "fast"), min(_CELLS_AT_ONCE // len(owners) + 1, 20_000), lead_in
    if not design.on_a_calendar:  # parts that follow the calendar must keep in step
        plant.skip(_WARM_UP * sum(subsystem.units for subsystem in design.subsystems))
        origin += plant.record(1, math.inf).spells[:, :2].sum()
    last = sound = np.full((1, len(owners)), stages.SOUND, np.uint8)
    is_over = False
    while not is_over:
        found = plant.record(rows, origin + length, True)
        is_over = len(found.spells) < rows
        table, times = np.vstack([last, found.stages]), found.spells[:, 0] - origin
        if is_over:
            table, times = np.vstack([table, sound]), np.r_[times, length]
        row, column = np.divmod(np.flatnonzero(table[1:] != table[:-1]), len(owners))
        steps = _IS_ON_ORDER[table[row + 1, column]].astype(float) - _IS_ON_ORDER[table[row, column]]
        yield np.column_stack([times[row], owners[column], steps])[(steps != 0) & (owners[column] >= 0)]
        last = table[-1:]


def _outages(part: _Part, seed: Seed, lead_in: float, length: float) -> Outages:
    """Orders of one tag that overlap are one outage, as in a log."""
    times, tags, steps = np.vstack(list(_changes(part.design, seed, lead_in, length * len(part.tags)))).T
    order = np.lexsort((-steps, times, tags))
    times, tags, steps = times[order], tags[order].astype(np.int64), steps[order]
    on_order = np.cumsum(steps)
    opens = (on_order == 1) & (steps > 0)
    found = Outages(tags[opens], times[opens], times[on_order == 0])
    found = found.some(found.starts >= 0)
    stretch = np.minimum(found.starts // length, len(part.tags) - 1).astype(np.int64)
    starts, ends = found.starts - stretch * length, np.minimum(found.ends - stretch * length, length)
    return Outages(np.array(part.tags)[stretch, found.tags], starts, ends)


def simulated_log(design: Study, window: float, most_windows: int) -> tuple[Outages, float]:
    """The outages of a design with no copies in the steady state, by tag; and the length of that history."""
    design.check_can_simulate()
    parts = _parts(design)
    rates = np.array([event_rate(part.design) * len(part.tags) for part in parts])
    units = np.array([sum(subsystem.units for subsystem in part.design.subsystems) for part in parts])
    length = float(min(most_windows * window, _MOST_EVENTS / rates.sum(), _MOST_CELLS / (rates @ units)))
    seed, lead_in = Seed(design.simulation.seed, (BACK_TEST,)), length / 100
    each = [_outages(part, seed.child(number), lead_in, length) for number, part in enumerate(parts)]
    found = Outages(*map(np.concatenate, zip(*each, strict=True)))
    return found.some(np.argsort(found.tags, kind="stable")), length

"""What an engine offers: a plant that can be advanced and read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats
from simrap.model import Block, Component, Study, Subsystem
from simrap.model.rules import ACTIVE_UNITS, ASSETS
from simrap.model.rules.named_crews import NamedCrews
from simrap.model.structure.gates import UNLIMITED
from simrap.model.structure.scale import Supply, scale_of

RUNNING, SPARE, SWITCHING, WAITING, IN_REPAIR, NO_PART, HIDDEN, HIDDEN_SPARE = range(8)
"""The states of a unit. From WAITING on, it has failed or is due for maintenance."""
SHUT_DOWN = 8
"""That of an asset which nothing else keeps out."""
SOUND, UNNOTICED, CALLED_OUT, STARTING, DEFERRED = range(9, 14)
"""With NO_PART, WAITING and IN_REPAIR, the stages of one mode of an asset, or of its maintenance.

Maintenance is DEFERRED while it is due and the other units cannot do without this one.
"""
IN_FULL, STOPPED, RESTARTING = range(3)
"""The states of what has a restart."""
IS_DOWN, DOWNTIME, LOST, PLANNED, OF_RESTARTS, ON_REPAIRS, ON_MAINTENANCE = range(7)
"""The rows of `Plant._totals_at`."""
FULL, BETWEEN, EMPTY = range(3)
"""The states of a store."""
BINS = 4096
"""In which the time at each capacity is counted."""
LEVEL_BINS = 20
"""Likewise for a store's level."""


@dataclass(frozen=True)
class Reading:
    """Totals since time 0. `downtime` and `outages` have an entry for each subsystem and a last one for the system.

    With a demand, the last is the time in which it is not met, and the one before it the production lost, in time at
    the mean demand. Both leave out what even the full capacity falls short by.
    """

    time: float
    events: int
    downtime: Floats
    outages: Floats
    capacity: Floats
    """Two rows: a capacity in each bin, in steps, and the time spent in that bin."""
    counters: Mapping[str, Floats]
    """All else that both engines count, by name. Each reaches `Figures.counters` under its name.

    spent: the money for the repairs that have begun, and that for maintenance jobs.
    stocks: a row for each: the requests, those filled at once, and the time waited.
    crews: a row for each named crew: the jobs that it took, the time that they waited, and its time at work.
    stores: a row for each of some size: its level times the time, the time empty, full, and in each bin between.
    planned: the part of the system's downtime, and of its outages, that fell where shutdowns alone kept it short.
    losses: of the production lost or, without a demand, of the downtime: the planned part, and that of the restarts.
        Planned production loss is what the plant would lose during its shutdowns if nothing failed. The restarts'
        part is what the same history would not have lost without them.
    """


def counters(**values: ArrayLike) -> dict[str, Floats]:
    """Copies of an engine's counters, which stay as they are when it goes on."""
    return {name: np.array(value, float) for name, value in values.items()}


class Plant(Protocol):
    """A design in simulation. An event is a failure, a shock, or the end of any wait but that for a crew."""

    def advance(self, events: int, until: float = math.inf) -> None:
        """Go on until `events` events have happened since time 0, or to the time `until` if that comes first."""

    def restart(self) -> None:
        """Back to time 0 with all units new. The streams go on, so the new history is independent of the last."""

    def trace(self, times: Floats) -> Floats:
        """Go on through these times. Gives rows: whether the system is down, its downtime, and production lost."""

    def _totals_at(self, times: Floats) -> Floats:
        """Go on through these times. Gives the rows IS_DOWN to ON_MAINTENANCE, as a `Reading` has those totals.

        Without a demand, LOST is the downtime too.
        """

    def read(self) -> Reading: ...

    def states(self) -> list[int]:
        """The state of each unit, in the order of the file."""


def needs_diagram(design: Study) -> bool:
    """Otherwise it is enough to count the subsystems that are down."""
    return bool(design.blocks or design.demand or design._restarts)


def waits_for_redundancy(subsystem: Subsystem, component: Component) -> bool:
    """Where there are only `k` units, their maintenance waits for the crew alone."""
    asks = component.maintenance is not None and component.maintenance.waits == "redundancy"
    return asks and component.is_maintained and subsystem.units > subsystem.k


@dataclass(frozen=True)
class StandbyMember:
    """A member of a standby block. What lies in a standby block inside it belongs to that block's members."""

    name: str
    places: list[int]
    blocks: list[str]
    starts_on_duty: bool


def standby_blocks(design: Study) -> list[tuple[Block, list[StandbyMember]]]:
    """Of a design with no copies, each before those inside it."""
    layout, found, off_duty = design.layout, [], set[str]()
    for block in (block for block in reversed(layout.order) if block.has_standby):
        members = []
        for number, name in enumerate(block.members):
            own = layout.within(name)
            for inner in [one for one in own if one in layout.blocks and layout.blocks[one].has_standby]:
                own -= layout.within(inner) - {inner}
            places = sorted(layout.places[one] for one in own if one in layout.places)
            blocks = [one.name for one in layout.order if one.name in own and one.has_standby]
            is_on_duty = number < block.on_duty and block.name not in off_duty
            off_duty.update(() if is_on_duty else blocks)
            members.append(StandbyMember(name, places, blocks, is_on_duty))
        found.append((block, members))
    return found


def needed_capacity(design: Study) -> int:
    """What shutdowns must leave of the plant, in steps, if they are not to keep it short."""
    scale = scale_of(design)
    return min(int(scale.needs[-1]), Supply(design).full) if scale.demand else 1


def bin_shift(design: Study) -> int:
    """The bits of a capacity that its bin leaves out. The last bin is for a capacity without limit."""
    scale = scale_of(design)
    most = sum(size * (c.count or 0) for _, c in design.installed() if (size := scale.of(c)) < UNLIMITED)
    return (most // (BINS - 1)).bit_length()


def _sharing(design: Study) -> tuple[list[set[int]], set[int]]:
    """The groups of subsystems that share crews or a stock; and those whose crews take more than a plain queue."""
    served: dict[str | int, set[int]] = {}
    are_special = set[int]()
    for place, subsystem in enumerate(design.subsystems):
        jobs = (job for component in subsystem.installed for job in (component, *component.by_mode))
        crews = {design.crew_of(place, job) for job in jobs}
        for key, crew in filter(None, crews):
            served.setdefault(key, set()).add(place)
            if len(crews) > 1 or crew.shift or crew.call_out:
                are_special.add(place)
    for places in served.values():
        if len({design.subsystems[place].priority for place in places}) > 1:
            are_special |= places
    return [*served.values(), *(set(design.drawing_on(stock)) for stock in design.stocks)], are_special


def plain_subsystems(design: Study) -> set[int]:
    """The places of those that the kernel can build of plain units, which are quicker than assets."""
    every = set(range(len(design.subsystems)))
    if not design.has_assets:
        return every
    (groups, assets), keys = _sharing(design), ASSETS - NamedCrews.keys
    assets.update(place for place in every if design.subsystems[place].rules & keys)
    assets.update(place for stop in design.stops for place in stop.places)
    while mixed := [group for group in groups if group & assets and group - assets]:
        assets.update(*mixed)
    return every - assets


def independent_subsystems(design: Study) -> set[int]:
    """The places of those whose units only run and are repaired, each on its own."""
    if design.asked or design.system.suspends:
        return set()
    tied = {place for places in design.ties for place in places}
    return {
        place
        for place, one in enumerate(design.subsystems)
        if one.rules <= ACTIVE_UNITS | {"subsystem.active", "subsystem.crews"}
        and not (place in tied or one.has_spares or one.own_crews < one.units or design.shares_crews(one))
        and not any(component.times[0].is_discrete for component in one.installed)  # its events may coincide
    }

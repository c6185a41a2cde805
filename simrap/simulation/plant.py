"""What an engine offers: a plant that can be advanced and read."""

import math
from dataclasses import dataclass
from typing import Protocol

from simrap.model import Study
from simrap.model.distributions.base import Floats
from simrap.model.rules import ACTIVE_UNITS
from simrap.structure.gates import UNLIMITED
from simrap.structure.scale import scale_of

RUNNING, SPARE, SWITCHING, WAITING, IN_REPAIR, NO_PART, HIDDEN, HIDDEN_SPARE = range(8)
"""The states of a unit. From WAITING on, it has failed or is due for maintenance."""
BINS = 4096
"""In which the time at each capacity is counted."""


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
    spent: Floats
    """On the repairs that have begun, and on the maintenance jobs."""
    stocks: Floats
    """Three rows: the requests, those filled at once, and the time waited."""
    capacity: Floats
    """Two rows: a capacity in each bin, in steps, and the time spent in that bin."""


class Plant(Protocol):
    """A design in simulation. An event is a failure, a shock, or the end of any wait but that for a crew."""

    def advance(self, events: int, until: float = math.inf) -> None:
        """Go on until `events` events have happened since time 0, or to the time `until` if that comes first."""

    def restart(self) -> None:
        """Back to time 0 with all units new. The streams go on, so the new history is independent of the last."""

    def trace(self, times: Floats) -> Floats:
        """Go on through these times. Gives rows: whether the system is down, its downtime, and production lost."""

    def read(self) -> Reading: ...

    def states(self) -> list[int]:
        """The state of each unit, in the order of the file."""


def first_tests(design: Study) -> list[float]:
    """For each unit."""
    shares = (one.test_shares() if one.test else [1] * one.units for one in design.subsystems)
    return [
        one.test_interval * float(share) for one, own in zip(design.subsystems, shares, strict=True) for share in own
    ]


def needs_diagram(design: Study) -> bool:
    """Otherwise it is enough to count the subsystems that are down."""
    return bool(design.blocks or design.demand)


def bin_shift(design: Study) -> int:
    """The bits of a capacity that its bin leaves out. The last bin is for a capacity without limit."""
    scale = scale_of(design)
    most = sum(size * (c.count or 0) for _, c in design.installed() if (size := scale.of(c)) < UNLIMITED)
    return (most // (BINS - 1)).bit_length()


def independent_subsystems(design: Study) -> set[int]:
    """The places of those whose units only run and are repaired, each on its own."""
    if design.demand or design.system.suspends:
        return set()
    tied = {place for places in design.ties for place in places}
    return {
        place
        for place, one in enumerate(design.subsystems)
        if one.rules <= ACTIVE_UNITS | {"subsystem.active", "subsystem.crews"}
        and not (place in tied or one.has_spares or one.own_crews < one.units or design.shares_crews(one))
    }

"""What an engine offers: a plant that can be advanced and read."""

import math
from dataclasses import dataclass
from typing import Protocol

from simrap.model.distributions.base import Floats

RUNNING, SPARE, SWITCHING, WAITING, IN_REPAIR = range(5)
"""The states of a unit."""


@dataclass(frozen=True)
class Reading:
    """Totals since time 0. `downtime` and `outages` have an entry for each subsystem and a last one for the system."""

    time: float
    events: int
    downtime: Floats
    outages: Floats
    spent: Floats
    """On the repairs that have begun, and on the maintenance jobs."""


class Plant(Protocol):
    """A design in simulation. An event is a failure, or the end of a repair, a maintenance age or a switch."""

    def advance(self, events: int, until: float = math.inf) -> None:
        """Go on until `events` events have happened since time 0, or to the time `until` if that comes first."""

    def restart(self) -> None:
        """Back to time 0 with all units new. The streams go on, so the new history is independent of the last."""

    def trace(self, times: Floats) -> Floats:
        """Go on through these times. Gives two rows: whether the system is down at each, and its downtime so far."""

    def read(self) -> Reading: ...

    def states(self) -> list[int]:
        """The state of each unit, in the order of the file."""

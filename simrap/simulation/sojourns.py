"""What splitting asks of an engine: to note the plant's state between events, and to start from a noted state.

The level of a plant is the number of its units that are in repair or wait for it. While a switch is under way the
level does not fall, so that an outage which outlasts the repairs stays at the level that caused it.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats

NOTE = np.dtype(
    [
        ("state", np.uint8),
        ("is_ageing", np.bool_),
        ("needs_maintenance", np.bool_),
        ("switch_works", np.bool_),
        ("place", np.uint32),  # in its queue, from 1; 0 outside a queue
        ("age", np.float64),  # of a running unit or a warm spare
        ("left", np.float64),  # of a repair or a switch; in a start also of a life
        ("next_repair", np.float64),  # in a start: the time that replaces its next draw, or NaN
    ],
    align=True,
)
"""One unit at one instant."""

SOJOURN = np.dtype([("weight", np.float64), ("length", np.float64), ("ender", np.int64), ("level", np.int64)])
"""The stretch from one event to the next: how many such stretches it stands for, and whose event ended it."""

EVERY_LEVEL = -2
"""In place of the level to note."""


@dataclass(frozen=True)
class Starts:
    """States whose first event raises the level: a row of notes and a weight for each."""

    notes: NDArray[Any]
    weights: Floats

    @property
    def order(self) -> NDArray[np.int64]:
        """The units in the order in which to put them back, so that each queue forms as it was."""
        return np.argsort(self.notes["place"], axis=1, kind="stable")


@dataclass(frozen=True)
class Findings:
    """The sojourns at one level with the notes of their beginnings, and weighted totals with a row for each level."""

    sojourns: NDArray[Any]
    notes: NDArray[Any]
    time: Floats
    downtime: Floats
    outages: Floats
    seen: Floats
    """The outages without weights."""
    events: int


class Splitter(Protocol):
    def skip(self, events: int) -> None:
        """Go on for some events, unwatched."""

    def watch(self, events: int, level: int) -> Findings:
        """Go on for some events, and note the sojourns at a level."""

    def follow(self, starts: Starts, level: int) -> Findings:
        """Follow each start, which rises to `level` at once, until it falls below. Note the sojourns at that level."""

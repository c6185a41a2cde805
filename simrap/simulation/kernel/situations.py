"""The situations in which branches begin: how many to start in each, and what came of them.

A situation is a kind of fault that befalls a plant with certain faults open. It is known by a key, and has a row in
every table here. `simulation/guide.py` turns what was noted in one run into the guide for the next.
"""

from __future__ import annotations

import numpy as np

from simrap.core.arrays import Ints
from simrap.core.compiled import FloatRows, compiled, step
from simrap.simulation.guide import STRATA, Guide, Lessons

MOST_SITUATIONS = 16384
_MOST_IN_DETAIL = 12000
"""Further situations are told apart only by the fault and its depth. Past the first limit they share the last row."""
_WEIGHT = 0
_PER_QUOTA = 1
_FAULTS = 2
_MEAN_VALUE = 3
_VALUES_SEEN = 4
_REACH = 5
"""The weight of a branch; the inverse of the number of branches from which on that weight grows, since more faults come
than were foreseen; the faults so far; the mean value of a branch, and how many branches that rests on; and the
sum over those faults of how many times the longest outage their open jobs still last."""


@compiled
class Situations:
    known: int
    slots: Ints
    """A hash table. Each slot has a row plus 1, or 0."""
    keys: Ints
    least_weight: float
    fewest: float
    table: FloatRows
    """Its columns stand side by side, since every spell reads them for every hazard."""
    tilts: FloatRows
    """The chance of each stratum of the repair time. A row that the guide did not know has that of row 0."""
    tries: FloatRows
    squares: FloatRows
    rings: FloatRows
    """These three are those of the `Lessons`."""

    def __init__(self, guide: Guide, events: int) -> None:
        """For so many events of the trunk. Row 0 belongs to no situation."""
        self.known, self.slots = 1, np.zeros(2 * MOST_SITUATIONS, np.int64)
        self.keys, rows = np.zeros(MOST_SITUATIONS, np.int64), slice(1, 1 + len(guide.keys))
        self.least_weight, self.fewest = guide.least_weight, max(guide.fewest * events, 1.0)
        self.table = table = np.zeros((MOST_SITUATIONS, _REACH + 1))
        self.tries, self.squares, self.rings = np.zeros((3, MOST_SITUATIONS, STRATA))
        self.tilts = np.vstack([guide.first_tilt, guide.tilts])
        for key in guide.keys.tolist():
            self.row_of(key, 1.0)
        table[rows, _WEIGHT], table[rows, _PER_QUOTA] = guide.weights, 1 / (self.fewest + guide.quotas * events)
        table[rows, _MEAN_VALUE], table[rows, _VALUES_SEEN] = guide.values, guide.trust

    def lessons(self, events: int) -> Lessons:
        table = np.asarray(self.table)
        rows = np.flatnonzero(table[: self.known, _FAULTS])
        faults, means, seen = table[rows, _FAULTS], table[rows, _MEAN_VALUE], table[rows, _VALUES_SEEN]
        by_stratum = np.asarray(self.tries)[rows], np.asarray(self.squares)[rows], np.asarray(self.rings)[rows]
        return Lessons(
            events, np.asarray(self.keys)[rows], faults, table[rows, _REACH], means * seen, seen, *by_stratum
        )

    @step
    def _slot_of(self, key: int) -> int:
        slot: int = key & (2 * MOST_SITUATIONS - 1)
        while self.slots[slot] and self.keys[self.slots[slot] - 1] != key:
            slot = (slot + 1) & (2 * MOST_SITUATIONS - 1)
        return slot

    @step
    def has_room_for(self, key: int) -> bool:
        return self.known < _MOST_IN_DETAIL or self.slots[self._slot_of(key)] > 0

    @step
    def row_of(self, key: int, reach: float) -> int:
        slot: int = self._slot_of(key)
        if self.slots[slot]:
            return self.slots[slot] - 1
        if self.known < MOST_SITUATIONS:
            self.keys[self.known], self.slots[slot] = key, self.known + 1
            self.table[self.known, _WEIGHT], self.table[self.known, _PER_QUOTA] = (
                self.least_weight / reach,
                1 / self.fewest,
            )
            self.known += 1
        return self.known - 1

    @step
    def weight_of_a_branch(self, row: int, faults: float, reach: float) -> float:
        """Once these further faults are counted."""
        self.table[row, _FAULTS] += faults
        self.table[row, _REACH] += faults * reach
        return max(self.table[row, _WEIGHT], self.table[row, _FAULTS] * self.table[row, _PER_QUOTA])

    @step
    def mean_value(self, row: int) -> float:
        return self.table[row, _MEAN_VALUE]

    @step
    def tilt(self, row: int, stratum: int) -> float:
        return self.tilts[row if row < len(self.tilts) else 0, stratum]

    @step
    def stratum_at(self, row: int, uniform: float) -> int:
        for stratum in range(STRATA - 1):
            uniform -= self.tilt(row, stratum)
            if uniform < 0:
                return stratum
        return STRATA - 1

    @step
    def note(self, row: int, stratum: int, value: float, likelihood: float, rings: int) -> None:
        """Of a branch that has ended. Its repair time was `likelihood` times as likely as it was made to be."""
        self.table[row, _VALUES_SEEN] += 1
        self.table[row, _MEAN_VALUE] += (likelihood * value - self.mean_value(row)) / self.table[row, _VALUES_SEEN]
        self.tries[row, stratum] += 1
        self.squares[row, stratum] += value * value
        self.rings[row, stratum] += rings

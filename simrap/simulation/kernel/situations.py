"""The situations in which branches begin: how many to start in each, and what came of them.

A situation is a kind of fault that befalls a plant with certain faults open. It is known by a key, and has a row in
every table here. `simulation/guide.py` turns what was noted in one run into the guide for the next.
"""

from __future__ import annotations

import numpy as np

from simrap.core.arrays import Floats, Ints
from simrap.core.compiled import FloatRows, compiled, step
from simrap.simulation.guide import STRATA, Guide, Lessons

MOST_SITUATIONS = 16384
"""Further ones share the last row."""


@compiled
class Situations:
    known: int
    slots: Ints
    """A hash table. Each slot has a row plus 1, or 0."""
    keys: Ints
    least_weight: float
    fewest: float
    weights: Floats
    quotas: Floats
    """The weight of a branch; and the branches from which on it grows, since more faults come than were foreseen."""
    tilts: FloatRows
    """The chance of each stratum of the repair time. A row that the guide did not know has that of row 0."""
    value_sums: Floats
    value_counts: Floats
    """Their ratio is the mean value of a branch, by the guide and by this run together."""
    faults: Floats
    tries: FloatRows
    squares: FloatRows
    rings: FloatRows
    """These four are the `Lessons`."""

    def __init__(self, guide: Guide, events: int) -> None:
        """For so many events of the trunk. Row 0 belongs to no situation."""
        self.known, self.slots = 1, np.zeros(2 * MOST_SITUATIONS, np.int64)
        self.keys, rows = np.zeros(MOST_SITUATIONS, np.int64), slice(1, 1 + len(guide.keys))
        self.least_weight, self.fewest = guide.least_weight, max(guide.fewest * events, 1.0)
        weights, quotas, sums, counts, self.faults = np.zeros((5, MOST_SITUATIONS))
        self.weights, self.quotas, self.value_sums, self.value_counts = weights, quotas, sums, counts
        self.tries, self.squares, self.rings = np.zeros((3, MOST_SITUATIONS, STRATA))
        self.tilts = np.vstack([guide.first_tilt, guide.tilts])
        for key in guide.keys.tolist():
            self.row_of(key)
        weights[rows], quotas[rows] = guide.weights, self.fewest + guide.quotas * events
        sums[rows], counts[rows] = guide.values * guide.trust, guide.trust

    def lessons(self, events: int) -> Lessons:
        rows = np.flatnonzero(np.asarray(self.faults)[: self.known])
        tables = [self.keys, self.faults, self.value_sums, self.value_counts, self.tries, self.squares, self.rings]
        return Lessons(events, *[np.asarray(table)[rows] for table in tables])

    @step
    def row_of(self, key: int) -> int:
        slot: int = key & (2 * MOST_SITUATIONS - 1)
        while self.slots[slot]:
            if self.keys[self.slots[slot] - 1] == key:
                return self.slots[slot] - 1
            slot = (slot + 1) & (2 * MOST_SITUATIONS - 1)
        if self.known < MOST_SITUATIONS:
            self.keys[self.known], self.slots[slot] = key, self.known + 1
            self.weights[self.known], self.quotas[self.known] = self.least_weight, self.fewest
            self.known += 1
        return self.known - 1

    @step
    def weight_of_a_branch(self, row: int, faults: float) -> float:
        """Once these further faults are counted."""
        self.faults[row] += faults
        return max(self.weights[row], self.faults[row] / self.quotas[row])

    @step
    def mean_value(self, row: int) -> float:
        return self.value_sums[row] / self.value_counts[row] if self.value_sums[row] > 0 else 0.0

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
        self.value_sums[row] += likelihood * value
        self.value_counts[row] += 1
        self.tries[row, stratum] += 1
        self.squares[row, stratum] += value * value
        self.rings[row, stratum] += rings

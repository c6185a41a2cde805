"""Observed times, each known only to lie in some range."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from simrap.core.arrays import Floats

Observation = tuple[float, float, float, float]
"""As the first fields of a `Sample`."""


@dataclass(frozen=True, eq=False)
class Sample:
    low: Floats
    high: Floats
    """Equal for a time that was seen. `high` is infinite if the unit still ran, and `low` 0 if it was found failed."""
    entry: Floats
    """The age at which the unit came under observation. One that had failed by then would be in no log."""
    count: Floats
    is_aged: np.ndarray
    """Whether the time counts from the start of observation, when the unit had run for nobody knows how long."""

    @staticmethod
    def of(rows: ArrayLike) -> "Sample":
        """Each has the five fields. Like observations are counted together, and all are put in order."""
        table = np.array(rows, float).reshape(-1, 5)
        table = table[table[:, 3] > 0]
        keys = (table := table[np.lexsort(table.T[[4, 2, 1, 0]])])[:, [0, 1, 2, 4]]
        firsts = np.flatnonzero(np.r_[True, (keys[1:] != keys[:-1]).any(axis=1)][: len(table)])
        low, high, entry, is_aged = keys[firsts].T
        return Sample(low, high, entry, np.add.reduceat(table[:, 3], firsts), is_aged > 0)

    def _some(self, rows: np.ndarray) -> "Sample":
        return Sample(*(column[rows] for column in vars(self).values()))

    def of_known_age(self) -> "Sample":
        return self.without_ties()._some(~self.is_aged)

    @property
    def tells_no_shape(self) -> bool:
        """From unknown ages, it takes whole lives to tell one distribution from another."""
        return bool(self.is_aged.any() and self.count[self.failed & ~self.is_aged].sum() < 3)

    @property
    def has_ties(self) -> bool:
        """Failures at the very age of the one before, which most densities cannot give."""
        return bool(((self.high == 0) & ~self.is_aged).any())

    def without_ties(self) -> "Sample":
        half = ((self.high == 0) & ~self.is_aged) * self.low.min(where=self.low > 0, initial=1e100) / 2
        return replace(self, low=self.low + half, high=self.high + half)

    @property
    def failed(self) -> np.ndarray:
        return np.isfinite(self.high)

    @property
    def typical(self) -> Floats:
        """One time for each observation."""
        return np.where(self.failed, (self.low + self.high) / 2, self.low)

    def thinned(self, most: int) -> "Sample":
        """At even steps among the failures and among the others, with their counts made up for."""
        kinds = [(rows, len(rows) // most + 1) for rows in map(np.flatnonzero, (self.failed, ~self.failed))]
        rows = np.concatenate([rows[step // 2 :: step] for rows, step in kinds])
        steps = np.where(self.failed[rows], kinds[0][1], kinds[1][1])
        return replace(self._some(rows), count=self.count[rows] * steps)

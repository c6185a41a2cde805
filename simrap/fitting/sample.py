"""Observed times, each known only to lie in some range."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simrap.model.distributions.base import Floats

Observation = tuple[float, float, float, float]
"""As the fields of a `Sample`."""


@dataclass(frozen=True, eq=False)
class Sample:
    low: Floats
    high: Floats
    """Equal for a time that was seen. `high` is infinite if the unit still ran, and `low` 0 if it was found failed."""
    entry: Floats
    """The age at which the unit came under watch. One that had failed by then would be in no log."""
    count: Floats

    @staticmethod
    def of(observations: Sequence[Observation]) -> "Sample":
        """Like observations are counted together, and all are put in order."""
        table = np.array(observations, float).reshape(-1, 4)
        table = table[table[:, 3] > 0]
        table = table[np.lexsort(table.T[2::-1])]
        firsts = np.flatnonzero(np.r_[True, (table[1:, :3] != table[:-1, :3]).any(axis=1)][: len(table)])
        low, high, entry = table[firsts, :3].T
        return Sample(low, high, entry, np.add.reduceat(table[:, 3], firsts))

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
        return Sample(self.low[rows], self.high[rows], self.entry[rows], self.count[rows] * steps)

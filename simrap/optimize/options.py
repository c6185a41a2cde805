"""Ways to build one subsystem, with their prices as whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrap.model import Subsystem
from simrap.model.checks import MAX_UNITS
from simrap.structure.gates import Ints


@dataclass(frozen=True, eq=False)
class IntegerPrices:
    """One variant of a subsystem and its prices: a row for each component type, a column for each resource."""

    subsystem: Subsystem
    base: Ints
    running: Ints
    spare: Ints

    @property
    def active(self) -> int:
        return self.subsystem.active if isinstance(self.subsystem.active, int) else MAX_UNITS

    def prices(self, counts: Ints) -> Ints:
        """A row of prices for each row of counts. The first `active` units run; the rest are priced as spares."""
        running = np.diff(np.minimum(counts.cumsum(axis=1), self.active), axis=1, prepend=0)
        return self.base + running @ self.running + (counts - running) @ self.spare

    @cached_property
    def least(self) -> Ints:
        """The least of each resource, each on its own. No spare is of an earlier type than a running unit."""
        units = self.subsystem.fewest_units
        running = min(units, self.active)
        first = np.minimum.accumulate(self.running) if self.subsystem.mixing else self.running
        least: Ints = self.base + (running * first + (units - running) * self.spare).min(axis=0)
        return least


@dataclass(frozen=True, eq=False)
class Options:
    """Ways to build one subsystem, a row for each: which variant, how many of each type, at what prices."""

    variants: tuple[Subsystem, ...]
    variant: Ints
    counts: Ints
    prices: Ints

    def __len__(self) -> int:
        return len(self.variant)

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_]) -> "Options":
        return Options(self.variants, self.variant[rows], self.counts[rows], self.prices[rows])

    def subsystem(self, row: int) -> Subsystem:
        return self.variants[self.variant[row]].with_counts(self.counts[row].tolist())

    @staticmethod
    def joined(parts: Sequence["Options"]) -> "Options":
        columns = zip(*((part.variant, part.counts, part.prices) for part in parts), strict=True)
        return Options(parts[0].variants, *(np.concatenate(column) for column in columns))

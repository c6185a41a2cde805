"""Ways to build one subsystem, with their prices as whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Ints
from simrap.core.checks import MAX_UNITS
from simrap.model import Subsystem


@dataclass(frozen=True, eq=False)
class IntegerPrices:
    """One configuration of a subsystem and its prices: a row for each component type, a column for each resource."""

    subsystem: Subsystem
    base: Ints
    running: Ints
    spare: Ints
    floor: Ints
    """The counts that exist already, or zeros. They are priced like the rest, and `Space.sunk` takes that off."""
    fewest: int
    active: int
    purchase: "IntegerPrices | None" = None
    """The part of each price that is paid at once, where an added unit can turn an existing one into a spare."""

    @cached_property
    def existing(self) -> int:
        return int(self.floor.sum())

    @property
    def is_of_one_type(self) -> bool:
        """Whether a search must choose one type for all units."""
        return not (self.subsystem.mixing or self.existing)

    @cached_property
    def addable(self) -> Ints:
        """The types of which units may be added. Without mixing, that is the last of those that exist."""
        if self.existing and not self.subsystem.mixing:
            return np.flatnonzero(self.floor)[-1:]
        return np.arange(len(self.floor))

    @property
    def additions(self) -> "IntegerPrices":
        """For listing what may be added to the existing units, at prices that are never too high."""
        if not self.existing:
            return self
        least = np.minimum(self.running, self.spare)
        base, each, needed = self.base + self.floor @ least, least[self.addable], self.fewest - self.existing
        return IntegerPrices(self.subsystem, base, each, each, 0 * self.addable, needed, MAX_UNITS)

    def with_additions(self, added: Ints) -> Ints:
        counts = np.tile(self.floor, (len(added), 1))
        counts[:, self.addable] += added
        return counts

    def prices(self, counts: Ints) -> Ints:
        """A row of prices for each row of counts. The first `active` units run; the rest are priced as spares."""
        running = np.diff(np.minimum(counts.cumsum(axis=1), self.active), axis=1, prepend=0)
        found = self.base + running @ self.running + (counts - running) @ self.spare
        if self.purchase:  # a unit that turns a dearer one into a spare pays nothing back
            steps = np.where(np.tri(len(self.floor) + 1, len(self.floor), -1, bool)[:, None], counts, self.floor)
            found -= np.minimum(np.diff(list(map(self.purchase.prices, steps)), axis=0), 0).sum(axis=0)
        return found

    @cached_property
    def least(self) -> Ints:
        """The least of each resource, each on its own. No spare is of an earlier type than a running unit."""
        if self.existing:
            added = (self.fewest - self.existing) * np.eye(len(self.addable), dtype=np.int64)
            return np.asarray(self.prices(self.with_additions(added)).min(axis=0))
        running = min(self.fewest, self.active)
        first = np.minimum.accumulate(self.running) if self.subsystem.mixing else self.running
        least: Ints = self.base + (running * first + (self.fewest - running) * self.spare).min(axis=0)
        return least


@dataclass(frozen=True, eq=False)
class Options:
    """Ways to build one subsystem, a row for each: which configuration, how many of each type, at what prices."""

    configurations: tuple[Subsystem, ...]
    configuration: Ints
    counts: Ints
    prices: Ints

    def __len__(self) -> int:
        return len(self.configuration)

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_]) -> "Options":
        return Options(self.configurations, self.configuration[rows], self.counts[rows], self.prices[rows])

    def subsystem(self, row: int) -> Subsystem:
        return self.configurations[self.configuration[row]].with_counts(self.counts[row].tolist())

    @staticmethod
    def joined(parts: Sequence["Options"]) -> "Options":
        columns = zip(*((part.configuration, part.counts, part.prices) for part in parts), strict=True)
        return Options(parts[0].configurations, *(np.concatenate(column) for column in columns))

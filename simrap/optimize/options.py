"""Ways to build one subsystem, with their prices as whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Ints
from simrap.core.checks import MAX_UNITS
from simrap.model import Subsystem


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

    @property
    def fewest(self) -> int:
        return self.subsystem.fewest_units

    @cached_property
    def floor(self) -> Ints:
        """The counts that every option has at least."""
        return np.zeros(len(self.running), np.int64)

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
class InstalledPrices(IntegerPrices):
    """Of a subsystem whose own counts stand already. They are priced like the rest; `Space.sunk` takes that off."""

    purchase: IntegerPrices
    """The part of each price that is paid at once."""

    @cached_property
    def floor(self) -> Ints:
        return np.array(self.subsystem.counts, np.int64)

    @cached_property
    def addable(self) -> Ints:
        """The types. Without mixing, that is the last of those that stand."""
        return np.arange(len(self.floor)) if self.subsystem.mixing else np.flatnonzero(self.floor)[-1:]

    @cached_property
    def additions(self) -> IntegerPrices:
        """For listing what may be added, at prices that are never too high."""
        least = np.minimum(self.running, self.spare)
        free = replace(self.subsystem, k=1, min_units=None, max_units=None, mixing=True, active="all")
        return _Additions(
            free, self.base + self.floor @ least, least[self.addable], least[self.addable], self.still_needed
        )

    @property
    def still_needed(self) -> int:
        return self.subsystem.fewest_units - self.subsystem.units

    def with_additions(self, added: Ints) -> Ints:
        counts = np.tile(self.floor, (len(added), 1))
        counts[:, self.addable] += added
        return counts

    def prices(self, counts: Ints) -> Ints:
        """A unit that turns a dearer one into a spare pays nothing back."""
        found = super().prices(counts)
        if (self.purchase.running != self.purchase.spare).any():
            steps = np.where(np.tri(len(self.floor) + 1, len(self.floor), -1, bool)[:, None], counts, self.floor)
            found -= np.minimum(np.diff(list(map(self.purchase.prices, steps)), axis=0), 0).sum(axis=0)
        return found

    @cached_property
    def least(self) -> Ints:
        added = self.still_needed * np.eye(len(self.addable), dtype=np.int64)
        least: Ints = self.prices(self.with_additions(added)).min(axis=0)
        return least


@dataclass(frozen=True, eq=False)
class _Additions(IntegerPrices):
    needed: int

    @property
    def fewest(self) -> int:
        return self.needed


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

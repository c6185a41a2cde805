"""Allocations: the ways to build one subsystem, each a configuration with its counts, at integer prices."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Ints
from simrap.core.checks import MAX_UNITS
from simrap.core.errors import StudyError, quoted
from simrap.model import Subsystem

MAX_REPLACEMENTS = 500_000


@dataclass(frozen=True, eq=False)
class IntegerPrices:
    """One configuration of a subsystem and its prices: a row for each component type, a column for each resource."""

    subsystem: Subsystem
    base: Ints
    running: Ints
    spare: Ints
    floor: Ints
    """The installed counts where those must stay, and else zeros."""
    installed: Ints
    """They are priced like the rest, and `Space.sunk` takes that off."""
    fewest: int
    active: int
    purchase: "IntegerPrices | None" = None
    """The part of each price that is paid at once, where an installed unit may be taken out or become a spare."""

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
        none = np.zeros_like(self.addable)
        return IntegerPrices(self.subsystem, base, each, each, none, none, needed, MAX_UNITS)

    def with_additions(self, added: Ints) -> Ints:
        counts = np.tile(self.floor, (len(added), 1))
        counts[:, self.addable] += added
        return counts

    def prices(self, counts: Ints) -> Ints:
        """A row of prices for each row of counts. The first `active` units run; the rest are priced as spares."""
        running = np.diff(np.minimum(counts.cumsum(axis=1), self.active), axis=1, prepend=0)
        found = self.base + running @ self.running + (counts - running) @ self.spare
        if self.purchase:  # the counts change one type at a time, and no such step pays anything back
            steps = np.where(np.tri(len(self.floor) + 1, len(self.floor), -1, bool)[:, None], counts, self.installed)
            found -= np.minimum(np.diff(list(map(self.purchase.prices, steps)), axis=0), 0).sum(axis=0)
        return found

    @cached_property
    def least(self) -> Ints:
        """The least of each resource, each on its own. No spare is of an earlier type than a running unit."""
        if self.existing:
            added = (self.fewest - self.existing) * np.eye(len(self.addable), dtype=np.int64)
            return np.asarray(self.prices(self.with_additions(added)).min(axis=0))
        if self.purchase:
            return np.asarray(self.prices(self._smallest_mixes()).min(axis=0))
        running = min(self.fewest, self.active)
        first = np.minimum.accumulate(self.running) if self.subsystem.mixing else self.running
        least: Ints = self.base + (running * first + (self.fewest - running) * self.spare).min(axis=0)
        return least

    def _smallest_mixes(self) -> Ints:
        """Every mix of the fewest units."""
        types = len(self.floor)
        if self.is_of_one_type:
            return self.fewest * np.eye(types, dtype=np.int64)
        places = self.fewest + types - 1
        if math.comb(places, types - 1) > MAX_REPLACEMENTS:
            cause = f"its units could be replaced in over {MAX_REPLACEMENTS:,} ways; set mixing = false or drop types"
            raise StudyError(cause, (f"subsystem {quoted(self.subsystem.name)}",))
        dividers = np.array(list(itertools.combinations(range(places), types - 1)), np.int64)
        return np.diff(dividers, axis=1, prepend=-1, append=places) - 1


@dataclass(frozen=True, eq=False)
class Allocations:
    """Ways to build one subsystem, a row for each: which configuration, how many of each type, at what prices."""

    configurations: tuple[Subsystem, ...]
    configuration: Ints
    counts: Ints
    prices: Ints

    def __len__(self) -> int:
        return len(self.configuration)

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_]) -> "Allocations":
        return Allocations(self.configurations, self.configuration[rows], self.counts[rows], self.prices[rows])

    def subsystem(self, row: int) -> Subsystem:
        return self.configurations[self.configuration[row]].with_counts(self.counts[row].tolist())

    @staticmethod
    def pooled(parts: Sequence["Allocations"]) -> "Allocations":
        """As `joined`, of parts that each have configurations of their own."""
        every = tuple(configuration for part in parts for configuration in part.configurations)
        firsts = np.cumsum([0, *(len(part.configurations) for part in parts)])
        renumbered = zip(parts, firsts, strict=False)
        return Allocations.joined(
            [Allocations(every, one.configuration + first, one.counts, one.prices) for one, first in renumbered]
        )

    @staticmethod
    def joined(parts: Sequence["Allocations"]) -> "Allocations":
        columns = zip(*((part.configuration, part.counts, part.prices) for part in parts), strict=True)
        return Allocations(parts[0].configurations, *(np.concatenate(column) for column in columns))

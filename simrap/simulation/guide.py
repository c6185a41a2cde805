"""The guide of branching: from what a run has shown, how to share out the branches of the next.

A situation whose branches have the mean square value `s` and take `c` events each gets a share in proportion to its
faults times the root of `s / c`, which is Neyman's allocation. The strata of its repair time are shared out likewise. A
part of the effort goes evenly to all situations and strata that could matter, since what was not seen may still be
there. No choice made here biases the estimate.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from simrap.core.arrays import Floats, Ints

DEEPEST = 40
STRATA = 16
CHANCES_OF_STRATA = np.append(0.75 * 0.25 ** np.arange(STRATA - 1), 0.25 ** (STRATA - 1))
"""Each stratum of a repair time begins where a quarter of what lay beyond the start of the last is left."""
_SPREAD = 1 / np.arange(2, STRATA + 2) / (1 / np.arange(2, STRATA + 2)).sum()
GUIDED, EVEN = 8.0, 3.0
"""The events of branches for each event of the trunk: those that go by the lessons, and those spread evenly."""
_EVENTS_OF_A_START = 4.0
"""To force a fault and to come back takes as long as so many events."""
_MOST_TRUST, _MOST_GUIDED = 30.0, 8_000


@lru_cache(maxsize=8192)
def mark_of(*what: str | int) -> int:
    """A number that stands for something in a key. Sums of different marks practically never agree."""
    return int.from_bytes(hashlib.blake2b(repr(what).encode(), digest_size=6).digest())


@dataclass(frozen=True, eq=False)
class Lessons:
    """What was noted over so many events of the trunk, with a row for each situation."""

    events: int
    keys: Ints
    faults: Floats
    """Their expected number, with the weights of the histories in which they could come."""
    reaches: Floats
    """The same, each times how many times the longest outage its open jobs were still to last."""
    value_sums: Floats
    value_counts: Floats
    tries: Floats
    squares: Floats
    rings: Floats
    """A column for each stratum: the branches, the sum of their squared values, and their events."""

    @staticmethod
    def joined(parts: Sequence[Lessons]) -> Lessons:
        keys = np.unique(np.concatenate([part.keys for part in parts]))
        totals = [np.zeros((len(keys), *table.shape[1:])) for table in parts[0].tables]
        for part in parts:
            rows = np.searchsorted(keys, part.keys)
            for total, table in zip(totals, part.tables, strict=True):
                total[rows] += table
        return Lessons(sum(part.events for part in parts), keys, *totals)

    @property
    def tables(self) -> list[Floats]:
        return [self.faults, self.reaches, self.value_sums, self.value_counts, self.tries, self.squares, self.rings]

    def of_rows(self, rows: Ints) -> Lessons:
        return Lessons(self.events, self.keys[rows], *(table[rows] for table in self.tables))


def _none() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Guide:
    usual: int
    """The level at which the plant spends most of its time."""
    longest_outage: float
    """A cautious guess."""
    most_value: float
    """It stands for the value of a branch of which nothing is known."""
    worth_of_production: float = 0.0
    """In a branch's value: that of the production lost, beside the downtime."""
    sees_the_whole_plant: bool = True
    """Otherwise a fault's situation holds only the open faults of its own subsystem, which makes them far fewer."""
    deepest: int = 2
    fewest: float = 0.0
    """The branches of a situation that could matter, at the least, for each event of the trunk."""
    least_weight: float = 0.0
    """That which a branch would get if it were sure to bring a long outage."""
    keys: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    weights: Floats = field(default_factory=_none)
    quotas: Floats = field(default_factory=_none)
    values: Floats = field(default_factory=_none)
    trust: Floats = field(default_factory=_none)
    tilts: Floats = field(default_factory=lambda: np.zeros((0, STRATA)))
    """For each situation: the weight of a branch; the most branches of that weight for each event of the trunk; their
    mean value, and how many branches that counts for; and the chance of each stratum."""

    @property
    def notice(self) -> float:
        """A fault that comes less than this time before a planned stop may well still be open then."""
        return self.longest_outage / 3

    @property
    def first_tilt(self) -> Floats:
        return (CHANCES_OF_STRATA + _SPREAD) / 2

    def after(self, lessons: Lessons) -> Guide:
        """The guide that these lessons call for."""
        lessons = lessons.of_rows(np.sort(np.argsort(-lessons.faults, kind="stable")[:_MOST_GUIDED]))
        if not len(lessons.keys):
            return self
        tries, rates = np.maximum(lessons.tries, 1), lessons.faults / lessons.events
        squares = np.maximum.accumulate(lessons.squares / tries, axis=1)  # a longer repair does no less harm
        costs = np.maximum.accumulate(lessons.rings / tries, axis=1) + _EVENTS_OF_A_START
        tilts = _tilts(CHANCES_OF_STRATA * np.sqrt(squares / costs), costs)
        cost = (tilts * costs).sum(axis=1)
        importance = np.sqrt((CHANCES_OF_STRATA**2 * squares / tilts).sum(axis=1) / cost)

        scale = float((rates * importance * cost).sum()) / GUIDED
        least = scale * np.sqrt(2 * _EVENTS_OF_A_START) / (self.most_value * (1 + self.worth_of_production))
        most = lessons.reaches / lessons.events / max(least, 1e-200)
        even = _even_share(most * cost)
        guided = rates * importance / scale if scale else 0.0
        branches = np.maximum(guided, np.minimum(even / cost, most))
        return replace(
            self,
            fewest=even / float(np.median(cost)),
            least_weight=least,
            keys=lessons.keys,
            weights=rates / branches,
            quotas=3 * branches,
            values=lessons.value_sums / np.maximum(lessons.value_counts, 1),
            trust=np.minimum(lessons.value_counts, _MOST_TRUST),
            tilts=tilts,
        )


def _tilts(wanted: Floats, costs: Floats) -> Floats:
    """Most goes as the lessons want. The rest is spread, but less of it over strata whose branches are very long."""
    spread = _SPREAD * np.minimum(4 * costs[:, :1] / costs, 1.0)
    unlearnt = (CHANCES_OF_STRATA + spread / spread.sum(axis=1, keepdims=True)) / 2
    totals = wanted.sum(axis=1, keepdims=True)
    return 0.6 * np.where(totals > 0, wanted / np.maximum(totals, 1e-300), unlearnt) + 0.4 * unlearnt


def _even_share(needs: Floats) -> float:
    """What each situation may have of the events that are spread evenly, where some need less."""
    needs = np.sort(needs)
    left = EVEN - np.cumsum(np.append(0.0, needs[:-1]))
    shares = left / np.arange(len(needs), 0, -1)
    return float(shares[np.argmax(shares < needs)] if (shares < needs).any() else shares[-1])

"""What comes by the calendar: tests, shifts and shutdowns of fixed length, over the period in which all come round."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simrap.core.arrays import Floats
from simrap.model import Study
from simrap.model.units import hours_in

MAX_INSTANTS = 400
SHIFT_ENDS, SHIFT_BEGINS, TEST, STOP_BEGINS, STOP_ENDS = range(5)
_SAME_INSTANT = 1e-9


class Recurrence(NamedTuple):
    kind: int
    who: int
    """The place of a crew or of a stop, or the rank of a unit."""
    interval: float
    first: Fraction
    """The share of the interval after which it first comes."""
    coverage: float = 1.0


Due = tuple[Recurrence, ...]
"""All that comes at one instant."""


def _share(time: float, interval: float) -> Fraction:
    return Fraction(time / interval).limit_denominator(10**7)


@lru_cache(maxsize=64)
def recurrences(design: Study) -> tuple[Recurrence, ...]:
    """Of a design with no copies."""
    units = ((one, unit) for one in design.subsystems for unit in range(one.units))
    found = [
        Recurrence(TEST, rank, test.every, test.first_share(unit, subsystem.units), test.coverage)
        for rank, (subsystem, unit) in enumerate(units)
        for test in subsystem.tests
        if subsystem.is_periodic and test.every < math.inf
    ]
    for place, crew in enumerate(design.crews):
        if (shift := crew.shift) and design.served_by(crew):
            hours, days = (24, 1) if shift.days == 7 else (168, shift.days)
            interval = hours / (hours_in(design.time_unit) or 1.0)
            found += [
                Recurrence(kind, place, interval, _share(shift.begins(day) + after, hours))
                for day in range(days)
                for kind, after in ((SHIFT_BEGINS, 0.0), (SHIFT_ENDS, shift.length))
            ]
    for place, stop in enumerate(design.stops):
        every, length = stop.shutdown.interval, stop.shutdown.duration.mean
        found.append(Recurrence(STOP_BEGINS, place, every, stop.share))
        found += [Recurrence(STOP_ENDS, place, every, stop.share + _share(length, every))] * (length > 0)
    return tuple(sorted(found))


def open_units(design: Study, times: Floats, *, from_new: bool = False) -> NDArray[np.bool_]:
    """[time, unit] of a design with no copies: whether no shutdown of fixed length stops the unit then."""
    is_open = np.ones((len(times), sum(subsystem.units for subsystem in design.subsystems)), bool)
    for stop in design.stops:
        since_the_first = times - float(stop.share) * stop.shutdown.interval
        is_on = since_the_first % stop.shutdown.interval < stop.shutdown.duration.mean
        if from_new:
            is_on &= since_the_first >= 0
        is_open[np.ix_(np.flatnonzero(is_on).tolist(), design.units_of(stop))] = False
    return is_open


def _in_turns(interval: float, shortest: float) -> Fraction | None:
    """If that is a simple ratio but for rounding: a month is no decimal of a year."""
    ratio = Fraction(interval / shortest).limit_denominator(MAX_INSTANTS)
    return ratio if math.isclose(ratio * shortest, interval, rel_tol=_SAME_INSTANT) else None


@dataclass(frozen=True)
class Timetable:
    instants: tuple[Fraction, ...]
    """In turns of the `shortest` interval. The last ends the period."""
    shortest: float

    @property
    def period(self) -> float:
        return float(self.instants[-1]) * self.shortest

    def due(self, design: Study) -> list[Due]:
        """At each instant, in one of the parts that it was made for."""
        found: dict[Fraction, list[Recurrence]] = {instant: [] for instant in self.instants}
        for one in recurrences(design):
            for instant in self._comings(one):
                found[instant].append(one)
        return [tuple(due) for due in found.values()]

    def _comings(self, one: Recurrence) -> list[Fraction]:
        return _comings(one, self.shortest, self.instants[-1])


def _comings(one: Recurrence, shortest: float, period: Fraction) -> list[Fraction]:
    turns = _in_turns(one.interval, shortest)
    assert turns is not None
    return [turns * (turn + one.first) % period or period for turn in range(period // turns)]


def timetable_of(parts: Sequence[Study]) -> Timetable | None:
    """None if it takes too long for all to come round together."""
    every = {one._replace(kind=0, who=0) for part in parts for one in recurrences(part)}
    shortest = min(one.interval for one in every)
    turns = [own for one in every if (own := _in_turns(one.interval, shortest))]
    if len(turns) < len(every):
        return None
    period = Fraction(math.lcm(*(one.numerator for one in turns)), math.gcd(*(one.denominator for one in turns)))
    if period > MAX_INSTANTS:
        return None
    instants = sorted({period, *(instant for one in every for instant in _comings(one, shortest, period))})
    return Timetable(tuple(instants), shortest) if len(instants) <= MAX_INSTANTS else None

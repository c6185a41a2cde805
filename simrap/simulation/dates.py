"""What both engines need so that events which are meant to coincide do, whatever the rounding.

Three stops of 2.4 hours fill 7.2 hours, though not in floating point. So a date of the calendar is found as a fraction
and rounded once, which makes equal dates equal numbers. Any other event that follows the last within the rounding of
the clock happens at the same instant, as when a battery runs out just as the generator starts.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simrap.core.arrays import Floats
from simrap.model import Distribution, Study
from simrap.model.shutdown import Stop

_NINE_DIGITS = 1e-8
_OF_THE_SHORTEST_TIME = 1e-3


class Series(NamedTuple):
    """Dates at a fixed interval. Each is a whole number of ticks, of which a unit of time has `ticks`."""

    first: float
    every: float
    ticks: float


@lru_cache(maxsize=1024)
def as_meant(time: float) -> Fraction:
    """The simple fraction that a time stands for, such as 1/12 for 0.083333333."""
    simple = Fraction(time).limit_denominator(10**7)
    return simple if math.isclose(simple, time, rel_tol=_NINE_DIGITS) else Fraction(time)


def _series(interval: float, first_share: Fraction, length: float = 0.0) -> Series:
    """Its ticks also measure the end of something that begins at each date and has this length."""
    every = as_meant(interval)
    first = every * first_share
    ticks = math.lcm(every.denominator, first.denominator, as_meant(length).denominator)
    return Series(float(first), float(every), float(min(ticks, 2**53)))


def dates_of(stop: Stop) -> Series:
    """When it begins."""
    duration = stop.shutdown.duration
    return _series(stop.shutdown.interval, stop.share, 0.0 if duration.variance else duration.mean)


def tests_of(design: Study) -> list[Floats]:
    """For each unit, a row for each test that comes: its coverage, and its `Series`."""
    return [
        np.array(
            [
                (test.coverage, *_series(test.every, test.first_share(unit, subsystem.units)))
                for test in subsystem.tests
                if test.every < math.inf
            ]
        ).reshape(-1, 4)
        for subsystem in design.subsystems
        for unit in range(subsystem.units)
    ]


def slack_of(design: Study, drawn: Iterable[Distribution]) -> float:
    """The longest gap between two events that may be put down to rounding, given the distributions of the units.

    It is far below any time of the plant, so that a long run loses no real spell. It is 0 where nothing can coincide.
    """
    times = [*{id(one): one for one in drawn}.values(), *(stop.shutdown.duration for stop in design.stops)]
    times += [step._time for steps in design._restarts.values() for step in steps]
    times = [one for one in times if one.mean > 0]
    is_maintained = any(component.is_maintained for _, component in design.installed())
    if design.on_a_calendar or design.follows_the_flow or is_maintained or any(one.is_discrete for one in times):
        return _OF_THE_SHORTEST_TIME * min((one.mean for one in times), default=0.0)
    return 0.0

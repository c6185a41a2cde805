"""What a formula or a simulation says of one subsystem or system."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Interval:
    low: float
    high: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Steady-state figures. Both shares of time are carried, because neither keeps its digits as 1 - the other."""

    availability: float
    unavailability: float
    failure_frequency: float | None = None
    """Outages per unit of time; None where times are not known, as for a fixed `availability`."""
    unavailability_interval: Interval | None = None
    """The 95 % interval of a simulation; None for an exact value."""

    @property
    def mean_up_time(self) -> float | None:
        return self.availability / self.failure_frequency if self.failure_frequency else None

    @property
    def mean_down_time(self) -> float | None:
        return self.unavailability / self.failure_frequency if self.failure_frequency else None


def in_series(parts: Sequence[Figures]) -> Figures:
    """Independent parts in series: A = prod A_i, and each part's outages count while all the others are up."""
    availability, unavailability = 1.0, 0.0
    frequency: float | None = 0.0
    for part in parts:
        if frequency is not None and part.failure_frequency is not None:
            frequency = frequency * part.availability + part.failure_frequency * availability
        else:
            frequency = None
        unavailability += availability * part.unavailability
        availability *= part.availability
    return Figures(availability=availability, unavailability=min(unavailability, 1.0), failure_frequency=frequency)


def log_availability(availability: float, unavailability: float) -> float:
    """ln A, from whichever of the two shares has the digits."""
    if unavailability < 0.5:
        return math.log1p(-unavailability)
    return math.log(availability) if availability > 0 else -math.inf

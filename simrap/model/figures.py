"""What a formula or a simulation says of one subsystem or system."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

_LEAST_AVAILABILITY = 1e-300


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


def log_availabilities(availability: ArrayLike, unavailability: ArrayLike) -> NDArray[np.float64]:
    """ln A, from whichever of the two shares has the digits. It stays finite, so that designs can still be ranked."""
    up, down = np.asarray(availability, dtype=float), np.asarray(unavailability, dtype=float)
    return np.where(down < 0.5, np.log1p(-np.minimum(down, 0.5)), np.log(np.maximum(up, _LEAST_AVAILABILITY)))


def from_log(log_availability: float) -> Figures:
    availability = math.exp(log_availability)
    return Figures(
        availability=availability if availability > 2 * _LEAST_AVAILABILITY else 0.0,
        unavailability=0.0 - math.expm1(log_availability),
    )


def cautious_shares(figures: Figures) -> tuple[float, float]:
    """Availability and unavailability. A run that saw no outage counts at half its upper bound, never at 0."""
    if figures.unavailability or figures.unavailability_interval is None:
        return figures.availability, figures.unavailability
    return 1 - figures.unavailability_interval.high / 2, figures.unavailability_interval.high / 2

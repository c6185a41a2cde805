"""What a formula or a simulation says of one subsystem or system."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simrap.core.arrays import Floats
from simrap.core.intervals import Interval

_LEAST_AVAILABILITY = 1e-300
_LEAST_ODDS = 1e-150


@dataclass(frozen=True)
class Spending:
    """Money for each unit of calendar time, on repairs and on maintenance jobs.

    Over a life, these are the even rates that have the same present value.
    """

    repairs: float = 0.0
    jobs: float = 0.0
    margin: float = 0.0
    """The half-width of the 95 % interval of their sum, where it is simulated."""
    correlation: float = 0.0
    """Of that estimate with the estimate of the unavailability."""

    @property
    def total(self) -> float:
        return self.repairs + self.jobs

    def times(self, copies: int) -> "Spending":
        return Spending(copies * self.repairs, copies * self.jobs, copies * self.margin, self.correlation)

    def __add__(self, other: "Spending") -> "Spending":
        """Of independent parts."""
        correlation = max(self.correlation, other.correlation)  # the whole's is at most that of any part
        margin = math.hypot(self.margin, other.margin)
        return Spending(self.repairs + other.repairs, self.jobs + other.jobs, margin, correlation)


@dataclass(frozen=True)
class Counted:
    """One counter of the engines, with a row for each replication: as it stood after the warm-up, and at the end."""

    first: Floats
    last: Floats
    time: float
    """Between the two, in all replications together."""

    @property
    def total(self) -> Floats:
        total: Floats = (self.last - self.first).sum(axis=0)
        return total


@dataclass(frozen=True)
class LossParts:
    """Shares of the demand that are lost or, without a demand, shares of the time that are spent down."""

    planned: float
    """What the plant would lose during its shutdowns if nothing failed."""
    unplanned: float
    restart: float
    """What it would not lose if it came back at full capacity at once."""

    @staticmethod
    def of(loss: float, planned: float, restart: float) -> "LossParts":
        """The rest of the whole `loss` is unplanned."""
        planned = min(planned, loss)
        restart = min(restart, loss - planned)
        return LossParts(planned, max(loss - planned - restart, 0.0), restart)


@dataclass(frozen=True)
class ByYear:
    """A life's loss and spending in each of its years."""

    lost: tuple[float, ...]
    """The production lost, in time at the mean demand, or without a demand the downtime."""
    spent: tuple[float, ...]
    """On repairs and maintenance jobs."""
    spread: float = 1.0
    """Of a simulated loss: its standard error once it is discounted, over that of the same loss spread evenly."""


@dataclass(frozen=True)
class StockFigures:
    name: str
    fill_rate: float | None
    """The share of requests that find a part in stock."""
    mean_wait: float | None
    """Over all requests. Both are None where there was none."""


@dataclass(frozen=True)
class CrewFigures:
    name: str
    utilisation: float
    """Of its hours on shift, with the call-outs. A crew of no given size counts as one for each job there can be."""
    mean_wait: float | None
    """Of a job, until the crew takes it. None where there was none."""
    mean_busy: float
    """The jobs that it has in hand while on shift."""
    jobs: float
    """For each unit of time."""


@dataclass(frozen=True)
class StoreFigures:
    name: str
    mean_level: float
    empty: float
    full: float
    between: tuple[float, ...] = ()
    """Shares of the time: empty, full, and in each of some equal slices of its size."""


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Steady-state figures. Both shares of time are carried, because neither keeps its digits as 1 - the other."""

    availability: float
    unavailability: float
    failure_frequency: float | None = None
    """Outages per unit of time; None where times are not known, as for a fixed `availability`."""
    unavailability_interval: Interval | None = None
    """The 95 % interval of a simulation; None for an exact value."""
    spending: Spending = Spending()
    production: "Figures | None" = None
    """With a demand: the shares of it that are delivered and lost."""
    capacity: tuple[tuple[float, float], ...] = ()
    """With a demand: each capacity that the plant can have, the least first, with its share of the time."""
    stocks: tuple[StockFigures, ...] = ()
    crews: tuple[CrewFigures, ...] = ()
    stores: tuple[StoreFigures, ...] = ()
    unplanned: "Figures | None" = None
    """With shutdowns: without the downtime that falls where they alone would keep the plant short."""
    counters: Mapping[str, Counted] = field(default_factory=dict, compare=False, repr=False)
    """Of a simulated plant: what its engine counted, under the names of `Reading.counters`."""
    _planned_loss: float = field(default=0.0, compare=False, repr=False)
    _restart_loss: float = field(default=0.0, compare=False, repr=False)
    """Of a whole plant: these two of its `LossParts`."""
    _timing: float = field(default=1.0, compare=False, repr=False)
    """Over a life: the present value of its loss, over that of the same loss spread evenly."""
    _by_year: ByYear | None = field(default=None, compare=False, repr=False)
    """Likewise. With a demand, these two belong to the `production`."""

    @property
    def planned_unavailability(self) -> float:
        return max(self.unavailability - self.unplanned.unavailability, 0.0) if self.unplanned else 0.0

    def judged(self, by_production: bool) -> "Figures":
        """The two shares by which a search ranks designs."""
        return self.production if by_production and self.production else self

    @property
    def log_availability(self) -> float:
        return float(log_availabilities(self.availability, self.unavailability))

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
    return Figures(
        availability=availability,
        unavailability=min(unavailability, 1.0),
        failure_frequency=frequency,
        unavailability_interval=joint_interval(min(unavailability, 1.0), parts, others_up(parts)),
        spending=sum((part.spending for part in parts), Spending()),
        stocks=tuple(stock for part in parts for stock in part.stocks),
        crews=tuple(crew for part in parts for crew in part.crews),
    )


def others_up(parts: Sequence[Figures]) -> Iterator[float]:
    """For each part in series, the availability of all the others."""
    ups = np.array([part.availability for part in parts])
    yield from (np.cumprod([1.0, *ups[:-1]]) * np.cumprod([1.0, *ups[:0:-1]])[::-1]).tolist()


def joint_interval(centre: float, parts: Sequence[Figures], weights: Iterable[float]) -> Interval | None:
    """Of an unavailability that moves with each independent part's by its weight."""
    if not any(part.unavailability_interval for part in parts):
        return None
    below, above = zip(
        *(
            [weight * (end - part.unavailability) for end in part.unavailability_interval]
            for part, weight in zip(parts, weights, strict=True)
            if part.unavailability_interval
        ),
        strict=True,
    )
    return Interval(max(centre - math.hypot(*below), 0.0), min(centre + math.hypot(*above), 1.0))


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


def cautious(figures: Figures) -> Figures:
    """A run that saw no outage counts at half its upper bound, never at 0."""
    if figures.production:
        figures = replace(figures, production=cautious(figures.production))
    if figures.unavailability or figures.unavailability_interval is None:
        return figures
    down = figures.unavailability_interval.high / 2
    return replace(figures, availability=1 - down, unavailability=down)


def odds_ratio(ours: float, best: float) -> float:
    """How many times the best design's hours down for each hour up, U / A, a design has. Both are given as ln A."""
    return min(max(math.expm1(-ours), _LEAST_ODDS) / max(math.expm1(-best), _LEAST_ODDS), 1 / _LEAST_ODDS)

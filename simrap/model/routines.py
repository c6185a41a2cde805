"""Work that recurs: maintenance at an age, and tests on a calendar."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time


def _check_routine(routine: "Maintenance | Test", key: str) -> None:
    """Of work that recurs after so much time, for which `key` may offer a list."""
    checks.store(
        routine,
        **{key: checks.one_or_several(key, getattr(routine, key), checks.positive_or_never)},
        cost=checks.one_or_several("cost", routine.cost, checks.non_negative),
        job_cost=checks.non_negative("job_cost", routine.job_cost),
    )
    if isinstance(routine.cost, tuple) and len(routine.cost) != len(checks.several(getattr(routine, key))):
        raise StudyError(f"cost must be one number, or a list with one number for each {key}")


def _offers(times: float | tuple[float, ...], cost: float | tuple[float, ...]) -> list[tuple[float, float]]:
    times = checks.several(times)
    costs = cost if isinstance(cost, tuple) else [cost * math.isfinite(time) for time in times]
    return list(zip(times, costs, strict=True))


@dataclass(frozen=True, kw_only=True)
class Maintenance:
    """Age-based renewal. A list of ages lets the search choose (`inf`: never), each at its `cost` a unit."""

    INERT = ("cost", "job_cost")

    age: float | tuple[float, ...]
    duration: Distribution
    cost: float | tuple[float, ...] = 0.0
    job_cost: float = 0.0
    """Of each renewal."""

    def __post_init__(self) -> None:
        _check_routine(self, "age")
        checks.store(self, duration=checked_time("duration", self.duration))

    def variants(self) -> list["Maintenance"]:
        return [replace(self, age=age, cost=cost) for age, cost in _offers(self.age, self.cost)]


@dataclass(frozen=True, kw_only=True)
class Test:
    """Finds hidden failures, in no time. A list of intervals lets the search choose, each at its `cost` a unit."""

    __test__ = False  # tells pytest that this is none of its tests
    INERT = ("interval", "staggered", "cost", "job_cost")  # they act through `hidden`

    interval: float | tuple[float, ...]
    staggered: bool = False
    cost: float | tuple[float, ...] = 0.0
    job_cost: float = 0.0
    """Of each test of each unit."""
    coverage: float = 1.0
    """The share of hidden failures that it can find. A test finds all that one of less coverage does."""

    def __post_init__(self) -> None:
        _check_routine(self, "interval")
        checks.flag("staggered", self.staggered)
        checks.store(self, coverage=checks.probability("coverage", self.coverage))

    @property
    def every(self) -> float:
        """The interval, or the shortest on offer."""
        return min(checks.several(self.interval))

    def first_share(self, unit: int, units: int) -> Fraction:
        """The share of the interval after which one of a subsystem's units is first tested."""
        return Fraction(unit + 1, units) if self.staggered else Fraction(1)

    def variants(self) -> list["Test"]:
        return [replace(self, interval=time, cost=cost) for time, cost in _offers(self.interval, self.cost)]

"""Work that recurs: maintenance at an age, and tests on a calendar."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.distributions import Distribution
from simrap.model.times import checked_time

_TIMES = checks.or_list(checks.positive_or_never)
_COSTS = checks.or_list(checks.non_negative)


def _check_costs(key: str, times: float | tuple[float, ...], cost: float | tuple[float, ...]) -> None:
    if isinstance(cost, tuple) and len(cost) != len(checks.several(times)):
        raise StudyError(f"cost must be one number, or a list with one number for each {key}")


def _offers(times: float | tuple[float, ...], cost: float | tuple[float, ...]) -> list[tuple[float, float]]:
    times = checks.several(times)
    costs = cost if isinstance(cost, tuple) else [cost * math.isfinite(time) for time in times]
    return list(zip(times, costs, strict=True))


@dataclass(frozen=True, kw_only=True)
class Maintenance(Keyed):
    """Preventive maintenance that renews a unit at a running age. In a list of ages for the search, `inf` is never."""

    INERT = ("cost", "job_cost")

    age: float | tuple[float, ...] = declare(REQUIRED, _TIMES, "Running time to a renewal, or a list for the search.")
    duration: Distribution = declare(REQUIRED, checked_time, "How long the renewal needs a crew.")
    cost: float | tuple[float, ...] = declare(0.0, _COSTS, "Added to each unit's cost; may be one for each age.")
    job_cost: float = declare(0.0, checks.non_negative, "Cost of each renewal. It needs [economics].")
    waits: str | None = declare(
        None,
        checks.Among(("crew", "redundancy")),
        'What a due unit keeps running for: the "crew", or "redundancy" as well.',
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_costs("age", self.age, self.cost)

    def variants(self) -> list["Maintenance"]:
        return [replace(self, age=age, cost=cost) for age, cost in _offers(self.age, self.cost)]


@dataclass(frozen=True, kw_only=True)
class Test(Keyed):
    """A periodic test, which finds hidden failures and takes no time. Its `interval` may be a list for the search.

    A test finds every failure that a test of lower coverage does.
    """

    __test__ = False  # tells pytest that this is none of its tests
    INERT = ("interval", "staggered", "cost", "job_cost")  # they act through `hidden`

    interval: float | tuple[float, ...] = declare(REQUIRED, _TIMES, "Time between tests, or a list for the search.")
    staggered: bool = declare(False, checks.flag, "Whether the units are tested in turn, evenly over the interval.")
    cost: float | tuple[float, ...] = declare(0.0, _COSTS, "Added to each unit's cost; may be one for each interval.")
    job_cost: float = declare(0.0, checks.non_negative, "Cost of each test of each unit. It needs [economics].")
    coverage: float = declare(1.0, checks.probability, "The share of hidden failures that it can find. Default 1.")

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_costs("interval", self.interval, self.cost)

    @property
    def every(self) -> float:
        """The interval, or the shortest on offer."""
        return min(checks.several(self.interval))

    def first_share(self, unit: int, units: int) -> Fraction:
        """The share of the interval after which one of a subsystem's units is first tested."""
        return Fraction(unit + 1, units) if self.staggered else Fraction(1)

    def variants(self) -> list["Test"]:
        return [replace(self, interval=time, cost=cost) for time, cost in _offers(self.interval, self.cost)]

"""A type of unit: how it fails, how it is repaired, what it costs."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

from simrap.model import checks
from simrap.model.distributions import Distribution, as_distribution, distribution
from simrap.model.errors import StudyError, at
from simrap.model.keys import keys_set

MEAN_KEYS = {"mttf": "ttf", "mttr": "ttr"}


def with_times(keys: dict[str, Any]) -> dict[str, Any]:
    """A component's keys, with `mttf` and `mttr` made into the exponential times that they stand for."""
    for mean_key, key in MEAN_KEYS.items():
        if mean_key in keys:
            if key in keys:
                raise StudyError(f"{key} and {mean_key} both give the same time; keep one")
            checks.positive(mean_key, keys[mean_key])
            keys[key] = distribution("exponential", mean=keys.pop(mean_key))
    return keys


def checked_time(key: str, value: object) -> Distribution:
    """A distribution of this package, a frozen SciPy one, or a table as in a study file."""
    with at(key):
        return as_distribution(value)


def _uses(value: object) -> checks.Amounts:
    uses = checks.amounts("uses", value)
    if "cost" in uses:
        raise StudyError('"cost" is a key of its own; take it out of uses')
    return uses


def _age(key: str, value: Any) -> float:
    return math.inf if value == math.inf else checks.positive(key, value)


def _check_routine(routine: "Maintenance | Test", key: str) -> None:
    """Of work that recurs after so much time, for which `key` may offer a list."""
    checks.store(
        routine,
        **{key: checks.one_or_several(key, getattr(routine, key), _age)},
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
class Standby:
    """A unit as a spare. Without `ttf` it is cold; `cost` and `uses` default to the unit's."""

    INERT = ("cost", "uses")

    ttf: Distribution | None = None
    cost: float | None = None
    uses: Mapping[str, float] | None = None
    hidden: float = 0.0
    """The share of its failures that show only at a test, or when it is called."""

    def __post_init__(self) -> None:
        checks.store(
            self,
            ttf=None if self.ttf is None else checked_time("ttf", self.ttf),
            cost=None if self.cost is None else checks.non_negative("cost", self.cost),
            uses=None if self.uses is None else _uses(self.uses),
            hidden=checks.probability("hidden", self.hidden),
        )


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

    def __post_init__(self) -> None:
        _check_routine(self, "interval")
        checks.flag("staggered", self.staggered)

    def variants(self) -> list["Test"]:
        return [replace(self, interval=time, cost=cost) for time, cost in _offers(self.interval, self.cost)]


@dataclass(frozen=True)
class Component:
    """Either `ttf` and `ttr`, or a fixed `availability`. `count` is read by `evaluate` and chosen by `run`."""

    INERT = (
        "name",
        "count",
        "cost",
        "uses",
        "repair_cost",
        "yearly_cost",
        "equipment_class",
        "capacity",
    )  # the last through `demand`

    name: str
    _: KW_ONLY
    ttf: Distribution | None = None
    ttr: Distribution | None = None
    availability: float | None = None
    count: int | None = None
    cost: float = 0.0
    uses: Mapping[str, float] = field(default_factory=dict)
    standby: Standby = field(default_factory=Standby)
    maintenance: Maintenance | None = None
    repair_cost: float = 0.0
    yearly_cost: float = 0.0
    """Of each repair, and of each unit installed for each year."""
    capacity: float | None = None
    """What it delivers while it runs. None: without limit."""
    hidden: float = 0.0
    """The share of its running failures that nobody notices before a test."""
    stock: str | None = None
    """From which each repair takes a part."""
    restoration: float = 1.0
    """The share of its virtual age that a repair takes away (Kijima's second model)."""
    equipment_class: str | None = None
    """Such as "Pump". The path `class.Pump.KEY` sets a key of all that have it."""

    def __post_init__(self) -> None:
        checks.store(
            self,
            name=checks.text("name", self.name),
            count=None if self.count is None else checks.whole("count", self.count),
            cost=checks.non_negative("cost", self.cost),
            uses=_uses(self.uses),
            repair_cost=checks.non_negative("repair_cost", self.repair_cost),
            yearly_cost=checks.non_negative("yearly_cost", self.yearly_cost),
            capacity=None if self.capacity is None else checks.positive("capacity", self.capacity),
            hidden=checks.probability("hidden", self.hidden),
            stock=None if self.stock is None else checks.text("stock", self.stock),
            equipment_class=None
            if self.equipment_class is None
            else checks.text("equipment_class", self.equipment_class),
            restoration=checks.probability("restoration", self.restoration),
        )
        checks.instance("standby", self.standby, Standby)
        if self.maintenance is not None:
            checks.instance("maintenance", self.maintenance, Maintenance)
        if self.availability is None:
            self._check_times()
        elif self.ttf is not None or self.ttr is not None or self.maintenance or self.standby.ttf:
            raise StudyError("availability stands in place of all times; give it or the times, not both")
        elif timed := sorted(keys_set(self, "component") - {"component.availability"}):
            raise StudyError(
                f"{timed[0].partition('.')[2]} acts on times; give ttf and ttr in place of a fixed availability"
            )
        elif self.repair_cost:
            raise StudyError("a fixed availability does not tell how often repair_cost is paid; give ttf and ttr")
        else:
            checks.store(self, availability=checks.probability("availability", self.availability))

    def _check_times(self) -> None:
        if self.ttf is None:
            raise StudyError("the time to failure is missing; give ttf or mttf (or a fixed availability)")
        if self.ttr is None:
            raise StudyError("the time to repair is missing; give ttr or mttr")
        checks.store(self, ttf=checked_time("ttf", self.ttf), ttr=checked_time("ttr", self.ttr))
        for key, life in (("ttf", self.ttf), ("standby.ttf", self.standby.ttf)):
            if life is not None and life.mean == 0 and self.ttr.mean == 0:
                raise StudyError(f"{key} and ttr are both always zero, so time would never pass; make one positive")

    @property
    def times(self) -> tuple[Distribution, Distribution]:
        """`ttf` and `ttr`, for code that cannot work from a fixed availability."""
        if self.ttf is None or self.ttr is None:
            raise StudyError("a fixed availability leaves nothing to simulate; give ttf and ttr, or evaluate exactly")
        return self.ttf, self.ttr

    @property
    def maintenance_age(self) -> float:
        """The age at which a running unit is renewed; infinite if it never is."""
        return math.inf if self.maintenance is None else min(checks.several(self.maintenance.age))

    @property
    def job_cost(self) -> float:
        return self.maintenance.job_cost if self.maintenance else 0.0

    @property
    def is_maintained(self) -> bool:
        return self.maintenance_age < math.inf

    @property
    def cycle(self) -> float:
        """Roughly the mean time from one renewal of a running unit to the next."""
        ttf, ttr = self.times
        if self.maintenance is None or self.maintenance_age >= ttf.mean:
            return ttf.mean + ttr.mean
        return self.maintenance_age + min(ttr.mean, self.maintenance.duration.mean)

    @property
    def may_hide(self) -> bool:
        return bool(self.hidden or self.standby.hidden)

    @property
    def wears(self) -> bool:
        """Whether it matters that repair leaves some of the age."""
        return self.restoration < 1 and (self.is_maintained or not self.times[0].is_exponential)

    @cached_property
    def rules(self) -> frozenset[str]:
        return keys_set(self, "component") - (set() if self.wears else {"component.restoration"})

    @property
    def is_clockwork(self) -> bool:
        """Whether every time that a unit can take is fixed or comes from a list."""
        if self.ttf is None or self.ttr is None:
            return False
        failures_are_discrete = self.ttf.is_discrete and self.ttr.is_discrete
        if self.maintenance is None or not self.is_maintained:
            return failures_are_discrete
        never_fails = self.ttf.law.cdf(self.maintenance_age) == 0
        return self.maintenance.duration.is_discrete and (failures_are_discrete or bool(never_fails))

    def variants(self) -> list["Component"]:
        """This component once for each maintenance age on offer."""
        if self.maintenance is None or not isinstance(self.maintenance.age, tuple):
            return [self]
        return [replace(self, maintenance=maintenance) for maintenance in self.maintenance.variants()]

"""A type of unit: how it fails, how it is repaired, what it costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from functools import cached_property
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.model.distributions import Distribution
from simrap.model.distributions.exponential import Exponential
from simrap.model.keys import keys_set
from simrap.model.mode import INHERITED, MAX_MODES, Mode
from simrap.model.routines import Maintenance
from simrap.model.times import WHEN_COPIED, check_time_passes, checked_pair, checked_time, store_means


def _uses(value: object) -> checks.Amounts:
    uses = checks.amounts("uses", value)
    if "cost" in uses:
        raise StudyError('"cost" is a key of its own; take it out of uses')
    return uses


@dataclass(frozen=True, kw_only=True)
class Standby:
    """A unit as a spare. Without `ttf` it is cold; `cost` and `uses` default to the unit's."""

    INERT = ("cost", "uses")

    ttf: Distribution | None = None
    cost: float | None = None
    uses: Mapping[str, float] | None = None
    hidden: float = 0.0
    """The share of its failures that show only at a test, or when it is called."""
    mttf: InitVar[float | None] = None
    """The mean of an exponential time. It is kept as `ttf`."""
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf)
        checks.store(
            self,
            ttf=None if self.ttf is None else checked_time("ttf", self.ttf),
            cost=None if self.cost is None else checks.non_negative("cost", self.cost),
            uses=None if self.uses is None else _uses(self.uses),
            hidden=checks.probability("hidden", self.hidden),
        )


@dataclass(frozen=True)
class Component:
    """With `ttf` and `ttr`, `modes`, or a fixed `availability`. `count` is read by `evaluate` and chosen by `run`."""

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
    crew: str | None = None
    """That does its jobs, in place of the subsystem's."""
    modes: Sequence[Mode] = ()
    mttf: InitVar[float | None] = None
    mttr: InitVar[float | None] = None
    """The means of exponential times. They are kept as `ttf` and `ttr`."""
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, mttr: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf, mttr=mttr)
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
            crew=checks.optional(checks.text, "crew", self.crew),
            modes=checks.named(Mode, self.modes, MAX_MODES, optional=True) if self.modes else (),
        )
        checks.instance("standby", self.standby, Standby)
        if self.maintenance is not None:
            checks.instance("maintenance", self.maintenance, Maintenance)
        if self.modes:
            self._check_modes()
        elif self.availability is None:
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
        times = checked_pair(self.ttf, self.ttr, " (or modes, or a fixed availability)")
        checks.store(self, **times)
        check_time_passes("ttf", times["ttf"], times["ttr"])
        check_time_passes("standby.ttf", self.standby.ttf, times["ttr"])

    def _check_modes(self) -> None:
        for key in (key for key in ("ttf", "ttr", "availability") if getattr(self, key) is not None):
            given = key if key == "availability" else f"{key} (or m{key})"
            raise StudyError(f"a component has times or modes, not both; move its {given} into a mode, or drop it")
        check_time_passes("standby.ttf", self.standby.ttf, self.modes[0].ttr)

    @property
    def by_mode(self) -> tuple["Component", ...]:
        """For each mode, the component as if it had only that mode's failures. Without modes, the component itself."""
        return self._by_mode if self.modes else (self,)

    @cached_property
    def _by_mode(self) -> tuple["Component", ...]:
        def own(mode: Mode) -> dict[str, Any]:
            return {key: value for key in ("ttf", "ttr", *INHERITED) if (value := getattr(mode, key)) is not None}

        return tuple(replace(self, modes=(), **own(mode)) for mode in self.modes)

    def with_every_mode(self, **keys: Any) -> "Component":
        """With these keys on the component, and on none of its modes."""
        unset: dict[str, Any] = dict.fromkeys(keys)
        return replace(self, **keys, modes=[replace(mode, **unset) for mode in self.modes])

    @property
    def simplest(self) -> "Component":
        """One mode that stops the unit is the plain component."""
        return self.by_mode[0] if len(self.modes) == 1 and not keys_set(self.modes[0], "") else self

    @cached_property
    def _lumped(self) -> tuple[Distribution, Distribution]:
        rates = [1 / max(mode.ttf.mean, checks.SMALLEST_NUMBER) for mode in self.modes]
        repair = sum(rate * mode.ttr.mean for rate, mode in zip(rates, self.modes, strict=True)) / sum(rates)
        return Exponential(1 / sum(rates)), Exponential(repair) if repair else self.modes[0].ttr

    @property
    def times(self) -> tuple[Distribution, Distribution]:
        """`ttf` and `ttr`, for code that cannot work from a fixed availability. Of modes, only the means are true."""
        if self.modes:
            return self._lumped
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
        return bool(self.standby.hidden) or any(one.hidden for one in self.by_mode)

    @property
    def stocks(self) -> set[str]:
        """Those from which its repairs take parts."""
        return {one.stock for one in self.by_mode if one.stock}

    @property
    def dearest_repair(self) -> float:
        breakdowns = (mode.breakdown.repair_cost or 0.0 for mode in self.modes if mode.breakdown)
        return max(0.0, *(one.repair_cost for one in self.by_mode), *breakdowns)

    @property
    def wears(self) -> bool:
        """Whether it matters that repair leaves some of the age."""
        if self.modes:
            return any(one.wears for one in self.by_mode)
        return self.restoration < 1 and (self.is_maintained or not self.times[0].is_exponential)

    @cached_property
    def rules(self) -> frozenset[str]:
        if self.modes:
            own = (keys_set(mode, "component.modes") for mode in self.modes)
            return frozenset({"component.modes"}).union(*own, *(one.rules for one in self.by_mode))
        return keys_set(self, "component") - (set() if self.wears else {"component.restoration"})

    @property
    def is_clockwork(self) -> bool:
        """Whether every time that a unit can take is fixed or comes from a list."""
        if self.modes:
            return all(one.is_clockwork for one in self.by_mode)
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

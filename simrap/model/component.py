"""A type of unit: how it fails, how it is repaired, what it costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass, replace
from functools import cached_property
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.distributions import Distribution
from simrap.model.distributions.discrete import NEVER
from simrap.model.distributions.exponential import Exponential
from simrap.model.keys import keys_set
from simrap.model.mode import INHERITED, MAX_MODES, Mode
from simrap.model.routines import Maintenance
from simrap.model.times import WHEN_COPIED, both_times, check_time_passes, checked_time, store_means


def _uses(key: str, value: object) -> checks.Amounts:
    uses = checks.amounts(key, value)
    if "cost" in uses:
        raise StudyError('"cost" is a key of its own; take it out of uses')
    return uses


@dataclass(frozen=True, kw_only=True)
class Standby(Keyed):
    """What differs while a unit is on standby. Without a `ttf` it is a cold spare, which cannot fail."""

    INERT = ("cost", "uses")

    ttf: Distribution | None = declare(None, checked_time, "Time to failure as a spare. Without it the spare is cold.")
    cost: float | None = declare(None, checks.non_negative, "Cost as a spare. Default: the unit's.")
    uses: Mapping[str, float] | None = declare(None, _uses, "Resources as a spare. Default: the unit's.")
    hidden: float = declare(0.0, checks.probability, "The share of its failures that show only at a test or a call.")
    mttf: InitVar[float | None] = declare(None, checks.positive, "In place of ttf: the mean of an exponential time.")
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf)
        super().__post_init__()


@dataclass(frozen=True)
class Component(Keyed):
    """A type of equipment. Give it `ttf` and `ttr` (or `mttf` and `mttr`), `modes`, or a fixed `availability`.

    Repair follows Kijima's second model: a `restoration` of 1 is as good as new, and 0 is minimal repair.
    """

    # The capacity acts through the study's `demand`.
    INERT = ("name", "count", "cost", "uses", "repair_cost", "yearly_cost", "equipment_class", "capacity")

    name: str = declare(REQUIRED, checks.text, "Unique within its subsystem.")
    _: KW_ONLY
    ttf: Distribution | None = declare(None, checked_time, "Time to failure.")
    ttr: Distribution | None = declare(None, checked_time, "Time to repair. On a mission, none means never repaired.")
    availability: float | None = declare(
        None, checks.probability, "A fixed probability of working, in place of all times."
    )
    count: int | None = declare(None, checks.whole, "Number of units. Read by `evaluate`; `run` chooses it.")
    cost: float = declare(0.0, checks.non_negative, "Cost of one unit.")
    uses: Mapping[str, float] = declare(
        checks.Amounts(), _uses, "What one unit takes of each resource, such as weight."
    )
    standby: Standby = declare(Standby(), checks.table(Standby), "How a unit differs while it is a spare.")
    maintenance: Maintenance | None = declare(None, checks.table(Maintenance), "Preventive renewal at an age.")
    repair_cost: float = declare(0.0, checks.non_negative, "Cost of each repair. It needs [economics].")
    yearly_cost: float = declare(0.0, checks.non_negative, "Cost of each unit each year. It needs [economics].")
    capacity: float | None = declare(None, checks.positive, "What a running unit delivers. Default: no limit.")
    hidden: float = declare(0.0, checks.probability, "The share of running failures that only a test finds.")
    stock: str | None = declare(None, checks.text, "The stock from which each repair takes a part.")
    restoration: float = declare(1.0, checks.probability, "The share of the virtual age that a repair takes away.")
    equipment_class: str | None = declare(
        None, checks.text, 'Its equipment class, such as "Pump". The path class.Pump.KEY reaches it.'
    )
    crew: str | None = declare(None, checks.text, "The crew that does its jobs. Default: the subsystem's.")
    modes: Sequence[Mode] = declare((), checks.tables(Mode, MAX_MODES), "Its failure modes, in place of its own times.")
    mttf: InitVar[float | None] = declare(None, checks.positive, "In place of ttf: the mean of an exponential time.")
    mttr: InitVar[float | None] = declare(None, checks.positive, "In place of ttr: the mean of an exponential time.")
    _is_copy: InitVar[bool] = WHEN_COPIED

    def __post_init__(self, mttf: float | None, mttr: float | None, _is_copy: bool) -> None:
        store_means(self, _is_copy, mttf=mttf, mttr=mttr)
        super().__post_init__()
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

    def _check_times(self) -> None:
        ttf, ttr = both_times(self.ttf, self.ttr, " (or modes, or a fixed availability)")
        check_time_passes("ttf", ttf, ttr)
        check_time_passes("standby.ttf", self.standby.ttf, ttr)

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
        if self.ttf is None:
            raise StudyError("a fixed availability leaves nothing to simulate; give ttf and ttr, or evaluate exactly")
        return self.ttf, NEVER if self.ttr is None else self.ttr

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
            return ttf.mean + ttr.mean if ttr.mean < math.inf else max(ttf.mean, checks.SMALLEST_NUMBER)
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

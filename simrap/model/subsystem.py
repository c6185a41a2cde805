"""A k-out-of-n group of units, with its rules for spares, crews and switching."""

import math
from collections.abc import Iterator, Sequence, Sized
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.model.common_cause import CommonCause
from simrap.model.component import Component
from simrap.model.distributions import Distribution, Fixed
from simrap.model.keys import keys_of, keys_set
from simrap.model.routines import Test
from simrap.model.stock import Stock
from simrap.model.times import checked_time
from simrap.model.variables import configurations, count_configurations

WHILE_DOWN = ("run", "suspend")
MAX_COMPONENTS = 200
MAX_VARIANTS = 1_000
MAX_TESTS = 20
_HIDDEN = keys_of("component", "hidden standby.hidden")


@dataclass(frozen=True, kw_only=True)
class Switch:
    """Bringing a spare in takes `time` and works with probability `success`."""

    success: float = 1.0
    time: Distribution = field(default_factory=lambda: Fixed(0.0))

    def __post_init__(self) -> None:
        checks.store(self, success=checks.probability("success", self.success), time=checked_time("time", self.time))

    @property
    def is_perfect(self) -> bool:
        return self.success == 1 and self.time.mean == 0


def _checked_tests(value: object) -> Test | tuple[Test, ...] | None:
    if not isinstance(value, list | tuple):
        return None if value is None else checks.instance("test", value, Test)
    if not 1 <= len(value) <= MAX_TESTS:
        raise StudyError(f"a list for test must hold 1 to {MAX_TESTS} tests, not {len(value)}")
    tests = tuple(checks.instance("each test", one, Test) for one in value)
    return tests if len(tests) > 1 else tests[0]


@dataclass(frozen=True)
class Subsystem:
    """Up while at least `k` units run. `active` and `crews` may be lists for the search to choose from."""

    INERT = ("name", "components", "min_units", "max_units", "mixing", "crew_cost", "area", "shelves")

    name: str
    components: Sequence[Component]
    _: KW_ONLY
    k: int = 1
    min_units: int | None = None
    max_units: int | None = None
    mixing: bool = True
    active: int | str | tuple[int | str, ...] = "all"
    crews: int | tuple[int, ...] | None = None
    crew_cost: float = 0.0
    while_down: str = "run"
    switch: Switch = field(default_factory=Switch)
    common_cause: CommonCause | None = None
    test: Test | tuple[Test, ...] | None = None
    area: str | None = None
    """The part of the plant that it belongs to."""
    crew: str | None = None
    """The named crew that does its jobs, in place of `crews`."""
    priority: int = 0
    """A free crew takes the job of the highest."""
    stands_by: bool = field(default=False, repr=False, metadata={"is_key": False})
    """Once copies are laid out: whether it lies in a standby block, so that all its units may be spares."""
    shelves: tuple[Stock, ...] = field(default=(), repr=False, metadata={"is_key": False})
    """Within a search: the stocks that it alone draws on, at the sizes of this variant."""

    def __post_init__(self) -> None:
        checks.store(
            self,
            name=checks.text("name", self.name),
            components=checks.named(Component, self.components, MAX_COMPONENTS),
            k=checks.whole("k", self.k, 1),
            min_units=None if self.min_units is None else checks.whole("min_units", self.min_units, 1),
            max_units=None if self.max_units is None else checks.whole("max_units", self.max_units, 1),
            area=None if self.area is None else checks.text("area", self.area),
            crew=checks.optional(checks.text, "crew", self.crew),
            priority=checks.whole("priority", self.priority, -checks.MAX_UNITS),
            test=_checked_tests(self.test),
            mixing=checks.flag("mixing", self.mixing),
            crew_cost=checks.non_negative("crew_cost", self.crew_cost),
            while_down=checks.one_of("while_down", self.while_down, WHILE_DOWN),
            switch=checks.instance("switch", self.switch, Switch),
        )
        checks.store(self, active=checks.one_or_several("active", self.active, self._checked_active))
        if self.crews is not None:
            checks.store(self, crews=checks.one_or_several("crews", self.crews, lambda k, v: checks.whole(k, v, 1)))
        elif self.crew_cost:
            raise StudyError("crew_cost is the price of each of the subsystem's own crews; give crews as well")
        if self.crews and self.crew:
            raise StudyError("crew names a [[crew]], and crews gives the subsystem its own; keep one")
        self._check_sizes()
        if any(c.availability is not None for c in self.components) and (
            self.active != "all" or self.crews or self.crew
        ):
            raise StudyError("spares and crews act on times; give ttf and ttr in place of a fixed availability")
        self._check_causes()

    def _check_causes(self) -> None:
        if self.common_cause is not None:
            checks.instance("common_cause", self.common_cause, CommonCause)
            if any(c.availability is not None for c in self.components):
                raise StudyError("a common cause acts on times; give ttf and ttr in place of a fixed availability")
            if self.common_cause.beta and not all(c.times[0].mean for c in self.components):
                raise StudyError("beta is a share of the rate of failures, so no life may always be 0")

    def _checked_active(self, key: str, value: Any) -> int | str:
        if isinstance(value, str):
            if value != "all":
                raise StudyError(f'active must be "all" or the number of units that run, not {quoted(value)}')
            return value
        if checks.whole(key, value) < self.k:
            raise StudyError(f"active = {value} is below k = {self.k}, so the subsystem could never be up")
        return int(value)

    def _check_sizes(self) -> None:
        if self.fewest_units < self.k:
            raise StudyError(f"min_units = {self.min_units} is below k = {self.k}; raise it or leave it out")
        if self.max_units is not None and self.max_units < self.fewest_units:
            key = "k" if self.k > self.max_units else "min_units"
            raise StudyError(f"{key} = {getattr(self, key)} is above max_units = {self.max_units}")
        if self.units > checks.MAX_UNITS:
            raise StudyError(f"the counts add up to {self.units:,} units, above the limit of {checks.MAX_UNITS:,}")
        if self.variant_count > MAX_VARIANTS:
            raise StudyError(f"the lists make {self.variant_count:,} combinations, above the limit of {MAX_VARIANTS:,}")

    @property
    def fewest_units(self) -> int:
        return self.k if self.min_units is None else self.min_units

    @cached_property
    def counts(self) -> tuple[int, ...]:
        return tuple(component.count or 0 for component in self.components)

    @cached_property
    def units(self) -> int:
        return sum(self.counts)

    @property
    def installed(self) -> list[Component]:
        """The component types of which there is at least one unit."""
        return [component for component in self.components if component.count]

    @property
    def running_units(self) -> int:
        """How many units run when none has failed."""
        return min(self.active, self.units) if isinstance(self.active, int) else self.units

    def duties(self) -> Iterator[tuple[Component, int, bool]]:
        """Each type with a count, and whether those are spares. The first `active` units of the file run."""
        vacancies = self.running_units
        for component, count in zip(self.components, self.counts, strict=True):
            vacancies -= (running := min(count, vacancies))
            yield from ((component, many, spare) for many, spare in ((running, False), (count - running, True)) if many)

    @property
    def has_spares(self) -> bool:
        return self.running_units < self.units or self.stands_by

    @property
    def own_crews(self) -> int:
        """How many repairs can go on at once, unless the system's shared crews do them."""
        return min(self.crews, self.units) if isinstance(self.crews, int) else self.units

    @property
    def suspends(self) -> bool:
        return self.while_down == "suspend"

    @property
    def most_out(self) -> int:
        """How many units can have failed at once, unless switches fail."""
        return self.units - self.k + 1 if self.suspends else self.units

    @property
    def stretch(self) -> float:
        """Of each running life, so that like units fail as often with `beta` as without."""
        return 1 / (1 - self.common_cause.beta) if self.common_cause and self.common_cause.beta else 1.0

    @property
    def time_between_shocks(self) -> float:
        if self.common_cause is None or not self.common_cause.beta:
            return (self.common_cause and self.common_cause.mttf) or math.inf
        logs = sum((c.count or 0) * math.log(c.times[0].mean) for c in self.installed)
        return math.exp(logs / self.units) / self.common_cause.beta

    @property
    def tests(self) -> tuple[Test, ...]:
        return () if self.test is None else checks.several(self.test)

    @property
    def test_interval(self) -> float:
        """The longest that is finite, if there is one."""
        return max((test.every for test in self.tests if test.every < math.inf), default=math.inf)

    def test_shares(self) -> list[Fraction]:
        """For each unit, the share of the interval after which the first of the tests first comes."""
        return [self.tests[0].first_share(unit, self.units) if self.test else Fraction(1) for unit in range(self.units)]

    @property
    def most_jobs(self) -> int:
        """That can be open at once."""
        return sum((c.count or 0) * (len(c.modes) + c.is_maintained if c.modes else 1) for c in self.components)

    def crew_names(self) -> set[str | None]:
        """Of those who do its jobs; None for crews that have no name."""
        components = self.installed or self.components
        return {one.crew or self.crew for c in components for one in (*c.by_mode, *[c] * c.is_maintained)}

    @cached_property
    def rules(self) -> frozenset[str]:
        """Those that act on its units or, before it has any, that may."""
        rules = keys_set(self, "subsystem").union(*(component.rules for component in self.installed or self.components))
        if isinstance(self.test, tuple):
            rules = rules.union(*(keys_set(test, "subsystem.test") for test in self.test))
        if self.common_cause and self.common_cause.beta == 0:
            rules -= keys_of("subsystem.common_cause", "beta spares")
        return rules - {"component.standby.hidden"} if self.units and not self.has_spares else rules

    @property
    def is_periodic(self) -> bool:
        """Whether its state depends on the time since the last test."""
        return self.test_interval < math.inf and not self.rules.isdisjoint(_HIDDEN)

    @cached_property
    def variant_count(self) -> int:
        return count_configurations(self)

    def variants(self) -> list["Subsystem"]:
        """This subsystem once for each combination of its lists."""
        return configurations(self)

    def with_counts(self, counts: Sequence[int]) -> "Subsystem":
        """This subsystem with a whole number of units of each component type, in their order."""
        if not isinstance(counts, Sized) or len(counts) != len(self.components):
            cause = f"counts needs a number for each of the {len(self.components)} component(s), not {quoted(counts)}"
            raise StudyError(cause, (f"subsystem {quoted(self.name)}",))
        components = [replace(c, count=count) for c, count in zip(self.components, counts, strict=True)]
        return replace(self, components=components)

    def check_design(self) -> None:
        """Raise unless this is one definite design, as `evaluate` needs."""
        if all(component.count is None for component in self.components):
            raise StudyError("no component has a count. Give counts to evaluate a design, or let `run` choose them")
        if self.units < self.k:
            raise StudyError(f"k = {self.k} is above the {self.units} unit(s) that the counts add up to")
        if self.variant_count > 1:
            raise StudyError("a list for active, crews, an age or an interval is for `run`; give one value to evaluate")

"""A k-out-of-n group of units, with its rules for spares, crews and switching."""

import math
from collections.abc import Iterator, Sequence, Sized
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from simrap.core import checks
from simrap.core.errors import StudyError, counted, quoted
from simrap.core.keys import REQUIRED, Keyed, declare
from simrap.model.common_cause import CommonCause
from simrap.model.component import Component
from simrap.model.distributions import Distribution, Fixed
from simrap.model.keys import keys_of, keys_set
from simrap.model.restart import RestartStep, restart_steps
from simrap.model.routines import Test
from simrap.model.stock import Stock
from simrap.model.times import checked_time
from simrap.model.variables import check_decided, configurations, count_configurations

WHILE_DOWN = checks.Among(("run", "suspend"))
MAX_COMPONENTS = 200
MAX_VARIANTS = 1_000
MAX_TESTS = 20
_Active = int | Literal["all"]
_HIDDEN = keys_of("component", "hidden standby.hidden")


@dataclass(frozen=True, kw_only=True)
class Switch(Keyed):
    """How a standby unit is started. That takes `time`, and works with the probability `success`."""

    success: float = declare(1.0, checks.probability, "Probability that a spare starts. Default 1.")
    time: Distribution = declare(Fixed(0.0), checked_time, "Time to switch a spare in. Default: none.")

    @property
    def is_perfect(self) -> bool:
        return self.success == 1 and self.time.mean == 0


def _tests(key: str, value: object) -> Test | tuple[Test, ...]:
    if not isinstance(value, list | tuple):
        return checks.instance(key, value, Test)
    if not 1 <= len(value) <= MAX_TESTS:
        raise StudyError(f"a list for test must hold 1 to {MAX_TESTS} tests, not {len(value)}")
    tests = tuple(checks.instance("each test", one, Test) for one in value)
    return tests if len(tests) > 1 else tests[0]


def _active(key: str, value: object) -> int | str:
    if not isinstance(value, str):
        return checks.whole(key, value)
    if value != "all":
        raise StudyError(f'active must be "all" or the number of units that run, not {quoted(value)}')
    return value


@dataclass(frozen=True)
class Subsystem(Keyed):
    """A group of units that is up while at least `k` run. `active` and `crews` may be lists for the search."""

    INERT = ("name", "components", "min_units", "max_units", "mixing", "crew_cost", "area", "shelves", "taken")

    name: str = declare(REQUIRED, checks.text, "Unique among subsystems and blocks.")
    components: Sequence[Component] = declare(
        REQUIRED, checks.tables(Component, MAX_COMPONENTS, optional=False), "The types of unit that it has or may have."
    )
    _: KW_ONLY
    k: int = declare(1, checks.at_least(1), "Units that must run. Default 1.")
    min_units: int | None = declare(None, checks.at_least(1), "The fewest units in a search. Default: k.")
    max_units: int | None = declare(None, checks.at_least(1), "The most in a search. Default: what the limits allow.")
    mixing: bool = declare(True, checks.flag, "Whether a search may mix component types in it. By default it may.")
    active: _Active | tuple[_Active, ...] = declare(
        "all", checks.or_list(_active), "Units that run; the rest are spares."
    )
    crews: int | tuple[int, ...] | None = declare(
        None, checks.or_list(checks.at_least(1)), "Its own repair crews. Default: the system's, else one for each unit."
    )
    crew_cost: float = declare(0.0, checks.non_negative, "Cost of each of these crews.")
    while_down: str = declare("run", WHILE_DOWN, 'Whether units "run" on while it is down, or "suspend" their ageing.')
    switch: Switch = declare(Switch(), checks.table(Switch), "How a spare is brought in.")
    common_cause: CommonCause | None = declare(
        None, checks.table(CommonCause), "Events that fail all its units at once."
    )
    test: Test | tuple[Test, ...] | None = declare(None, _tests, "One or several periodic tests for hidden failures.")
    area: str | None = declare(None, checks.text, "The part of the plant that it belongs to.")
    crew: str | None = declare(None, checks.text, "The named crew that does its jobs, in place of crews.")
    priority: int = declare(
        0, checks.at_least(-checks.MAX_UNITS), "A free crew takes the waiting job with the highest priority."
    )
    restart: Sequence[RestartStep] = declare((), restart_steps, "The steps back to full output after each stop.")
    stands_by: bool = field(default=False, repr=False)
    """Once copies are laid out: whether it lies in a standby block, so that all its units may be spares."""
    shelves: tuple[Stock, ...] = field(default=(), repr=False)
    """Within a search: the stocks that it alone draws on, at the sizes of this configuration."""
    taken: tuple[Any, ...] = field(default=(), repr=False)
    """Within a search: the options that reach it alone, and whose changes this configuration has."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for active in checks.several(self.active):
            if isinstance(active, int) and active < self.k:
                raise StudyError(f"active = {active} is below k = {self.k}, so the subsystem could never be up")
        if self.crew_cost and self.crews is None:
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
        if self.restart and any(c.availability is not None for c in self.components):
            raise StudyError("a restart acts on times; give ttf and ttr in place of a fixed availability")
        if self.common_cause is not None:
            if any(c.availability is not None for c in self.components):
                raise StudyError("a common cause acts on times; give ttf and ttr in place of a fixed availability")
            if self.common_cause.beta and not all(c.times[0].mean for c in self.components):
                raise StudyError("beta is a share of the rate of failures, so no time to failure may always be 0")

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
            cause = (
                f"counts needs a number for each of the {counted(len(self.components), 'component')}, not "
                f"{quoted(counts)}"
            )
            raise StudyError(cause, (f"subsystem {quoted(self.name)}",))
        components = [replace(c, count=count) for c, count in zip(self.components, counts, strict=True)]
        return replace(self, components=components)

    def check_design(self) -> None:
        """Raise unless this is one definite design, as `evaluate` needs."""
        if all(component.count is None for component in self.components):
            raise StudyError("no component has a count. Give counts to evaluate a design, or let `run` choose them")
        if self.units < self.k:
            raise StudyError(f"k = {self.k} is above the {counted(self.units, 'unit')} that the counts add up to")
        check_decided(self)

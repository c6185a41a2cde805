"""Failures that only a test finds."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from simrap.core import checks
from simrap.core.errors import StudyError, quoted
from simrap.model.component import Component
from simrap.model.distributions import Uniform
from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.rule import COVERAGE_UNIFORM, HIDDEN_UNIFORM, E, Rule, Times
from simrap.model.subsystem import Subsystem


def _needs_a_test(component: Component) -> bool:
    """A degraded unit that runs on shows its failure by a breakdown, or loses it at maintenance."""
    is_maintained = all(one.is_maintained for one in component.variants())
    ends = [bool(mode.breakdown or (mode.runs_at and is_maintained)) for mode in component.modes] or [False]
    return any(one.hidden and not by_itself for one, by_itself in zip(component.by_mode, ends, strict=True))


class HiddenFailures(Rule):
    keys = keys_of("component", "hidden standby.hidden")
    tie, cause = "tests on one calendar", "hidden"

    def on_a_calendar(self, design: Equipment) -> Iterable[int]:
        return [place for place, subsystem in enumerate(design.subsystems) if subsystem.is_periodic]

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        """In a design that is `is_in_step`. Its subsystems are still independent at each instant."""
        return sum(bool(one.test) and any(c.may_hide for c in one.components) for one in every) > 1

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        return {HIDDEN_UNIFORM: Uniform(0.0, 1.0)} if component.may_hide else {}

    def events_in_a_cycle(self, component: Component) -> int:
        return bool(component.hidden)

    def lasting(self, design: Equipment) -> Iterable[float]:
        return [subsystem.test_interval for subsystem in design.subsystems if subsystem.is_periodic]

    def rare(self, design: Equipment) -> Iterable[float]:
        return [c.cycle / c.hidden / (c.count or 1) for _, c in design.installed_by_mode() if c.hidden]

    def delay(self, design: Equipment, subsystem: Subsystem) -> float:
        return subsystem.test_interval if subsystem.is_periodic else 0.0

    def unit_cost(self, subsystem: Subsystem, component: Component) -> Decimal:
        return sum((checks.decimal(min(checks.several(test.cost))) for test in subsystem.tests), Decimal(0))

    def without(self, design: E) -> E:
        return design.with_components(
            lambda one: replace(one.with_every_mode(hidden=0.0), standby=replace(one.standby, hidden=0.0))
        )

    def why_no_steady_state(self, study: Equipment) -> StudyError | None:
        """A failure that nothing finds keeps its unit for ever."""
        for place, subsystem in enumerate(study.subsystems):
            unfound = [c for c in subsystem.components if c.may_hide and _needs_a_test(c)]
            sure = (test for test in subsystem.tests if math.inf not in checks.several(test.interval))
            coverage = max((test.coverage for test in sure), default=0.0)
            if unfound and coverage < 1 and not study.is_renewed_by_a_shutdown(place):
                cause = "its hidden failures would never be found; give the subsystem a test = { interval = ... }"
                cause += " that is finite" * bool(subsystem.test)
                if coverage:
                    cause = (
                        f"no test finds {100 * (1 - coverage):.3g} % of its hidden failures; add one with coverage = 1"
                    )
                where = f"subsystem {quoted(subsystem.name)}", f"component {quoted(unfound[0].name)}"
                return StudyError(f"{cause}, or evaluate it over a --horizon, which is its service life", where)
        return None

    def cautions(self, study: Equipment) -> Iterable[str]:
        idle = (one for one in study.subsystems if one.test and not any(c.may_hide for c in one.components))
        return [f"Subsystem {quoted(one.name)} has a test, but no hidden failures for it to find." for one in idle]


class PartialTests(Rule):
    keys = frozenset({"subsystem.test", "subsystem.test.coverage"})

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        is_partial = component.may_hide and any(test.coverage < 1 for test in subsystem.tests)
        return {COVERAGE_UNIFORM: Uniform(0.0, 1.0)} if is_partial else {}

    def rare(self, design: Equipment) -> Iterable[float]:
        """The failures that only the last test finds."""
        return [
            c.cycle / c.hidden / (c.count or 1) / (1 - test.coverage)
            for subsystem, c in design.installed_by_mode()
            for test in subsystem.tests
            if c.hidden and test.coverage < 1
        ]

"""Failures that only a test finds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from simrap.model import checks
from simrap.model.component import Component
from simrap.model.distributions import Uniform
from simrap.model.equipment import Equipment
from simrap.model.errors import quoted
from simrap.model.keys import keys_of
from simrap.model.rules.rule import HIDDEN_UNIFORM, E, Rule, Times
from simrap.model.subsystem import Subsystem


class HiddenFailures(Rule):
    keys = keys_of("component", "hidden standby.hidden")
    tie, cause = "tests on one calendar", "hidden"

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
        return [c.cycle / c.hidden / (c.count or 1) for _, c in design.installed() if c.hidden]

    def delay(self, design: Equipment, subsystem: Subsystem) -> float:
        return subsystem.test_interval if subsystem.is_periodic else 0.0

    def unit_cost(self, subsystem: Subsystem, component: Component) -> Decimal:
        return checks.decimal(min(checks.several(subsystem.test.cost)) if subsystem.test else 0)

    def without(self, design: E) -> E:
        return design.with_components(lambda one: replace(one, hidden=0.0, standby=replace(one.standby, hidden=0.0)))

    def cautions(self, study: Equipment) -> Iterable[str]:
        idle = (one for one in study.subsystems if one.test and not any(c.may_hide for c in one.components))
        return [f"Subsystem {quoted(one.name)} has a test, but no hidden failures for it to find." for one in idle]

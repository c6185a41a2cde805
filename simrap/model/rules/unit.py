"""The rules that every engine's unit follows by itself: spares, maintenance, and suspension during outages."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from simrap.core import checks
from simrap.model.component import Component
from simrap.model.distributions import Fixed, Uniform
from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.rule import MAINTENANCE, STANDBY_TTF, SWITCH_TIME, SWITCH_UNIFORM, E, Rule, Times
from simrap.model.subsystem import Subsystem


class StandbyUnits(Rule):
    keys = keys_of("subsystem", "active switch.success switch.time") | {"component.standby.ttf"}

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        times = {STANDBY_TTF: component.standby.ttf} if component.standby.ttf else {}
        if not subsystem.switch.is_perfect:
            times |= {SWITCH_TIME: subsystem.switch.time, SWITCH_UNIFORM: Uniform(0.0, 1.0)}
        return times if subsystem.has_spares else {}


class AgeRenewal(Rule):
    keys = keys_of("component.maintenance", "age duration")

    def times(self, design: Equipment, subsystem: Subsystem, component: Component) -> Times:
        return (
            {MAINTENANCE: component.maintenance.duration} if component.maintenance and component.is_maintained else {}
        )

    def unit_cost(self, subsystem: Subsystem, component: Component) -> Decimal:
        return checks.decimal(min(checks.several(component.maintenance.cost)) if component.maintenance else 0)

    def causes(self, design: E) -> dict[str, E]:
        """Shutdowns and maintenance take no time, and still renew what they did."""

        def at_once(c: Component) -> Component:
            return replace(c, maintenance=c.maintenance and replace(c.maintenance, duration=Fixed(0.0)))

        if not (design.shutdowns or any(c.is_maintained for _, c in design.installed())):
            return {}
        shutdowns = [replace(one, duration=Fixed(0.0)) for one in design.shutdowns if one.renews]
        return {"planned": replace(design.with_components(at_once), shutdowns=shutdowns)}


class Suspension(Rule):
    keys = frozenset({"subsystem.while_down", "study.system.while_down"})
    tie = "line stops"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        size = len(design.subsystems)
        return [range(size)] if design.system.suspends and (size > 1 or design.blocks) else []

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        return study.system.suspends and len(every) > 1

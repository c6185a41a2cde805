"""Units that fail in several ways, some of which only degrade them."""

from collections.abc import Iterable
from dataclasses import replace

from simrap.core.errors import quoted
from simrap.model.component import Component
from simrap.model.equipment import Equipment
from simrap.model.keys import keys_of
from simrap.model.rules.rule import E, Rule


def _at_full_capacity(component: Component) -> Component:
    return replace(component, modes=[replace(mode, runs_at=mode.runs_at and 1.0) for mode in component.modes])


class FailureModes(Rule):
    keys = frozenset({"component.modes"})


class DegradedRunning(Rule):
    keys = keys_of("component.modes", "runs_at breakdown.ttf breakdown.ttr")

    def causes(self, design: E) -> dict[str, E]:
        """What is lost by running at less than full capacity. Breakdowns stay."""
        is_felt = design.asked and any(
            c.capacity and (m.runs_at or 1) < 1 for _, c in design.installed() for m in c.modes
        )
        return {"degraded": design.with_components(_at_full_capacity)} if is_felt else {}

    def lasting(self, design: Equipment) -> Iterable[float]:
        return [m.breakdown.ttr.long_spell for _, c in design.installed() for m in c.modes if m.breakdown]

    def cautions(self, study: Equipment) -> Iterable[str]:
        for place, subsystem in enumerate(study.subsystems):
            for component in (c for c in subsystem.components if c.modes):
                for mode, one in zip(component.modes, component.by_mode, strict=True):
                    _, crew = study.crew_of(place, one) or (None, None)
                    may_wait = one.stock or (crew and (crew.size or crew.call_out or crew.shift))
                    if mode.runs_at and not (may_wait or one.hidden):
                        yield (
                            f"The mode {quoted(mode.name)} of {quoted(component.name)} in {quoted(subsystem.name)} has "
                            "runs_at, but its job can neither wait nor hide. The work begins at once, and the unit "
                            "never runs degraded. Give it a crew with a call-out, a stock, or hidden and a test."
                        )

"""Restarts after a stop. They change what is delivered, and nothing that the units do."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from simrap.core.errors import quoted
from simrap.model.equipment import Equipment
from simrap.model.rules.rule import E, Rule
from simrap.model.subsystem import Subsystem


def _lengths(design: Equipment) -> list[float]:
    return [sum(step._time.long_spell for step in steps) for steps in design._restarts.values()]


def _ties_the_plant(study: Equipment) -> bool:
    """Without a demand, a subsystem's own restart only lengthens its own outages."""
    own = {subsystem.name for subsystem in study.subsystems}
    return bool(study._restarts) and (study.demand is not None or not study._restarts.keys() <= own)


class Restarts(Rule):
    keys = frozenset({"subsystem.restart", "block.restart", "study.system.restart"})
    tie, cause = "restarts", "restart"

    def ties(self, design: Equipment) -> Iterable[Sequence[int]]:
        return [range(len(design.subsystems))] if _ties_the_plant(design) else []

    def may_tie(self, study: Equipment, every: Sequence[Subsystem]) -> bool:
        return _ties_the_plant(study)

    def event_rate(self, design: Equipment) -> float:
        """As if each subsystem without redundancy stopped all that it lies in."""
        if not design._restarts:
            return 0.0
        stops = [
            sum((c.count or 0) / mode.cycle for c in one.installed for mode in c.by_mode) if one.units == one.k else 0.0
            for one in design.subsystems
        ]
        return sum(
            len(steps) * (sum(stops) if name is None else sum(stops[place] for place in design.layout.inside(name)))
            for name, steps in design._restarts.items()
        )

    def lasting(self, design: Equipment) -> Iterable[float]:
        return _lengths(design)

    def delay(self, design: Equipment, subsystem: Subsystem) -> float:
        return max(_lengths(design), default=0.0)

    def without(self, design: E) -> E:
        return replace(
            design,
            subsystems=[replace(one, restart=()) if one.restart else one for one in design.subsystems],
            blocks=[replace(one, restart=()) if one.restart else one for one in design.blocks],
            system=replace(design.system, restart=()),
        )

    def cautions(self, study: Equipment) -> Iterable[str]:
        for name, steps in study._restarts.items():
            inside = study.subsystems if name is None else [study.subsystems[i] for i in study.layout.inside(name)]
            has_capacity = any(c.capacity for one in inside for c in one.components)
            if any(0 < step.runs_at < 1 for step in steps) and not (study.asked and (has_capacity or study.stores)):
                yield (
                    f"The restart of {'the plant' if name is None else quoted(name)} has a step at part load, which "
                    "counts as fully up. For it to lose production, give a [demand] and each unit's capacity."
                )

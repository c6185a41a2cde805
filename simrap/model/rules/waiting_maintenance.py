"""Maintenance that lets its unit run on until a crew comes, or until the other units can do without it."""

from collections.abc import Iterable

from simrap.core.errors import quoted
from simrap.model.equipment import Equipment
from simrap.model.rules.rule import Rule


class WaitingMaintenance(Rule):
    keys = frozenset({"component.maintenance.waits"})

    def cautions(self, study: Equipment) -> Iterable[str]:
        on_shifts = {crew.name for crew in study.crews if crew.shift}
        idle = [
            (subsystem, component, crew)
            for subsystem in study.subsystems
            for component in subsystem.components
            if component.maintenance and not component.maintenance.waits
            if (crew := component.crew or subsystem.crew) in on_shifts
        ]
        if idle:
            subsystem, component, crew = idle[0]
            others = f" So do {len(idle) - 1:,} more." if len(idle) > 1 else ""
            yield (
                f"{quoted(component.name)} in {quoted(subsystem.name)} stops when its maintenance falls due, and "
                f"stands idle until the next shift of the crew {quoted(crew)}.{others} If it runs on until the work "
                'begins, add waits = "crew" to its maintenance.'
            )

"""Units that are never repaired, which a study may have if it gives a mission time.

The engines know nothing of them. To an engine, such a unit has a repair that never ends. So that this repair takes
nothing from other units, it gets no part and no crew that they could use.
"""

from dataclasses import replace
from typing import TypeVar

from simrap.core.errors import StudyError, quoted
from simrap.model.component import Component
from simrap.model.crew import Crew
from simrap.model.distributions.discrete import NEVER
from simrap.model.equipment import Equipment
from simrap.model.subsystem import Subsystem

E = TypeVar("E", bound=Equipment)

_NOBODY = Crew("(never repaired)", call_out=NEVER)
"""It takes any number of jobs and begins none, so a degraded unit runs on."""


def is_never_repaired(component: Component) -> bool:
    """Whether that holds for every failure of a component, or of one mode as a component of its own."""
    return component.availability is None and all(one.times[1] == NEVER for one in component.by_mode)


def first_never_repaired(study: Equipment) -> tuple[str, ...] | None:
    """The place of the first component or failure mode that has no repair time, as a message names it."""
    for subsystem in study.subsystems:
        for component in subsystem.components:
            modes = [mode for mode in component.modes if mode.ttr == NEVER]
            if modes or (component.ttf is not None and component.ttr in (None, NEVER)):
                place = f"subsystem {quoted(subsystem.name)}", f"component {quoted(component.name)}"
                return (*place, *(f"mode {quoted(mode.name)}" for mode in modes[:1]))
    return None


def may_recover(subsystem: Subsystem) -> bool:
    """Whether it can come back up, or gain capacity, in any design. If not, its state at the end tells its mission."""
    components = subsystem.components
    if subsystem.restart or any(
        c.maintenance or not (c.availability is not None or is_never_repaired(c)) for c in components
    ):
        return True
    has_hidden_failures = any(one.hidden for component in components for one in component.by_mode)
    return subsystem.active != "all" and (subsystem.switch.time.mean > 0 or has_hidden_failures)


def _needs_no_crew(subsystem: Subsystem) -> bool:
    components = subsystem.installed or subsystem.components
    return all(is_never_repaired(c) and not c.maintenance and not any(m.runs_at for m in c.modes) for c in components)


def _without_crews(design: Equipment, subsystem: Subsystem) -> Subsystem:
    """A crew for each unit keeps it off those of the system."""
    components = [component.with_every_mode(crew=None, stock=None) for component in subsystem.components]
    crews = max(subsystem.most_jobs, 1) if design.system.crews else None
    return replace(subsystem, components=components, crews=crews, crew_cost=0.0, crew=None, priority=0)


def _left_to_nobody(design: Equipment, place: int, component: Component) -> Component:
    """Of a subsystem in which other jobs are done."""
    if component.modes:
        modes = [
            replace(mode, crew=_NOBODY.name, stock=None)
            if mode.ttr == NEVER
            else replace(mode, stock=mode.stock or component.stock)
            for mode in component.modes
        ]
        return replace(component, modes=modes, stock=None) if any(m.ttr == NEVER for m in modes) else component
    if not is_never_repaired(component):
        return component
    if design.crew_of(place, component) is None or component.crew == _NOBODY.name:
        return replace(component, stock=None)
    if component.maintenance:
        cause = "a unit that is never repaired cannot wait for a crew to maintain it; give it a repair time, or no crew"
        subsystem = design.subsystems[place]
        raise StudyError(cause, (f"subsystem {quoted(subsystem.name)}", f"component {quoted(component.name)}"))
    return replace(component, stock=None, crew=_NOBODY.name)


def without_repair_jobs(design: E) -> E | None:
    """The design as the engines and the formulas take it; None if it is so already."""
    subsystems = []
    for place, subsystem in enumerate(design.subsystems):
        if not _needs_no_crew(subsystem):
            components = tuple(_left_to_nobody(design, place, component) for component in subsystem.components)
            subsystems.append(replace(subsystem, components=components))
        elif design.system.crews or design.crews or design.stocks or subsystem.crews:
            subsystems.append(_without_crews(design, subsystem))
        else:
            subsystems.append(subsystem)
    if tuple(subsystems) == design.subsystems:
        return None
    named = (one.crew for subsystem in subsystems for component in subsystem.components for one in component.by_mode)
    is_needed = _NOBODY not in design.crews and _NOBODY.name in named
    return replace(design, subsystems=subsystems, crews=[*design.crews, _NOBODY] if is_needed else design.crews)

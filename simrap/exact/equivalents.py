"""Designs that mean the same as a plainer one, which more formulas know. The named crew keeps its own results."""

from dataclasses import replace
from functools import lru_cache

from simrap.model import Study, Subsystem
from simrap.model.rules.named_crews import NamedCrews


def without_ample_sizes(design: Study) -> Study:
    """A crew with a member for each job that there can be is one of no given size, and ties nothing together."""
    crews = []
    for crew in design.crews:
        unlimited = replace(crew, size=None, cost=0.0, yearly_cost=0.0)
        is_ample = design.size_of(crew) >= design.size_of(unlimited)
        crews.append(unlimited if is_ample and not (crew.shift or crew.call_out) else crew)
    return design if tuple(crews) == design.crews else replace(design, crews=crews)


def _with_the_systems_crews(subsystem: Subsystem) -> Subsystem:
    components = [component.with_every_mode(crew=None) for component in subsystem.components]
    return replace(subsystem, components=components, crew=None, crews=None, crew_cost=0.0)


@lru_cache(maxsize=32)
def without_crew_names(part: Study) -> Study | None:
    """The same independent part with no named crew and no priority, or None if there is no such part.

    Priorities that are all alike decide nothing. One crew that does all jobs, in the order in which they come, with no
    shift and no call-out, is the system's crews.
    """
    if part.rules.isdisjoint(NamedCrews.keys) or len(part.crews) > 1:
        return None
    subsystems, system, may_queue = part.subsystems, part.system, True
    for crew in part.crews:
        if crew.shift or crew.call_out or any(one.crew_names() != {crew.name} for one in subsystems):
            return None
        subsystems = list(map(_with_the_systems_crews, subsystems))
        system, may_queue = replace(system, crews=crew.offers[-1] or None), crew.size is not None
    if may_queue and len({one.priority for one in subsystems}) > 1:
        return None
    plain = replace(part, subsystems=[replace(one, priority=0) for one in subsystems], system=system, crews=())
    return None if plain.has_assets else plain

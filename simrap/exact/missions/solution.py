"""A whole mission by formula: each independent part in series on its own, and then their product.

In the `Figures` here, the availability is the reliability and the unavailability the unreliability.
"""

from dataclasses import dataclass

import numpy as np

from simrap.core.errors import StudyError, quoted
from simrap.exact import markov
from simrap.exact.missions import chain, never_repaired
from simrap.model import Figures, Study
from simrap.model.figures import in_series
from simrap.model.rules import STRUCTURE
from simrap.model.structure.capacity import Curve
from simrap.model.structure.scale import CapacityScale, scale_of
from simrap.model.structure.series_parts import (
    UNTIL_A_REPAIR,
    SeriesPart,
    as_a_plant,
    series_parts,
    without_idle_repairs,
)

KNOWS = markov.KNOWS | UNTIL_A_REPAIR | STRUCTURE


@dataclass(frozen=True)
class SolvedPart:
    name: str
    figures: Figures
    formula: str


@dataclass(frozen=True)
class MissionSolution:
    system: Figures
    parts: tuple[SolvedPart, ...]
    """Those in series, each followed by the subsystems within it that have a reliability of their own."""


def _why_not(design: Study, part: SeriesPart) -> StudyError:
    cause = "no formula gives the reliability under these rules and times"
    if markov.is_exponential(plant := as_a_plant(design, part)) and not plant.stops:
        cause = "its Markov chain to the first outage is past the limits"
    return StudyError(
        cause, (f"{'block' if part.members[0] in design.layout.blocks else 'subsystem'} {quoted(part.name)}",)
    )


def _without_repairs(design: Study, part: SeriesPart, scale: CapacityScale, time: float) -> list[SolvedPart] | None:
    if any(not set(stop.places).isdisjoint(part.places) for stop in design.stops):
        return None
    subsystems, leaves = [design.subsystems[place] for place in part.places], []
    for subsystem in subsystems:
        if (curve := never_repaired.capacities(subsystem, scale, time)) is None:
            return None
        leaves.append(curve)
    if part.members == (subsystems[0].name,):
        return [SolvedPart(part.name, never_repaired.meeting(leaves[0], scale), never_repaired.name(subsystems[0]))]
    if (whole := never_repaired.in_a_diagram(as_a_plant(design, part), leaves, time)) is None:
        return None
    within = [
        SolvedPart(subsystem.name, never_repaired.meeting(curve, CapacityScale()), never_repaired.name(subsystem))
        for subsystem, curve in zip(subsystems, leaves, strict=True)
    ]
    return [SolvedPart(part.name, never_repaired.meeting(whole, scale), "block diagram"), *within]


def _solved(design: Study, part: SeriesPart, scale: CapacityScale, time: float) -> list[SolvedPart]:
    if found := _without_repairs(design, part, scale, time):
        return found
    if figures := chain.reliability(as_a_plant(design, part), scale, time):
        return [SolvedPart(part.name, figures, chain.NAME)]
    raise _why_not(design, part)


def _prepared(mission: Study) -> Study:
    if mission.own_model:
        raise StudyError("no formula holds for a model of one's own")
    design = without_idle_repairs(mission.flat)
    if unknown := sorted(design.rules - KNOWS):
        raise StudyError(f"no formula of a mission knows the key {' or '.join(unknown)}")
    return design


def solution(mission: Study, time: float | None = None, scale: CapacityScale | None = None) -> MissionSolution:
    """Over the mission time, or over another. A `scale` gives the demand to a part that has left it out."""
    design, time, scale = _prepared(mission), time or mission.mission_time, scale or scale_of(mission)
    assert time is not None
    solved = [_solved(design, part, scale, time) for part in series_parts(design)]
    whole = in_series([own.figures for own, *_ in solved])
    system = Figures(availability=whole.availability, unavailability=whole.unavailability)
    return MissionSolution(system, tuple(one for some in solved for one in some))


def capacities(alone: Study, scale: CapacityScale) -> Curve:
    """The least capacity of one subsystem during its mission. Of one that is repaired, only whether that is enough."""
    design, time = _prepared(alone), alone.mission_time
    assert time is not None
    if curve := never_repaired.capacities(design.subsystems[0], scale, time):
        return curve
    figures = solution(alone, scale=scale).system
    return Curve.two_valued(int(scale.needs[-1]), np.array(figures.availability), np.array(figures.unavailability))


def has_few_states(mission: Study, most: int) -> bool:
    """Whether each part of several subsystems needs no chain, or one of up to so many states."""
    try:
        design, scale, time = _prepared(mission), scale_of(mission), mission.mission_time or 0.0
        parts = [
            one for one in series_parts(design) if one.places[1:] and not _without_repairs(design, one, scale, time)
        ]
    except StudyError:
        return False
    return all(chain.explore(as_a_plant(design, part), scale, min(most, markov.MAX_STATES)) for part in parts)

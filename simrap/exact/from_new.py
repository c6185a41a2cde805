"""The mean unavailability over a plant's first years, by following its Markov chains from new."""

import math
from collections.abc import Callable

import numpy as np

from simrap.core.errors import StudyError
from simrap.exact import markov, periodic
from simrap.exact.solution import with_capacities
from simrap.exact.timetable import recurrences
from simrap.model import Study
from simrap.model.structure.joining import CapacityDistribution, of_capacities
from simrap.model.structure.scale import CapacityScale, scale_of


def _from_new(
    part: Study, length: float, scale: CapacityScale, calendar: periodic.Calendar | None
) -> CapacityDistribution:
    explored = markov.explore(part, periodic.MAX_STATES) if part.rules <= markov.KNOWS else None
    if explored is None or not explored.holds_the_new_state:
        raise StudyError("no chain follows this part from new")
    if calendar:
        return explored.capacities(periodic.chances_from_new(part, calendar, length), scale)
    flow = periodic.Flow(explored, fastest := float(explored.rates.sum(axis=1).max()))
    steps = math.ceil(length * fastest)
    [step] = flow.doubled(length / steps, 1)
    return explored.capacities(periodic.mean_from_new(step, steps)[:, None], scale)


def unavailability_from_new(design: Study, length: float, is_slow: Callable[[Study], bool]) -> float | None:
    """It follows the independent parts that are slow, and takes the others to be in their steady state.

    Two slow parts are joined by their means over the whole length, which is an approximation. The result is None
    where a slow part has no chain of a few hundred states.
    """
    cut, scale = design.independent_parts(), scale_of(design)
    timed = list(dict.fromkeys(part for _, part in cut if recurrences(part)))
    calendar = periodic.calendar_of(timed) if timed else None
    if design.has_stores or (timed and calendar is None):
        return None

    def delivered(part: Study) -> CapacityDistribution:
        own_calendar = calendar if part in timed else None
        if is_slow(part):
            return _from_new(part, length, scale, own_calendar)
        found = (
            periodic.capacities(part, scale, own_calendar) if own_calendar else with_capacities(part, scale).capacities
        )
        assert found is not None
        return found

    try:
        parts = [(places, delivered(part)) for places, part in cut]
        return of_capacities(design, parts, calendar.weights if calendar else np.ones(1)).unavailability
    except StudyError:
        return None

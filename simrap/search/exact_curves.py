"""The distribution of what each of a subsystem's allocations delivers, as if the subsystem stood alone."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from simrap.core.arrays import Floats
from simrap.core.errors import StudyError
from simrap.exact import active
from simrap.exact.missions import never_repaired
from simrap.exact.missions import solution as missions
from simrap.exact.renewal import unit_cycle
from simrap.exact.solution import with_capacities
from simrap.model import Study
from simrap.model.structure.capacity import Curve
from simrap.model.structure.scale import CapacityScale
from simrap.optimize.allocations import Allocations
from simrap.optimize.builds import Builds
from simrap.optimize.mixes import check_size, mixes
from simrap.search.exact_allocations import is_always_active, solved_alone, spent, unit_chances
from simrap.search.job import Job

MAX_ACTIVE = 1_000_000
"""Allocations of one subsystem whose units all run, each with a crew."""


def _solved(design: Study, scale: CapacityScale) -> tuple[Curve, float] | StudyError:
    try:
        if design._is_a_mission:
            return missions.capacities(design, scale), 0.0
        solved = with_capacities(design, scale)
    except StudyError as error:
        return error
    assert solved.capacities is not None
    chances = solved.capacities.chances.real
    return Curve.merged(solved.capacities.delivered[:, 0], chances), solved.whole.spending.total


def free_running(allocations: Allocations, scale: CapacityScale) -> Curve:
    """As if every unit ran and had a crew, with no other rule. Exact where that is so, and else a guide."""
    subsystem = allocations.configurations[0]
    cycles = [unit_cycle(component) for component in subsystem.components]
    curve = active.curves(subsystem, scale, cycles, allocations.counts)
    if all(configuration.active == "all" for configuration in allocations.configurations):
        return curve
    fulls = [scale.full(allocations.subsystem(row)) for row in range(len(allocations))]
    return Curve.side_by_side(
        [Curve.merged(np.minimum(curve.values, full), curve.chances[:, [row]]) for row, full in enumerate(fulls)]
    )


def _rated(job: Job, allocations: Allocations) -> tuple[Curve, Floats]:
    """Of the allocations of one configuration: their curves and their spending."""
    study, scale = job.study, job.space.scale
    configuration = study.on_its_own(allocations.configurations[allocations.configuration[0]])
    applies = never_repaired.is_always_active if study._is_a_mission else active.always_applies
    if applies(configuration) and not configuration.suspends:
        curves = active.curves(configuration, scale, unit_chances(study, configuration), allocations.counts)
        return curves, spent(study, configuration, allocations.counts)
    found = dict(solved_alone(job, allocations, range(len(allocations)), partial(_solved, scale=scale)))
    each, spending = zip(*(found[row] for row in range(len(allocations))), strict=True)
    return Curve.side_by_side(each), np.array(spending)


def exact_curves(job: Job, most_solved: int) -> tuple[Sequence[Allocations], list[Builds]]:
    """Every allocation of every subsystem."""
    space, every, leaves = job.space, [], []
    for index, subsystem in enumerate(job.study.subsystems):
        is_quick = is_always_active(space, index) and not job.study.on_its_own(subsystem).suspends
        check_size(space, index, MAX_ACTIVE if is_quick else most_solved)
    for index in range(len(space.configurations)):
        pieces = list(mixes(space, index))
        curves, spending = zip(*(_rated(job, piece) for piece in pieces), strict=True)
        every.append(space.with_spending(Allocations.joined(pieces), np.concatenate(spending)))
        leaves.append(Builds.of_a_subsystem(space, index, every[-1].prices, Curve.side_by_side(curves)))
    return every, leaves
